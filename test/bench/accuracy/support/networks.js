// Real networks as streams of frames, and the scores of a stream's clusters.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { lastValueFrom, toArray } from 'rxjs';
import { fromFiles, scoreClusters, windowReadings } from '../../../../dist/index.js';
import { bestMatching } from '../../../../dist/math/matching.js';
import { dataPath } from './sets.js';

export const TYPED_NETWORKS = ['eia930', 'melbourne', 'solar', 'madrid', 'nzgen', 'beijing2018'];

/** Windows that are left to warm up. */
const UNSCORED = 7;

const YEARS = { beijing2017: '2017.', beijing2016: '2016.' };

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Its frames, a week long and a day apart; each station's type; and the `count` of types with two stations or more. */
export async function loadNetwork(name) {
  const [folder, prefix] = name in YEARS ? [dataPath('beijing35'), YEARS[name]] : [dataPath('networks', name), ''];
  const inputs = readdirSync(folder)
    .filter((file) => file.startsWith(prefix) && file.endsWith('.csv.gz'))
    .map((file) => `${file.slice(prefix.length, -'.csv.gz'.length)}=${join(folder, file)}`);
  const windows = fromFiles(inputs).pipe(windowReadings({ window: '7d', hop: '1d', bin: '1h' }), toArray());
  const stations = parse(readFileSync(join(folder, 'stations.csv')), { columns: true });
  const types = stations.map(({ type }) => type);
  return {
    frames: await lastValueFrom(windows),
    typeOf: new Map(stations.map(({ id, type }) => [id, type])),
    count: new Set(types.filter((type, j) => types.indexOf(type) < j)).size,
  };
}

/**
 * Mean ARI to the types, churn and number of clusters. `clusters` holds, per frame, an id or null per station.
 * With `matchIds`, ids that do not last are first matched to the window before as well as can be.
 */
export function scoreStream({ frames, typeOf }, clusters, matchIds = false) {
  const windows = frames.map(
    ({ stations }, at) => new Map(stations.map((id, j) => [id, clusters[at][j]]).filter(([, id]) => id !== null)),
  );
  const scored = windows.slice(UNSCORED).filter(({ size }) => size > 1);
  const ariOf = (window) =>
    scoreClusters(
      [...window.keys()].map((id) => typeOf.get(id)),
      [...window.values()],
    ).ari;
  return {
    ari: mean(scored.map(ariOf)),
    churn: mean(windows.slice(1).map((window, at) => churnOf(windows[at], window, matchIds))),
    count: mean(scored.map((window) => new Set(window.values()).size)),
  };
}

function churnOf(before, after, matchIds) {
  const pairs = [...after].filter(([id]) => before.has(id)).map(([id, cluster]) => [before.get(id), cluster]);
  if (pairs.length === 0) return 0;
  const ids = Array.from({ length: 1 + Math.max(...pairs.flat()) }, (_, id) => id);
  const overlap = (a, b) => pairs.filter(([from, to]) => from === a && to === b).length;
  const heir = matchIds ? bestMatching(ids.map((a) => ids.map((b) => overlap(a, b)))) : ids;
  return pairs.filter(([from, to]) => heir[from] !== to).length / pairs.length;
}
