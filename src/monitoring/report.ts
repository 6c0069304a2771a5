import { writeFile } from 'node:fs/promises';
import { InputError, messageOf } from '../errors.js';
import { evenSample } from '../math/sample.js';
import type { Coordinates } from '../methods/method.js';
import { pageDocument } from './document.js';
import type { History } from './history.js';
import type { Incidents } from './incidents.js';
import { overviewOf } from './panels/overview.js';
import { stationPanelOf } from './panels/station.js';
import type { NetworkReport } from './panels/types.js';
import { Watch } from './watch.js';

/** Points of all station charts together, which comes to about 10 MB. */
const STATION_POINTS = 400_000;
/** Of one network's incidents, and of its windows. */
const MOST_INCIDENTS = 5000;
const MOST_WINDOWS = 400;

/** A watch that remembers enough for a report. */
export const reportWatch = () => new Watch({ incidents: MOST_INCIDENTS, windows: MOST_WINDOWS });

export async function writeReport(
  path: string,
  watch: Watch,
  coordinates?: ReadonlyMap<string, Coordinates>,
): Promise<void> {
  const networks = [...watch.histories].sort(([a], [b]) => (a < b ? -1 : 1));
  const report = networks.map(([name, history]) =>
    reportOf(history, watch.incidents.get(name), STATION_POINTS / networks.length, coordinates),
  );
  await writeFile(path, await pageDocument(report)).catch((error) => {
    throw new InputError(`Cannot write to ${path} (${messageOf(error)}). Choose another --report.`);
  });
}

/** Of a network too large to include whole, it holds the stations that the page lists and a sample of the rest. */
function reportOf(
  history: History,
  incidents: Incidents | undefined,
  mostPoints: number,
  coordinates?: ReadonlyMap<string, Coordinates>,
): NetworkReport {
  const overview = overviewOf(history, coordinates);
  const points = overview.variables.reduce((sum, { axis }) => sum + axis.points.length, 0);
  const { stations } = history.latest.frame;
  const included = new Set([
    ...[...overview.mostAnomalous, ...overview.unclustered, ...overview.strip.rows].map(({ station }) => station),
    ...evenSample(stations, Math.floor(mostPoints / points)),
  ]);
  const list = incidents?.list(MOST_INCIDENTS);
  return {
    overview: { ...overview, incidents: list },
    stations: stations.flatMap((name, j) => (included.has(name) ? stationPanelOf(history, j) : [])),
    incidents: incidents?.panels([...(list?.open ?? []), ...(list?.closed ?? [])].map(({ id }) => id)) ?? [],
  };
}
