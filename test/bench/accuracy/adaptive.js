// The default method, told only the number of clusters, beside the thesis's best figure and k-means.
import { argmaxRows, dense } from '../../../dist/math/dense.js';
import { scoreClusters } from '../../../dist/math/scores.js';
import { clusterSet, meanOverSeeds, meanScores } from './support/scoring.js';
import { loadBeijing, loadSet, sampleOf } from './support/sets.js';
import { simulatedI, simulatedIII } from './support/simulated.js';
import { printTable } from './support/table.js';

/** Per set: its name, how to get it, the score, the target, and the best figure in the thesis. */
const THESIS_SETS = [
  ['Simulated I, X1', () => (seed) => simulatedI(seed, 'X1'), 'acc', 0.95, 0.73],
  ['Simulated I, X2', () => (seed) => simulatedI(seed, 'X2'), 'acc', 0.95, 0.589],
  ['Simulated III, 50% missing', () => (seed) => simulatedIII(seed, 0.5), 'acc', 0.95, 0.49],
  ['Growth', () => loadSet('growth'), 'acc', 0.93, 0.924],
  ['TIMIT, all', () => loadSet('phoneme'), 'acc', 0.85],
  [
    'TIMIT, samples of 300',
    () => loadSet('phoneme').then((set) => (seed) => sampleOf(set, 300, seed)),
    'acc',
    0.85,
    0.823,
  ],
  ['Fat spectrum', () => loadSet('fatspectrum'), 'acc', 0.72, 0.595],
  ['Canadian precipitation', () => loadSet('canadian_weather.precipitation'), 'acc', 0.6, 0.541],
  ['Beijing 2016', () => loadBeijing(), 'ri', 0.56, 0.511],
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

async function printTargets(seeds) {
  const rows = [];
  for (const [name, load, score, target, thesis] of THESIS_SETS) {
    const set = await load();
    const ours = (await meanScores(set, {}, seeds))[score];
    const plain = (await meanScores(set, { method: 'kmeans' }, seeds))[score];
    rows.push([name, score.toUpperCase(), ours, target, ours >= target ? 'yes' : 'no', thesis, plain]);
  }
  printTable("The thesis's sets", ['Set', 'Score', '`adaptive`', 'Target', 'Met', 'Thesis', '`kmeans`'], rows);
}

/** Per station: whether its class is the commonest in its cluster. */
function inRightCluster(classes, clusters) {
  const names = [...new Set(classes)];
  const counts = dense(Math.max(...clusters) + 1, names.length);
  for (const [j, cluster] of clusters.entries()) counts.data[cluster * names.length + names.indexOf(classes[j])]++;
  const commonest = argmaxRows(counts);
  return clusters.map((cluster, j) => names[commonest[cluster]] === classes[j]);
}

/** Returns, per band of confidence, its share of the assignments and the share that is in it and right. */
async function printSets(title, names, seeds) {
  const rows = [];
  const bands = BANDS.map(() => ({ share: 0, right: 0 }));
  for (const name of names) {
    const set = await loadSet(name);
    const { ari } = await meanOverSeeds(seeds, async (seed) => {
      const { assignments } = await clusterSet(set, { seed });
      const clusters = assignments.map(({ cluster }) => cluster);
      const weight = 1 / (names.length * seeds * clusters.length);
      for (const [j, isRight] of inRightCluster(set.classes, clusters).entries()) {
        const band = bands[BANDS.findLastIndex((least) => assignments[j].confidence >= least)];
        band.share += weight;
        band.right += isRight ? weight : 0;
      }
      return scoreClusters(set.classes, clusters);
    });
    rows.push([name, ari, (await meanScores(set, { method: 'kmeans' }, seeds)).ari]);
  }
  const meanOf = (column) => rows.reduce((sum, row) => sum + row[column], 0) / rows.length;
  printTable(title, ['Set', '`adaptive`', '`kmeans`'], [...rows, ['mean', meanOf(1), meanOf(2)]]);
  return bands;
}

export default async function adaptive({ seeds }) {
  await printTargets(seeds);
  const bands = await printSets(
    'ARI on the single-file sets; the target for the mean is 0.42',
    SINGLE_FILE_SETS,
    seeds,
  );
  printTable(
    'Accuracy by confidence, over those sets with equal weight',
    ['Confidence', 'Share of assignments', "In a cluster led by the station's class"],
    bands.map(({ share, right }, b) => [`${BANDS[b]} to ${BANDS[b + 1] ?? 1}`, share, right / share]),
  );
  await printSets('ARI on sets of other kinds', OTHER_SETS, seeds);
}
