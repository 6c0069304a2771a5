import { Registry, register } from 'prom-client';
import { lastValueFrom, merge, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { clusterFrames, fromPaced, windowReadings, withMetrics } from '../../src/index.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';

it("keeps the latest windows of several pipes in the user's registry, and nothing in the global one", async () => {
  const registry = new Registry();
  const measured = withMetrics(registry, { stationMetrics: 5 });
  const pipe = (network, stations) =>
    fromPaced(new SimulatedNetwork({ network, stations }).batches(30)).pipe(
      windowReadings({ window: '1d', hop: '6h', bin: '1h' }),
      clusterFrames({ clusters: 3 }),
      measured,
    );
  const clusterings = await lastValueFrom(merge(pipe('a', 12), pipe('b', 9)).pipe(toArray()));
  const samples = async (name) => (await registry.getSingleMetric(`curvestream_${name}`).get()).values;
  const byNetwork = async (name) => Object.fromEntries((await samples(name)).map((s) => [s.labels.network, s.value]));

  expect(clusterings).toHaveLength(4);
  expect(await byNetwork('stations')).toEqual({ a: 12, b: 9 });
  expect((await byNetwork('window_end_timestamp_seconds')).a).toBe(clusterings.at(-1).frame.window.endMs / 1000);
  expect(await samples('station_cluster')).toHaveLength(5);
  expect(register.getMetricsAsArray()).toEqual([]);
});
