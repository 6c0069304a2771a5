// The default method, told only the number of clusters, beside the thesis's best figure and k-means.
import { argmaxRows, dense } from '../../../dist/math/dense.js';
import { scoreClusters } from '../../../dist/math/scores.js';
import { clusterSet, meanOverSeeds, meanScores } from './support/scoring.js';
import { loadBeijing, loadSet, sampleOf } from './support/sets.js';
import { simulatedI, simulatedII, simulatedIII } from './support/simulated.js';
import { clustersOf } from './support/streams.js';
import { printTable } from './support/table.js';

/** Per set: its name, how to get it, the score, and the best figure in the thesis. */
const THESIS_SETS = [
  ['Simulated I, X1', () => (seed) => simulatedI(seed, 'X1'), 'acc', 0.73],
  ['Simulated I, X2', () => (seed) => simulatedI(seed, 'X2'), 'acc', 0.589],
  ['Simulated III, 50% missing', () => (seed) => simulatedIII(seed, 0.5), 'acc', 0.49],
  ['Growth', () => loadSet('growth'), 'acc', 0.924],
  ['TIMIT, all', () => loadSet('phoneme'), 'acc'],
  ['TIMIT, samples of 300', () => loadSet('phoneme').then((set) => (seed) => sampleOf(set, 300, seed)), 'acc', 0.823],
  ['Fat spectrum', () => loadSet('fatspectrum'), 'acc', 0.595],
  ['Canadian precipitation', () => loadSet('canadian_weather.precipitation'), 'acc', 0.541],
  ['Beijing 2016', () => loadBeijing(), 'ri', 0.511],
];

const SINGLE_FILE_SETS = [
  'canadian_weather.precipitation',
  'canadian_weather.temperature',
  'cbf',
  'dodger_loop_day',
  'ecg200',
  'fatspectrum',
  'growth',
  'italy_power_demand',
  'phoneme',
  'plane',
  'poblenou_nox',
  'trace',
];

/** Of other kinds: several views, and tables of features. */
const OTHER_SETS = ['basic_motions', 'canadian_weather', 'iris', 'wine', 'glass', 'ecoli', 'digits'];

const BANDS = [0, 0.6, 0.8, 0.95, 0.99];

async function printThesisSets(seeds) {
  const rows = [];
  for (const [name, load, score, thesis] of THESIS_SETS) {
    const set = await load();
    const ours = (await meanScores(set, {}, seeds))[score];
    const plain = (await meanScores(set, { method: 'kmeans' }, seeds))[score];
    rows.push([name, score.toUpperCase(), ours, thesis, plain]);
  }
  printTable("The thesis's sets", ['Set', 'Score', '`adaptive`', 'Thesis', '`kmeans`'], rows);
}

/** Per station: whether its class is the commonest in its cluster. */
function inRightCluster(classes, clusters) {
  const names = [...new Set(classes)];
  const counts = dense(Math.max(...clusters) + 1, names.length);
  for (const [j, cluster] of clusters.entries()) counts.data[cluster * names.length + names.indexOf(classes[j])]++;
  const commonest = argmaxRows(counts);
  return clusters.map((cluster, j) => names[commonest[cluster]] === classes[j]);
}

/** Counts a run's assignments into `bands`, each run with the same weight. */
function countBands(bands, classes, assignments) {
  for (const [j, isRight] of inRightCluster(classes, clustersOf({ assignments })).entries()) {
    const band = bands[BANDS.findLastIndex((least) => assignments[j].confidence >= least)];
    band.all += 1 / classes.length;
    band.right += Number(isRight) / classes.length;
  }
}

const emptyBands = () => BANDS.map(() => ({ all: 0, right: 0 }));

async function printSets(title, names, seeds) {
  const [rows, bands] = [[], emptyBands()];
  for (const name of names) {
    const set = await loadSet(name);
    const { ari } = await meanOverSeeds(seeds, async (seed) => {
      const clustering = await clusterSet(set, { seed });
      countBands(bands, set.classes, clustering.assignments);
      return scoreClusters(set.classes, clustersOf(clustering));
    });
    rows.push([name, ari, (await meanScores(set, { method: 'kmeans' }, seeds)).ari]);
  }
  const meanOf = (column) => rows.reduce((sum, row) => sum + row[column], 0) / rows.length;
  printTable(title, ['Set', '`adaptive`', '`kmeans`'], [...rows, ['mean', meanOf(1), meanOf(2)]]);
  return bands;
}

/** Planted classes are true clusters. Real classes need not be, and no confidence can know that. */
async function printConfidence(real, seeds) {
  const planted = emptyBands();
  for (let seed = 0; seed < seeds; seed++) {
    for (const set of [simulatedI(seed, 'X1'), simulatedI(seed, 'X2'), simulatedII(seed)]) {
      countBands(planted, set.classes, (await clusterSet(set, { seed })).assignments);
    }
  }
  const cellsOf = (bands, b) => [
    bands[b].all / bands.reduce((sum, { all }) => sum + all, 0),
    bands[b].right / bands[b].all,
  ];
  printTable(
    "Accuracy by confidence: a station is right if its class is its cluster's commonest",
    ['Confidence', 'Simulated I and II: share', 'right', 'Single-file sets: share', 'right'],
    BANDS.map((least, b) => [`${least} to ${BANDS[b + 1] ?? 1}`, ...cellsOf(planted, b), ...cellsOf(real, b)]),
  );
}

export default async function adaptive({ seeds }) {
  await printThesisSets(seeds);
  const bands = await printSets('ARI on the single-file sets', SINGLE_FILE_SETS, seeds);
  await printConfidence(bands, seeds);
  await printSets('ARI on sets of other kinds', OTHER_SETS, seeds);
}
