import { writeFile } from 'node:fs/promises';
import { InputError, messageOf } from '../errors.js';
import { evenSample } from '../math/sample.js';
import type { Coordinates } from '../methods/method.js';
import type { Clustering } from '../tracking/clustering.js';
import { pageDocument } from './document.js';
import { extendHistory } from './history.js';
import { overviewOf } from './panels/overview.js';
import { stationPanelOf } from './panels/station.js';
import type { Report } from './panels/types.js';

/** Points of all station charts together, which comes to about 10 MB. */
const STATION_POINTS = 400_000;

export async function writeReport(
  path: string,
  clustering: Clustering,
  coordinates?: ReadonlyMap<string, Coordinates>,
): Promise<void> {
  await writeFile(path, await pageDocument(reportOf(clustering, coordinates))).catch((error) => {
    throw new InputError(`Cannot write to ${path} (${messageOf(error)}). Choose another --report.`);
  });
}

/** Of a table too large to include whole, it holds the stations that the page lists and a sample of the rest. */
function reportOf(clustering: Clustering, coordinates?: ReadonlyMap<string, Coordinates>): Report {
  const history = extendHistory(undefined, clustering);
  const overview = overviewOf(history, coordinates);
  const points = overview.variables.reduce((sum, { axis }) => sum + axis.points.length, 0);
  const { stations } = clustering.frame;
  const included = new Set([
    ...[...overview.mostAnomalous, ...overview.unclustered, ...overview.strip.rows].map(({ station }) => station),
    ...evenSample(stations, Math.floor(STATION_POINTS / points)),
  ]);
  return { overview, stations: stations.flatMap((name, j) => (included.has(name) ? stationPanelOf(history, j) : [])) };
}
