// A workload is a file of closed bins that every contestant reads: float32, bins x views x stations, NaN for a gap.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { fromFiles, windowReadings } from '../../../dist/index.js';
import { SimulatedNetwork } from '../../../dist/simulation/network.js';

export const BINS = 168;
export const HOP = 24;
const DATA = process.env.CURVESTREAM_DATA ?? join(import.meta.dirname, '../../../../shared/data');

/** `windows` windows of a simulated network with four types, six views and 20% of cells missing. */
export function simulatedWorkload(folder, stations, windows) {
  const [views, clusters] = [6, 4];
  const network = new SimulatedNetwork({ stations, variables: views, types: clusters, missing: 0.2, lacking: 0 });
  const path = join(folder, `simulated-${stations}-${windows}.f32`);
  for (const { series, values } of network.batches(BINS + (windows - 1) * HOP)) {
    const bin = new Float32Array(views * stations).fill(NaN);
    for (let i = 0; i < series.length; i++)
      bin[(series[i] % views) * stations + Math.floor(series[i] / views)] = values[i];
    appendFileSync(path, bin);
  }
  return { path, stations, views, clusters, windows, classes: network.stations.map((_, j) => j % clusters) };
}

/** The year 2016 at Beijing's 35 stations, with their official types. */
export async function beijingWorkload(folder) {
  const inputs = ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2'].map(
    (name) => `${name}=${DATA}/beijing35/2016.${name}.csv.gz`,
  );
  const [year] = await lastValueFrom(
    fromFiles(inputs).pipe(windowReadings({ window: '364d', hop: '1d', bin: '1h' }), toArray()),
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
  return { path, stations: classes.length, views: 6, clusters: 3, windows: 364 - 6, classes };
}
