// A workload is a file of closed bins that every contestant reads: float32, bins x views x stations, NaN for a gap.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { fromFiles, windowReadings } from '../../../dist/index.js';
import { SimulatedNetwork } from '../../../dist/simulation/network.js';

const HOUR_MS = 3_600_000;
export const WEEKLY = { bins: 168, hop: 24, binMs: HOUR_MS };
export const DATA = process.env.CURVESTREAM_DATA ?? join(import.meta.dirname, '../../../../shared/data');

/** Sizes that hide the types, and so much noise that k-means on a whole z-scored window misplaces some stations. */
const HARD = { types: 6, sizes: 100, noise: 4, missing: 0.2, lacking: 0 };

/** `windows` windows of a simulated network, as a file of bins x views x stations with NaN for gaps. */
export function simulatedWorkload(folder, stations, windows, { views = 6, spec = WEEKLY } = {}) {
  const network = new SimulatedNetwork({ ...HARD, stations, variables: views, stepMs: spec.binMs });
  const path = join(folder, `simulated-${stations}-${windows}.f32`);
  for (const { series, values } of network.batches(spec.bins + (windows - 1) * spec.hop)) {
    const bin = new Float32Array(views * stations).fill(NaN);
    for (let i = 0; i < series.length; i++)
      bin[(series[i] % views) * stations + Math.floor(series[i] / views)] = values[i];
    appendFileSync(path, bin);
  }
  const classes = network.stations.map((_, j) => j % HARD.types);
  return { path, ...spec, stations, views, clusters: HARD.types, windows, classes, bySize: true };
}

export const POLLUTANTS = ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2'].map(
  (name) => `${name}=${DATA}/beijing35/2016.${name}.csv.gz`,
);

/** The year 2016 at Beijing's 35 stations, with their official types. */
export async function beijingWorkload(folder) {
  const [year] = await lastValueFrom(
    fromFiles(POLLUTANTS).pipe(windowReadings({ window: '364d', hop: '1d', bin: '1h' }), toArray()),
  );
  const path = join(folder, 'beijing.f32');
  for (const bin of year.views[0].Y.keys()) {
    for (const { Y, O } of year.views)
      appendFileSync(
        path,
        Y[bin].map((value, j) => (O[bin][j] ? value : NaN)),
      );
  }
  const rows = readFileSync(`${DATA}/beijing35/stations.csv`, 'utf8')
    .split('\n')
    .map((line) => line.split(','));
  const classes = year.stations.map((station) => rows.find(([id]) => id === station)[2]);
  return { path, ...WEEKLY, stations: classes.length, views: 6, clusters: 3, windows: 364 - 6, classes };
}
