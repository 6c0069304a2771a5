// Ten windows of one large network, from batches of readings to lines of NDJSON. Prints the processor time and the peak memory.
import { lastValueFrom, reduce, tap } from 'rxjs';
import { clusterFrames, fromPaced, scoreClusters, toRecords, windowReadings } from '../../../dist/index.js';
import { gaussian, seededRandom } from '../../../dist/math/random.js';

const HOUR_MS = 3_600_000;
const [VARIABLES, TYPES, WINDOWS, MISSING, PER_BATCH] = [3, 6, 10, 0.2, 60_000];
const n = Number(process.argv[2]);

const catalog = Array.from({ length: n }, (_, j) => String(j).padStart(7, '0')).flatMap((station) =>
  Array.from({ length: VARIABLES }, (_, v) => ({ network: 'large', station, variable: `variable ${v}` })),
);
const random = seededRandom('large network');
// The simulator would take longer than the pipeline, so noise, gaps and sizes are drawn from tables.
const noise = Float32Array.from({ length: 2 * PER_BATCH }, () => (random() < MISSING ? NaN : gaussian(random)));
const sizes = Float32Array.from({ length: n }, () => 100 ** random());
let [readings, makingMs] = [0, 0];

function processorMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function batchOf(hour, first) {
  const levels = Array.from({ length: TYPES * VARIABLES }, (_, at) => {
    const [type, v] = [Math.floor(at / VARIABLES), at % VARIABLES];
    return 10 + Math.sin(hour / 11 + v) + Math.cos(2 * Math.PI * (hour / 24 + (type + v) / TYPES));
  });
  const [series, values] = [new Uint32Array(PER_BATCH), new Float64Array(PER_BATCH)];
  const shift = Math.floor(random() * PER_BATCH) - first;
  let count = 0;
  for (let at = first; at < Math.min(first + PER_BATCH, catalog.length); at++) {
    if (Number.isNaN(noise[at + shift])) continue;
    series[count] = at;
    values[count++] = sizes[Math.floor(at / VARIABLES)] * (levels[at % levels.length] + noise[at + shift]);
  }
  const timesMs = new Float64Array(count).fill(hour * HOUR_MS);
  return { catalog, series: series.subarray(0, count), values: values.subarray(0, count), timesMs };
}

function* batches() {
  for (let hour = 0; hour < 168 + 24 * (WINDOWS - 1); hour++) {
    for (let first = 0; first < catalog.length; first += PER_BATCH) {
      const startMs = processorMs();
      const batch = batchOf(hour, first);
      makingMs += processorMs() - startMs;
      readings += batch.series.length;
      yield batch;
    }
  }
}

let [windows, ari] = [0];
const startMs = processorMs();
const characters = await lastValueFrom(
  fromPaced(batches()).pipe(
    windowReadings({ window: '7d', hop: '1d', bin: '1h', idle: '0s' }),
    clusterFrames({ clusters: TYPES }),
    tap(({ assignments }) => {
      if (++windows < WINDOWS) return;
      const types = assignments.map(({ station }) => Number(station) % TYPES);
      ({ ari } = scoreClusters(
        types,
        assignments.map(({ cluster }) => cluster),
      ));
    }),
    toRecords(),
    reduce((sum, record) => sum + JSON.stringify(record).length, 0),
  ),
);
const seconds = (processorMs() - startMs - makingMs) / 1000;
const gigabytes = (process.resourceUsage().maxRSS * 1024) / 1e9;
console.log(JSON.stringify({ seconds, gigabytes, readings, windows, characters, ari }));
