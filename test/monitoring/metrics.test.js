import { beforeAll, describe, expect, it } from 'vitest';
import { reconstructionErrors } from '../../src/monitoring/reconstruction.js';
import { frameOfCurves } from '../support/frames.js';
import { AWKWARD, clusteringOf, eventfulWeeks, serve } from './served.js';

let clusterings;
beforeAll(async () => {
  ({ clusterings } = await eventfulWeeks());
});

/** The samples by series, without the common prefix. */
async function scrape(server) {
  const text = await (await server.get('/metrics')).text();
  return Object.fromEntries([...text.matchAll(/^curvestream_(.*) (\S+)$/gm)].map(([, name, value]) => [name, +value]));
}

const stationsIn = (samples) =>
  Object.keys(samples).flatMap((series) => /^station_cluster.*station="(.*)"/.exec(series)?.[1] ?? []);

describe('metrics', () => {
  it('count what is taken and lost, from zero', async () => {
    const server = await serve();
    server.report({ type: 'readings', count: 40 });
    server.report({ type: 'readings', count: 2 });
    server.report({ type: 'problem', problem: {} });
    server.report({ type: 'drop', drop: { reason: 'maxStations' } });
    expect(await scrape(server)).toMatchObject({
      readings_total: 42,
      'readings_dropped_total{reason="undecodable"}': 1,
      'readings_dropped_total{reason="max-stations"}': 1,
      'readings_dropped_total{reason="late"}': 0,
    });
  });

  it('describe the latest window', async () => {
    const server = await serve();
    server.publish(...clusterings);
    const { summary, assignments } = clusterings.at(-1);
    expect(await scrape(server)).toMatchObject({
      'stations{network="simulated"}': 24,
      'missing_ratio{network="simulated"}': summary.missing,
      'fit_iterations{network="simulated"}': summary.iterations,
      'window_end_timestamp_seconds{network="simulated"}': Date.parse(summary.windowEnd) / 1000,
      'cluster_stations{network="simulated",cluster="1"}': summary.clusterSizes[1],
      'view_weight_ratio{network="simulated",variable="co"}': summary.viewWeights.co,
      'changes_total{network="simulated"}': clusterings.flatMap(({ changes }) => changes).length,
      'fit_duration_seconds_count{network="simulated"}': clusterings.length,
      'station_cluster{network="simulated",station="sim-04"}': assignments[4].cluster,
      'station_confidence_ratio{network="simulated",station="sim-04"}': assignments[4].confidence,
      'station_anomaly_score{network="simulated",station="sim-09"}': assignments[9].anomaly,
      'backend_info{backend="wasm"}': 1,
      tensors: 0,
    });
  });

  it('have no checkpoint before the first, and no lag for a partition that has moved', async () => {
    const server = await serve();
    const lag = 'consumer_lag_messages{topic="readings",partition="0"}';
    server.report({ type: 'lag', topic: 'readings', partition: 0, messages: 7 });
    const before = await scrape(server);
    server.report({ type: 'lag', topic: 'readings', partition: 0, messages: undefined });
    server.report({ type: 'checkpoint' });
    const after = await scrape(server);
    expect([before[lag], before.last_checkpoint_timestamp_seconds]).toEqual([7, undefined]);
    expect([after[lag], after.last_checkpoint_timestamp_seconds > 1e9]).toEqual([undefined, true]);
  });

  it('cap the stations over all networks, and keep the anomalous one', async () => {
    const server = await serve({ stationMetrics: 5 });
    server.publish(await clusteringOf([...'abcdef']), clusterings.at(-1));
    const samples = await scrape(server);
    expect(stationsIn(samples)).toHaveLength(5);
    expect(stationsIn(samples)).toContain('sim-09');
    expect(samples.omitted_stations).toBe(25);
  });

  it('vanish with the station, and with the network', async () => {
    const server = await serve();
    server.report({ type: 'watermark', network: 'default', timeMs: 5000 });
    server.publish(await clusteringOf([...'abcdef']));
    expect((await scrape(server))['watermark_timestamp_seconds{network="default"}']).toBe(5);
    server.publish(await clusteringOf([...'abcde']));
    expect(stationsIn(await scrape(server)).sort()).toEqual([...'abcde']);
    server.report({ type: 'released', network: 'default' });
    expect(Object.keys(await scrape(server)).filter((series) => series.includes('network='))).toEqual([]);
  });

  it('keep names as text in labels', async () => {
    const server = await serve();
    server.publish(await clusteringOf(AWKWARD));
    const names = stationsIn(await scrape(server)).map((escaped) => JSON.parse(`"${escaped}"`));
    expect(names.sort()).toEqual(AWKWARD.toSorted());
  });
});

describe('the reconstruction error', () => {
  const curves = [
    [1, 2, NaN, 3],
    [5, 6, 7, NaN],
  ];
  const errorOf = (estimate) => reconstructionErrors({ frame: frameOfCurves({ no2: curves }), estimate }).no2;

  it('is 0 for the readings themselves and 1 for their mean, whatever stands in the gaps', () => {
    expect(errorOf((_, j) => curves[j].map((value) => value || 99))).toBe(0);
    expect(errorOf(() => [4, 4, 4, 4])).toBe(1);
  });

  it('is left out where nothing was fitted', () => {
    expect(errorOf(() => undefined)).toBeUndefined();
  });
});
