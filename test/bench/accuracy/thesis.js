// The methods of Zhao (2024) beside the figures of its tables, and beside k-means.
import { meanScores } from './support/scoring.js';
import { loadBeijing, loadSet, sampleOf } from './support/sets.js';
import { simulatedI, simulatedII, simulatedIII } from './support/simulated.js';
import { describeParams, printTable } from './support/table.js';

const SCORES = ['acc', 'purity', 'ri', 'nmi'];
/** A score this far under the thesis's counts as a shortfall. */
const MARGIN = 0.03;

/**
 * Per set: its name, how to get it, the thesis's number of splines, and its rows. A row is a method, the thesis's table,
 * that table's ACC, purity, RI and NMI, and any parameters beside the splines. A null stands for a figure that is absent,
 * or for an "ACC" that lies under the RI and far under the purity, and so is not matched accuracy.
 */
const SETS = [
  [
    'Simulated I, X1',
    () => (seed) => simulatedI(seed, 'X1'),
    30,
    [
      ['bsmffc', '3.1', [0.73, 0.73, 0.677, 0.49]],
      ['fnmf', '3.1', [null, 0.709, 0.665, 0.472]],
    ],
  ],
  [
    'Simulated I, X2',
    () => (seed) => simulatedI(seed, 'X2'),
    30,
    [
      ['bsmffc', '3.1', [0.589, 0.62, 0.642, 0.384], { size: 1000, neighbours: 3 }],
      ['fnmf', '3.1', [null, 0.593, 0.623, 0.25]],
      ['fnmf', '3.1', [null, 0.593, 0.623, 0.25], { iterations: 20 }],
    ],
  ],
  [
    'Growth',
    () => loadSet('growth'),
    20,
    [
      ['bsmffc', '3.1', [0.924, 0.924, 0.858, 0.648]],
      ['fnmf', '3.1', [null, 0.686, 0.567, 0.101]],
      ['frmnmf', '4.2', [0.853, 0.904, 0.846]],
    ],
  ],
  [
    'TIMIT, samples of 300',
    () => loadSet('phoneme').then((set) => (seed) => sampleOf(set, 300, seed)),
    24,
    [
      ['bsmffc', '3.1', [0.823, 0.83, 0.9, 0.756]],
      ['fnmf', '3.1', [null, 0.832, 0.899, 0.72]],
    ],
  ],
  ['Simulated II', () => simulatedII, 8, [['frmnmf', '4.1', [0.801, 0.864, 0.798]]]],
  [
    'Canadian precipitation',
    () => loadSet('canadian_weather.precipitation'),
    65,
    [['frmnmf', '4.3', [0.541, 0.777, 0.663]]],
  ],
  ['Fat spectrum', () => loadSet('fatspectrum'), 48, [['frmnmf', '4.4', [0.595, 0.689, 0.569]]]],
  [
    'Simulated III, 10% missing',
    () => (seed) => simulatedIII(seed, 0.1),
    30,
    [['aimfc', '5.1-5.3', [0.51, 0.72, 0.68]]],
  ],
  [
    'Simulated III, 50% missing',
    () => (seed) => simulatedIII(seed, 0.5),
    30,
    [['aimfc', '5.1-5.3', [0.49, 0.68, 0.66]]],
  ],
  ['Beijing 2016', () => loadBeijing(), 30, [['aimfc', '5.6', [0.508, 0.681, 0.511]]]],
];

/** The other baselines run where that is quick. */
const BASELINE_SETS = ['Growth', 'Canadian precipitation', 'Fat spectrum'];

export default async function thesis({ seeds }) {
  const lines = [];
  for (const [name, load, basis, rows] of SETS) {
    const set = remembered(await load());
    const baselines = ['kmeans', ...(BASELINE_SETS.includes(name) ? ['spline-kmeans', 'nmf', 'gnmf'] : [])];
    for (const [method, table, figures = [], own] of [...rows, ...baselines.map((id) => [id])]) {
      const param = ['kmeans', 'nmf'].includes(method) ? {} : { basis, ...own };
      const means = await meanScores(set, { method, param }, seeds);
      const cells = SCORES.map(
        (score, i) => means[score].toFixed(3) + (figures[i] ? ` (${figures[i].toFixed(3)})` : ''),
      );
      lines.push([name, `\`${method}\``, describeParams(param), table, ...cells, table && shortfall(means, figures)]);
    }
  }
  const headings = ['Set', 'Method', 'Parameters', 'Table', 'ACC', 'Purity', 'RI', 'NMI', `Short by over ${MARGIN}`];
  printTable("The thesis's methods, with its figures in brackets", headings, lines);
}

/** Draws each seed's set once, for all the methods. */
function remembered(set) {
  const drawn = [];
  const draw = (seed) => {
    drawn[seed] ??= set(seed);
    return drawn[seed];
  };
  return typeof set === 'function' ? draw : set;
}

function shortfall(means, figures) {
  const short = SCORES.flatMap((score, i) => {
    const gap = (figures[i] ?? 0) - means[score];
    return gap > MARGIN ? [`${score} ${gap.toFixed(3)}`] : [];
  });
  return short.join(', ') || 'none';
}
