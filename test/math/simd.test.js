import { beforeAll, expect, it, vi } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { clusterAll, DAY, HOUR, simulate } from '../support/frames.js';

const compared = vi.hoisted(() => new Map());

vi.mock('../../src/math/simd.js', async (original) => {
  const simd = await original();
  const oneLane = simd.kernelsFor(1);
  const bytesOf = (outputs) => Buffer.concat(outputs.flat().map((row) => new Uint8Array(row.buffer)));
  function runKernel(name, call) {
    const outputs = call.outputs.map((rows) => simd.zeroRows(rows.length, rows[0].length));
    simd.runKernel(name, { ...call, outputs }, oneLane);
    simd.runKernel(name, call);
    compared.set(name, (compared.get(name) ?? true) && bytesOf(outputs).equals(bytesOf(call.outputs)));
  }
  return { ...simd, runKernel };
});

beforeAll(() => useBackend('wasm'));

it('gives the same bits from every kernel on a processor without SIMD', async () => {
  const spec = { windowMs: DAY, hopMs: DAY / 2, binMs: HOUR, graceMs: 0 };
  const { frames } = simulate({ stations: 1003, variables: 2, sizes: 50, spikes: 0.03 }, 2, spec);
  await clusterAll(frames, { clusters: 3 });
  const { kernelsFor } = await import('../../src/math/simd.js');
  const names = Object.keys(kernelsFor(4)).filter((name) => name !== 'memory');
  expect(Object.fromEntries(compared)).toEqual(Object.fromEntries(names.map((name) => [name, true])));
});
