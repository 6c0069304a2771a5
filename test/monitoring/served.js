import { Subject } from 'rxjs';
import { onTestFinished } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { startServer } from '../../src/monitoring/server.js';
import { clusterAll, DAY, frameOfCurves, simulate } from '../support/frames.js';

/** A server on a free port of loopback for one test, which plays the pipeline by sending it events. */
export async function serve(options = {}) {
  const events = new Subject();
  const errors = [];
  const onError = (error) => errors.push(error);
  const server = await startServer({ host: '127.0.0.1', port: 0, stationMetrics: 1000, onError, ...options }, events);
  onTestFinished(() => server.close());
  const get = (path, init) => fetch(server.url + path, init);
  return {
    ...server,
    errors,
    get,
    json: async (path) => (await get(path)).json(),
    report: (event) => events.next(event),
    publish(...clusterings) {
      for (const clustering of clusterings) events.next({ type: 'clustering', clustering, seconds: 0.2 });
    },
  };
}

const day = (number) => Date.UTC(2024, 0, 1) + number * DAY;

/** Three weeks of 24 stations, in which sim-04 changes its type and sim-09 sticks. */
export async function eventfulWeeks() {
  await useBackend('wasm');
  const moves = [{ station: 4, atMs: day(8) }];
  const faults = [{ station: 9, atMs: day(8), fault: 'stuck' }];
  const { network, frames } = simulate({ stations: 24, missing: 0.1, lacking: 0, moves, faults }, 21);
  return { coordinates: network.coordinates, clusterings: await clusterAll(frames, { clusters: 3 }) };
}

/** Names that would be markup, or would end a label, if they were not treated as text. */
export const AWKWARD = ['<b id="markup">x</b>', '</script><!--', 'a"b\\c\nd', 'R&D #1 + 50%', '__proto__', 'محطة 北京'];

/** One window of two clear groups, with any names. */
export async function clusteringOf(stations, { network = 'default', variable = 'no2' } = {}) {
  await useBackend('wasm');
  const curves = stations.map((_, j) => Array.from({ length: 24 }, (_, t) => Math.sin(t / 3 + 3 * (j % 2)) + j / 100));
  const frame = { ...frameOfCurves({ [variable]: curves }), network, stations };
  return (await clusterAll([frame], { clusters: 2 }))[0];
}
