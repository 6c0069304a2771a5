// Each factorization beside plain NMF on a network that poses its need, and beside its paper's figures.
import { seededRandom } from '../../../dist/math/random.js';
import { scoreClusters } from '../../../dist/math/scores.js';
import { tableFrame } from '../../../dist/windows/table-frame.js';
import * as scenarios from '../../methods/factorizations/scenarios.js';
import { clusterSet, meanOverSeeds, meanScores } from './support/scoring.js';
import { loadBeijing, loadSet, withGaps } from './support/sets.js';
import { describeParams, printTable } from './support/table.js';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const rootMeanSquare = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

function setOf(scenario) {
  const stations = scenario.classes.map((_, j) => `s${String(j).padStart(2, '0')}`);
  const views = Object.entries(scenario.readings).map(([variable, curves]) => ({
    variable,
    grid: [...curves[0].keys()],
    rows: curves[0].map((_, hour) => curves.map((curve) => curve[hour])),
  }));
  const coordinates = scenario.sites && new Map(scenario.sites.map((site, j) => [stations[j], site]));
  return { ...scenario, frame: tableFrame(stations, views), coordinates };
}

/** Of the fitted curves from the noiseless ones, as a share of the latter, over the `(view, station)` that count. */
function curveError({ truth }, clustering, counts) {
  const cells = Object.values(truth).flatMap((curves, view) =>
    curves.flatMap((curve, j) => {
      const estimate = clustering.estimate(view, j);
      return counts(view, j) ? curve.map((level, hour) => ({ level, error: estimate[hour] - level })) : [];
    }),
  );
  return rootMeanSquare(cells.map(({ error }) => error)) / rootMeanSquare(cells.map(({ level }) => level));
}

/** Each is `(set, clustering) => number`. Broken stations count in none but the one that looks for them. */
const MEASURES = {
  ARI({ classes, broken }, { assignments }) {
    const healthy = (values) => values.filter((_, j) => !broken?.[j]);
    return scoreClusters(healthy(classes), healthy(assignments.map(({ cluster }) => cluster))).ari;
  },
  confidence: (_, { assignments }) => mean(assignments.map(({ confidence }) => confidence)),
  'curve error': (set, clustering) => curveError(set, clustering, (_, j) => !set.broken?.[j]),
  'error at dead sensors': (set, clustering) => curveError(set, clustering, (view, j) => set.dead[j] === view),
  'broken flagged': ({ broken }, { assignments }) =>
    mean(assignments.filter((_, j) => broken[j]).map(({ anomaly }) => Number(anomaly > 0.5))),
  /** A lag that a whole type shares is part of its shape. A method without lags counts as giving zeros. */
  'lag error, hours'({ classes, lags }, { assignments }) {
    const errors = assignments.map(({ details }, j) => (details?.lag ?? 0) - lags[j]);
    const shared = (type) => mean(errors.filter((_, j) => classes[j] === type));
    return rootMeanSquare(errors.map((error, j) => error - shared(classes[j])));
  },
};

/** The second has the others' start, so that a gain from the start is not put down to a method. */
const PLAIN = [['nmf'], ['nmf', { start: 'kmeans' }]];
const LEVEL_NOISE = ['gamma-j', 'gamma-dkl', 'gamma-kl', 'ig-dkl', 'ig-kl'].map((method) => [method]);

const NEEDS = [
  {
    title: 'Three types at very different levels',
    draw: scenarios.unevenGains,
    measures: ['ARI', 'curve error'],
    methods: [['onmf'], ['onmf-a'], ['onmf-pfm']],
  },
  {
    title: 'One station in ten broken',
    draw: scenarios.brokenStations,
    measures: ['ARI', 'curve error', 'broken flagged'],
    methods: [['snmf-bcs'], ['snmf-bcs', { lambda: 0 }]],
  },
  ...Object.keys(scenarios.NOISES).map((noise) => ({
    title: `Types that differ off the peak, under ${noise} noise`,
    draw: (random) => scenarios.noisyPeaks(random, noise),
    measures: ['ARI', 'curve error'],
    methods: LEVEL_NOISE,
  })),
  {
    title: 'Types that differ in which hours are high together',
    draw: scenarios.pairedPeaks,
    measures: ['ARI', 'curve error'],
    methods: [['polynmf'], ['polynmf', { degree: 1 }], ['polynmf', { degree: 4 }]],
  },
  {
    title: 'Clocks up to 2.5 hours off',
    draw: scenarios.wrongClocks,
    measures: ['ARI', 'curve error', 'lag error, hours'],
    methods: [['tinmf']],
  },
  {
    title: 'Three variables, and dead sensors',
    draw: scenarios.deadSensors,
    measures: ['ARI', 'curve error', 'error at dead sensors'],
    methods: [['ionmf'], ['ionmf', { alpha: 1 }]],
  },
  {
    title: 'The same types in two towns',
    draw: scenarios.twoTowns,
    measures: ['ARI', 'curve error'],
    methods: [['plnmf'], ['plnmf', { by: 'sites' }], ['plnmf', { by: 'sites', start: 'random' }]],
  },
];

async function printNeed({ title, draw, measures, methods }, seeds) {
  const rows = [];
  for (const [method, param] of [...PLAIN, ...methods]) {
    const meansWith = (given) =>
      meanOverSeeds(seeds, async (seed) => {
        const set = setOf(draw(seededRandom(title, seed)));
        const clustering = await clusterSet(set, { method, param: given, seed });
        return Object.fromEntries(measures.map((name) => [name, MEASURES[name](set, clustering)]));
      });
    const both = [await meansWith(param), await meansWith({ ...param, iterations: 0 })];
    rows.push([
      method,
      describeParams(param),
      ...measures.flatMap((name) => both.map((means) => means[name].toFixed(3))),
    ]);
  }
  printTable(title, ['method', 'parameters', ...measures.flatMap((name) => [name, 'of its start'])], rows);
}

const WEEK = 168;

/** Each seed takes another week of real readings, hides a tenth of them, and compares them with the estimates. */
async function printHiddenReadings(seeds) {
  const { frame, classes } = loadBeijing();
  const year = frame.views.find(({ variable }) => variable === 'PM2.5');
  const rows = [];
  for (const [method, param] of [...PLAIN, ...LEVEL_NOISE]) {
    const { absolute, relative } = await meanOverSeeds(seeds, async (seed) => {
      const first = WEEK * ((5 * seed) % 51);
      const [grid, Y, O] = [year.grid, year.Y, year.O].map((hours) => hours.slice(first, first + WEEK));
      const set = withGaps({ classes, frame: { ...frame, views: [{ ...year, grid, Y, O }] } }, 0.1, seed);
      const clustering = await clusterSet(set, { method, param, seed });
      const hidden = classes.flatMap((_, j) =>
        [...(clustering.estimate(0, j) ?? [])]
          .map((estimate, hour) => ({ error: Math.abs(estimate - Y[hour][j]), reading: Y[hour][j] }))
          .filter((_, hour) => O[hour][j] && !set.frame.views[0].O[hour][j]),
      );
      return {
        absolute: mean(hidden.map(({ error }) => error)),
        relative: mean(hidden.map(({ error, reading }) => error / reading)),
      };
    });
    rows.push([method, describeParams(param), absolute, relative]);
  }
  const headings = ['method', 'parameters', 'mean error, µg/m³', 'mean relative error'];
  printTable('Hidden readings of PM2.5 in Beijing, 2016', headings, rows);
}

/** Accuracy in Choi (2008), table II, and Shen (2014), chapter 7. Neither says how the features were scaled. */
const PAPERS = [
  { method: 'onmf', name: 'iris', paper: 0.7995, paperNmf: 0.7653 },
  { method: 'onmf', name: 'wine', paper: 0.8746, paperNmf: 0.7125 },
  { method: 'plnmf', name: 'wine', paper: 0.5596, paperNmf: 0.4702 },
  { method: 'plnmf', name: 'glass', paper: 0.4117, paperNmf: 0.272 },
];

const UNCHECKED = [
  ['onmf', 'Wisconsin breast cancer'],
  ['onmf-a', 'its results are on face images'],
  ['onmf-pfm', 'Flame, R15, Aggregation, D31, and generated moons, rings and spirals'],
  ['snmf-bcs', 'Yale, ORL, COIL-20, Pixraw10P'],
  ['gamma-j, gamma-dkl, gamma-kl, ig-dkl, ig-kl', 'frog electromyograms'],
  ['polynmf', 'Yale, ORL, JAFFE'],
  ['tinmf', 'ORL, MNIST, USPS'],
  ['ionmf', 'protein-RNA interaction experiments'],
  ['plnmf', 'Leaf, USPS, COIL-20, ORL, Yale B'],
];

function overMaxima({ frame, ...rest }) {
  const overMaximum = (row) => {
    const maximum = Math.max(...row);
    return row.map((value) => value / maximum);
  };
  return { ...rest, frame: { ...frame, views: frame.views.map((view) => ({ ...view, Y: view.Y.map(overMaximum) })) } };
}

async function printPapers(seeds) {
  const rows = [];
  for (const { method, name, paper, paperNmf } of PAPERS) {
    const raw = await loadSet(name);
    for (const [features, set] of Object.entries({ raw, 'over their maxima': overMaxima(raw) })) {
      const { acc, purity } = await meanScores(set, { method }, seeds);
      const plain = await meanScores(set, { method: 'nmf' }, seeds);
      rows.push([method, name, features, acc, paper, acc >= paper ? 'yes' : 'no', purity, plain.acc, paperNmf]);
    }
  }
  const headings = ['method', 'set', 'features', 'accuracy', 'paper', 'reached', 'purity', 'nmf', "paper's NMF"];
  printTable("The papers' figures", headings, rows);
  printTable('Figures that cannot be checked for want of data', ['method', 'data'], UNCHECKED);
}

export default async function factorizations({ seeds }) {
  for (const need of NEEDS) await printNeed(need, seeds);
  await printHiddenReadings(seeds);
  await printPapers(seeds);
}
