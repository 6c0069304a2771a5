// Each graph and kernel method beside plain NMF on a network that poses its need, and beside its paper's figures.
import { scoreClusters } from '../../../dist/math/scores.js';
import { findMethod } from '../../../dist/methods/registry.js';
import * as scenarios from './support/peer-scenarios.js';
import { clusterSet, meanOverSeeds, meanScores, startAlone } from './support/scoring.js';
import { loadSet, sampleOf } from './support/sets.js';
import { clustersOf } from './support/streams.js';
import { describeParams, printTable } from './support/table.js';

const NEEDS = [
  ['Stations between two types', scenarios.borders, [['dcd'], ['sof']]],
  [
    'Three roads, along which a peak comes later',
    scenarios.roads,
    [['dcd'], ['slsnmf'], ['taper-kkmeans'], ['taper-knmf']],
  ],
  ['Three districts, each a mix of its own sources', scenarios.sources, [['mm-nmf'], ['mm-nmf2']]],
  ['Offsets that are larger than the types', scenarios.offsets, [['dgef'], ['dgef', { distance: 'btw' }]]],
  [
    'Noisy types in strips of a map',
    scenarios.districts,
    ['taper-kkmeans', 'taper-knmf'].flatMap((method) => [[method], [method, { by: 'sites' }]]),
  ],
];

/** Of a blended and a pure station, the chance that the blended one gets the lower confidence. */
function doubtOfBlends(shares, { assignments }) {
  const confidences = (isPure) => assignments.filter((_, j) => (shares[j] === 1) === isPure).map((a) => a.confidence);
  const wins = confidences(false).flatMap((low) => confidences(true).map((high) => (1 + Math.sign(high - low)) / 2));
  return wins.reduce((sum, win) => sum + win, 0) / wins.length;
}

async function printNeed([title, draw, methods], seeds) {
  const rows = [];
  for (const [method, param] of [['nmf'], ['kmeans'], ['adaptive'], ...methods]) {
    const meansWith = (given) =>
      meanOverSeeds(seeds, async (seed) => {
        const set = draw(seed);
        const clustering = await clusterSet(set, { method, param: given, seed });
        const { ari } = scoreClusters(set.classes, clustersOf(clustering));
        return set.shares ? { ari, doubt: doubtOfBlends(set.shares, clustering) } : { ari };
      });
    const start = startAlone(findMethod(method));
    const both = [await meansWith(param), start && (await meansWith({ ...param, ...start }))];
    const cells = Object.keys(both[0]).flatMap((name) => both.map((means) => means?.[name].toFixed(3)));
    rows.push([method, describeParams(param), ...cells]);
  }
  const headings = ['ARI', 'AUC of low confidence for blends'].flatMap((name) => [name, 'of its start']);
  printTable(title, ['method', 'parameters', ...headings].slice(0, rows[0].length), rows);
}

/** Yang and Oja (2012), table 2; Zhao et al. (2015), tables 3 to 5. */
const PAPERS = [
  ['dcd', 'iris', { purity: 0.97 }],
  ['sof', 'iris', { purity: 0.95, ri: 0.93, acc: 0.94 }],
  ['sof', 'glass', { purity: 0.64, ri: 0.73, acc: 0.47 }],
  ['sof', 'ecoli', { purity: 0.85, ri: 0.85, acc: 0.74 }],
];

const UNCHECKED = [
  ['dcd', 'votes, Mfeat, pendigits, ORL, COIL-20'],
  ['sof', 'pendigits'],
  ['slsnmf', 'ORL, MNIST, PIE'],
  ['mm-nmf, mm-nmf2', 'ORL, USPS'],
  ['dgef', 'JAFFE, MSRCV2, ORL, Yale, USPS'],
  ['taper-kkmeans, taper-knmf', 'COIL-20, USPS'],
  ['mklaren', 'Appliances Energy, the KEEL sets'],
];

const ON_DIGITS = ['nmf', 'kmeans', 'dcd', 'sof', 'slsnmf', 'mm-nmf', 'mm-nmf2', 'dgef', 'taper-kkmeans', 'taper-knmf'];

async function printPapers(seeds) {
  const rows = [];
  for (const [method, name, figures] of PAPERS) {
    const means = await meanScores(await loadSet(name), { method }, seeds);
    for (const [score, paper] of Object.entries(figures)) {
      rows.push([method, name, score, means[score], paper, Number(means[score].toFixed(2)) >= paper ? 'yes' : 'no']);
    }
  }
  printTable("The papers' figures", ['method', 'set', 'score', 'measured', 'paper', 'reached, to two decimals'], rows);
  printTable('Figures that cannot be checked for want of data', ['method', 'data'], UNCHECKED);

  const digits = await loadSet('digits');
  const accuracies = [];
  for (const method of ON_DIGITS) {
    const accuracyWith = async (param) =>
      (await meanScores((seed) => sampleOf(digits, 300, seed), { method, param }, seeds)).acc;
    const start = startAlone(findMethod(method));
    accuracies.push([method, await accuracyWith({}), start && (await accuracyWith(start))]);
  }
  printTable(
    "Samples of 300 handwritten digits, the nearest set to the papers' own",
    ['method', 'accuracy', 'of its start'],
    accuracies,
  );
}

export default async function graphs({ seeds }) {
  for (const need of NEEDS) await printNeed(need, seeds);
  await printPapers(seeds);
}
