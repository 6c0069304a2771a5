// What the default method gives operators on a stream: steady clusters, their number, broken stations and filled gaps.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { lastValueFrom, toArray } from 'rxjs';
import { fromFiles, windowReadings } from '../../../dist/index.js';
import { sampleIndices, seededRandom } from '../../../dist/math/random.js';
import { scoreClusters } from '../../../dist/math/scores.js';
import { meanOverSeeds } from './support/scoring.js';
import { dataPath } from './support/sets.js';
import { clusterStream, clustersOf, DAY_MS, simulate } from './support/streams.js';
import { printTable } from './support/table.js';

const START_MS = Date.UTC(2024, 0, 1);
const METHODS = ['adaptive', 'aimfc', 'kmeans'];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Against the planted types, over the stations that `counts`. */
function ariOf(network, clustering, counts = () => true) {
  const kept = [...network.stations.keys()].filter(counts);
  const clusters = new Map(clustering.assignments.map(({ station, cluster }) => [station, cluster]));
  return scoreClusters(
    kept.map((j) => network.typeAt(j, clustering.frame.window.endMs)),
    kept.map((j) => clusters.get(network.stations[j])),
  ).ari;
}

async function printMove(seeds, sizes) {
  const atMs = START_MS + 10 * DAY_MS;
  const rows = [];
  for (const method of METHODS) {
    const means = await meanOverSeeds(seeds, async (seed) => {
      const { network, frames } = simulate({ seed, sizes, moves: [{ station: 7, atMs }] }, 24);
      const clusterings = await clusterStream(frames, { method, clusters: 3, seed });
      const changes = clusterings.flatMap((clustering) => clustering.changes);
      const days = (Date.parse(changes.find(({ station }) => station === 'sim-07')?.windowEnd) - atMs) / DAY_MS;
      const others = changes.filter(({ station }) => station !== 'sim-07').length;
      return { ari: mean(clusterings.map((one) => ariOf(network, one))), days, inTime: Number(days <= 5), others };
    });
    rows.push([`\`${method}\``, means.ari, means.days.toFixed(1), means.inTime.toFixed(2), means.others.toFixed(2)]);
  }
  const headings = ['Method', 'ARI', 'Days until reported', 'Runs within 5 days', 'Other changes a run'];
  printTable(`60 simulated stations, sizes 1 to ${sizes}, 30% missing, of which one changes type`, headings, rows);
}

/** The chance that a broken station scores above a healthy one. */
function areaUnderCurve(broken, healthy) {
  return mean(broken.flatMap((high) => healthy.map((low) => (1 + Math.sign(high - low)) / 2)));
}

async function printFaults(seeds) {
  const faults = ['stuck', 'spiking', 'drifting'].map((fault, station) => ({ station, fault, atMs: START_MS }));
  const isHealthy = (j) => j >= faults.length;
  const rows = [];
  for (const method of METHODS) {
    const means = await meanOverSeeds(seeds, async (seed) => {
      const run = async (scenario) => {
        const { network, frames } = simulate({ seed, ...scenario }, 10);
        const clusterings = await clusterStream(frames, { method, clusters: 3, seed });
        return { clusterings, ari: mean(clusterings.map((one) => ariOf(network, one, isHealthy))) };
      };
      const [clean, faulty] = [await run({ missing: 0 }), await run({ missing: 0.3, spikes: 0.02, faults })];
      const areas = faulty.clusterings.map(({ assignments }) => {
        const scores = assignments.map(({ anomaly }) => anomaly);
        return areaUnderCurve(scores.slice(0, faults.length), scores.slice(faults.length));
      });
      return { clean: clean.ari, faulty: faulty.ari, auc: mean(areas) };
    });
    rows.push([`\`${method}\``, ...[means.clean, means.faulty, means.auc].map((value) => value.toFixed(3))]);
  }
  const headings = ['Method', 'ARI, clean', 'ARI, faulty', 'AUC of `anomaly`'];
  printTable('30% missing, 2% spikes, and one stuck, one spiking and one drifting station in 60', headings, rows);
}

async function printCounts(seeds) {
  const planted = [2, 3, 4, 5, 6, 7, 8];
  const found = [];
  for (const types of planted) {
    const { always } = await meanOverSeeds(seeds, async (seed) => {
      const clusterings = await clusterStream(simulate({ seed, types }, 14).frames, { clusters: 'auto', seed });
      return { always: Number(clusterings.every((one) => new Set(clustersOf(one)).size === types)) };
    });
    found.push(always);
  }
  printTable(
    '`--clusters auto` on 60 simulated stations',
    ['Planted', ...planted, 'All'],
    [['Runs right in every window', ...[...found, mean(found)].map((share) => share.toFixed(2))]],
  );
}

function beijingFrames() {
  const inputs = ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2'].map(
    (name) => `${name}=${dataPath('beijing35', `2016.${name}.csv.gz`)}`,
  );
  return lastValueFrom(fromFiles(inputs).pipe(windowReadings({ window: '7d', hop: '1d', bin: '1h' }), toArray()));
}

async function printBeijing(frames, seeds) {
  const typeOf = new Map(
    parse(readFileSync(dataPath('beijing35', 'stations.csv')), { columns: true }).map(({ id, type }) => [id, type]),
  );
  const rows = [];
  for (const method of METHODS) {
    // A year takes aimfc a minute, and the others a quarter of that.
    const runs = Math.ceil(seeds / (method === 'aimfc' ? 20 : 5));
    const { moved, ari } = await meanOverSeeds(runs, async (seed) => {
      const clusterings = await clusterStream(frames, { method, clusters: 3, seed });
      const typesOf = ({ frame }) => frame.stations.map((station) => typeOf.get(station));
      return {
        moved: mean(clusterings.map(({ changes, assignments }) => changes.length / assignments.length)),
        ari: mean(clusterings.map((one) => scoreClusters(typesOf(one), clustersOf(one)).ari)),
      };
    });
    rows.push([`\`${method}\``, runs, `${(100 * moved).toFixed(2)}%`, ari]);
  }
  printTable(
    'Beijing through 2016',
    ['Method', 'Seeds', 'Stations that change a day', 'ARI to the official types'],
    rows,
  );
}

/** In each week, a fifth of the stations lose 24 hours of NO2, at a time that leaves readings on both sides. */
async function gapErrors(weeks, settings, seed) {
  const squares = { model: [], line: [] };
  for (const [week, frame] of weeks.entries()) {
    const random = seededRandom('gaps', seed, week);
    const v = frame.views.findIndex(({ variable }) => variable === 'NO2');
    const { Y, O } = frame.views[v];
    const chosen = sampleIndices(frame.stations.length, frame.stations.length / 5, random);
    const starts = new Map(Array.from(chosen, (j) => [j, 1 + Math.floor(142 * random())]));
    const isHidden = (bin, j) => bin >= starts.get(j) && bin < starts.get(j) + 24;
    const left = O.map((mask, bin) => mask.map((observed, j) => (isHidden(bin, j) ? 0 : observed)));
    const views = frame.views.with(v, { ...frame.views[v], O: left });
    // With nothing fresh, only the estimates that are asked for below are made.
    const window = { ...frame.window, freshMs: Infinity };
    const [clustering] = await clusterStream([{ ...frame, views, window }], { ...settings, clusters: 3, seed });
    for (const [j, start] of starts) {
      const before = left.findLastIndex((mask, bin) => bin < start && mask[j]);
      const after = left.findIndex((mask, bin) => bin > start && mask[j]);
      const estimate = clustering.estimate(v, j);
      if (before < 0 || after < 0 || !estimate) continue;
      for (let bin = start; bin < start + 24; bin++) {
        if (!O[bin][j]) continue;
        const line = Y[before][j] + ((Y[after][j] - Y[before][j]) * (bin - before)) / (after - before);
        squares.model.push((estimate[bin] - Y[bin][j]) ** 2);
        squares.line.push((line - Y[bin][j]) ** 2);
      }
    }
  }
  return { model: Math.sqrt(mean(squares.model)), line: Math.sqrt(mean(squares.line)) };
}

async function printGaps(frames, seeds) {
  const weeks = frames.filter((_, day) => day % 7 === 0);
  const rows = [];
  for (const settings of [{ method: 'adaptive' }, { fillMethod: 'mklaren' }]) {
    const { model, line } = await meanOverSeeds(seeds, (seed) => gapErrors(weeks, settings, seed));
    const gain = `${(100 * (1 - model / line)).toFixed(0)}%`;
    rows.push([`\`${Object.values(settings)}\``, model.toFixed(1), line.toFixed(1), gain]);
  }
  printTable('24-hour gaps in Beijing NO2, in µg/m³', ['Method', 'RMSE', 'Linear interpolation', 'Lower by'], rows);
}

export default async function operations({ seeds }) {
  await printMove(seeds, 1);
  await printMove(seeds, 100);
  await printFaults(seeds);
  await printCounts(seeds);
  const frames = await beijingFrames();
  await printBeijing(frames, seeds);
  await printGaps(frames, seeds);
}
