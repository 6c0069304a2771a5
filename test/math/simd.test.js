import { isDeepStrictEqual } from 'node:util';
import { from, lastValueFrom, toArray } from 'rxjs';
import { beforeAll, expect, it, vi } from 'vitest';
import { detectIncidents } from '../../src/index.js';
import { useBackend } from '../../src/math/backend.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';
import { clusterAll, DAY, HOUR, simulate } from '../support/frames.js';

const compared = vi.hoisted(() => new Map());

vi.mock('../../src/math/simd.js', async (original) => {
  const simd = await original();
  const oneLane = simd.kernelsFor(1);
  const valuesOf = (outputs) => outputs.flat().flatMap((row) => [...row]);
  function runKernel(name, call) {
    const outputs = call.outputs.map((rows) => simd.zeroRows(rows.length, rows[0].length));
    simd.runKernel(name, { ...call, outputs }, oneLane);
    simd.runKernel(name, call);
    compared.set(name, (compared.get(name) ?? true) && isDeepStrictEqual(valuesOf(outputs), valuesOf(call.outputs)));
  }
  return { ...simd, runKernel };
});

beforeAll(() => useBackend('wasm'));

it('gives the same values from every kernel on a processor without SIMD', async () => {
  const spec = { windowMs: DAY, hopMs: DAY / 2, binMs: HOUR, graceMs: 0 };
  const { frames } = simulate({ stations: 1003, variables: 2, sizes: 50, spikes: 0.03 }, 2, spec);
  await clusterAll(frames, { clusters: 3 });
  const readings = from(new SimulatedNetwork({ stations: 21, variables: 1, spikes: 0.03 }).batches(96));
  await lastValueFrom(readings.pipe(detectIncidents({ window: '7d', hop: '1d', bin: '1h' }), toArray()));
  const { kernelsFor } = await import('../../src/math/simd.js');
  const names = Object.keys(kernelsFor(4)).filter((name) => name !== 'memory');
  expect(Object.fromEntries(compared)).toEqual(Object.fromEntries(names.map((name) => [name, true])));
});
