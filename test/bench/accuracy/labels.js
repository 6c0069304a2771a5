// The methods that learn from labels, scored on the curves whose labels they were not given.
import { argmaxRows, tabulate, takeRows } from '../../../dist/math/dense.js';
import { nearestRow } from '../../../dist/math/kmeans.js';
import { sampleIndices, seededRandom } from '../../../dist/math/random.js';
import { linearScores, linearSvm } from '../../../dist/math/svm.js';
import { domainsOf } from '../../../dist/methods/labelling/domains.js';
import { sourceOnly } from '../../../dist/methods/labelling/dtlm.js';
import { standardPoints } from '../../../dist/methods/labelling/labeller.js';
import { checkParams } from '../../../dist/methods/params.js';
import { findMethod } from '../../../dist/methods/registry.js';
import { tableFrame } from '../../../dist/windows/table-frame.js';
import { laterPeaks } from './support/peer-scenarios.js';
import { clusterSet, meanOverSeeds, startAlone } from './support/scoring.js';
import { loadSet, sampleOf } from './support/sets.js';
import { printTable } from './support/table.js';

const SETS = ['cbf', 'ecg200', 'growth', 'italy_power_demand', 'phoneme', 'plane', 'trace'];
const METHODS = ['adaptive', 'nge', 'mmnmf', 'kmmnmf', 'nmfsvm', 'sp-svm', 'tisvm', 'dtlm', 'nngcd'];
const MOST_CURVES = 200;
const COSTS = [0.1, 1, 10, 100, 1000];
const FOLDS = 4;
const START = 'start of ';
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A fifth of each class, and at least two. */
function labelledFifth(classes, seed) {
  const random = seededRandom('labelled', seed);
  return [...new Set(classes)].flatMap((name) => {
    const members = [...classes.keys()].filter((j) => classes[j] === name);
    return Array.from(
      sampleIndices(members.length, Math.max(2, Math.round(members.length / 5)), random),
      (i) => members[i],
    );
  });
}

const labelsOf = ({ frame, classes }, known) => new Map(known.map((j) => [frame.stations[j], classes[j]]));
const shareRight = (guesses, classes, scored) => mean(scored.map((j) => Number(guesses[j] === classes[j])));
const without = (all, some) => [...all].filter((j) => !some.includes(j));

function nearestNeighbour(X, classes, known) {
  const examples = takeRows(X, known);
  return Array.from({ length: X.rows }, (_, j) => classes[known[nearestRow(X, j, examples)]]);
}

function oneAgainstRest(X, classes, known, cost) {
  const names = [...new Set(known.map((j) => classes[j]))];
  const targetsOf = (name) => known.map((j) => (classes[j] === name ? 1 : -1));
  const scores = names.map((name) => linearScores(linearSvm(takeRows(X, known), targetsOf(name), { cost }), X));
  return Array.from(argmaxRows(tabulate(X.rows, names.length, (j, c) => scores[c][j])), (c) => names[c]);
}

/** Like the methods, it gets its cost from cross-validation on the labelled curves. */
function validatedSvm(X, classes, known) {
  const folds = Array.from({ length: FOLDS }, (_, fold) => known.filter((_, at) => at % FOLDS === fold));
  const merits = COSTS.map((cost) =>
    mean(folds.map((held) => shareRight(oneAgainstRest(X, classes, without(known, held), cost), classes, held))),
  );
  return oneAgainstRest(X, classes, known, COSTS[merits.indexOf(Math.max(...merits))]);
}

/** Rivals see the spline coordinates that the methods see. */
const RIVALS = { '1-NN': nearestNeighbour, 'linear SVM': validatedSvm };

async function guess(set, settings) {
  return (await clusterSet(set, settings)).assignments.map(({ label }) => label);
}

async function accuraciesOn(whole, seed) {
  const set = sampleOf(whole, Math.min(MOST_CURVES, whole.classes.length), seed);
  const { classes } = set;
  const known = labelledFifth(classes, seed);
  const held = without(classes.keys(), known);
  const commonest = Math.max(
    ...[...new Set(classes)].map((name) => mean(held.map((j) => Number(classes[j] === name)))),
  );
  const accuracies = { 'commonest class': commonest };
  const X = standardPoints(set.frame, 30);
  for (const [name, rival] of Object.entries(RIVALS))
    accuracies[name] = shareRight(rival(X, classes, known), classes, held);
  for (const method of METHODS) {
    const accuracyWith = async (param) =>
      shareRight(await guess(set, { method, param, seed, labels: labelsOf(set, known) }), classes, held);
    const start = startAlone(findMethod(method));
    accuracies[`\`${method}\``] = await accuracyWith({});
    if (start) accuracies[`${START}\`${method}\``] = await accuracyWith(start);
  }
  return accuracies;
}

async function printLabellers(seeds) {
  const columns = [];
  for (const name of SETS) {
    const whole = await loadSet(name);
    columns.push(await meanOverSeeds(seeds, (seed) => accuraciesOn(whole, seed)));
  }
  const meanOf = (name) => mean(columns.map((column) => column[name]));
  const rows = Object.keys(columns[0])
    .filter((name) => !name.startsWith(START))
    .map((name) => [
      name,
      ...[...columns.map((column) => column[name]), meanOf(name)].map((value) => value.toFixed(3)),
      START + name in columns[0] ? meanOf(START + name).toFixed(3) : '',
      name.startsWith('`')
        ? Object.keys(RIVALS)
            .filter((rival) => meanOf(rival) > meanOf(name))
            .join(', ')
        : '',
    ]);
  printTable(
    `Accuracy with 20% of at most ${MOST_CURVES} curves labelled`,
    ['Method', ...SETS, 'Mean', 'Of its start', 'Loses to'],
    rows,
  );
}

/** The curves `kept`, as if they came later by the share `lag` of their length. What leaves at the end comes in at the start. */
function rowsOf({ frame: { views } }, kept, lag) {
  const [{ Y }] = views;
  return Y.map((_, bin) => kept.map((j) => Y.at(bin - Math.round(lag * Y.length))[j]));
}

/** Half of a set is the labelled source, and the other half, `lag` later, is the target. */
function halvesOf(whole, lag, seed) {
  const set = sampleOf(whole, MOST_CURVES, seed);
  return [0, 1].map((half) => {
    const kept = [...set.classes.keys()].filter((j) => j % 2 === half);
    const view = { variable: 'x', grid: set.frame.views[0].grid, rows: rowsOf(set, kept, half * lag) };
    return {
      frame: tableFrame(
        kept.map((j) => set.frame.stations[j]),
        [view],
      ),
      classes: kept.map((j) => set.classes[j]),
    };
  });
}

async function transfer([known, target], seed) {
  const source = { frame: known.frame, labels: labelsOf(known, [...known.classes.keys()]) };
  const names = [...new Set(known.classes)];
  const unlabelled = { names, classCount: names.length, classes: new Int32Array(target.classes.length).fill(-1) };
  const domains = domainsOf({
    ...unlabelled,
    frame: target.frame,
    source,
    params: checkParams(findMethod('dtlm'), {}),
  });
  const plain = Array.from(argmaxRows(await sourceOnly(domains, async () => {})), (column) => names[column]);
  const scoreOf = (guesses) => shareRight(guesses, target.classes, [...target.classes.keys()]);
  return { dtlm: scoreOf(await guess(target, { method: 'dtlm', seed, source })), plain: scoreOf(plain) };
}

async function printTransfer(seeds) {
  const cases = [2, 3, 4].map((hours) => [
    `simulated: peaks 5 hours apart, ${hours} hours later`,
    (seed) => [laterPeaks(`source ${seed}`, 0), laterPeaks(seed, hours)],
  ]);
  for (const name of ['cbf', 'italy_power_demand', 'phoneme', 'plane', 'trace']) {
    const whole = await loadSet(name);
    cases.push([`${name}, 1/24 of its length later`, (seed) => halvesOf(whole, 1 / 24, seed)]);
  }
  const rows = [];
  for (const [name, draw] of cases) {
    const { dtlm, plain } = await meanOverSeeds(seeds, (seed) => transfer(draw(seed), seed));
    rows.push([name, dtlm.toFixed(3), plain.toFixed(3)]);
  }
  printTable('Accuracy on a shifted network without labels', ['Network', '`dtlm`', 'Its source-only SVM'], rows);
}

/** Each seed withholds another class. */
async function discoveryOn(whole, method, seed) {
  const set = sampleOf(whole, MOST_CURVES, seed);
  const { classes } = set;
  const names = [...new Set(classes)].sort();
  const isNew = (j) => classes[j] === names[seed % names.length];
  const known = labelledFifth(classes, seed).filter((j) => !isNew(j));
  const guesses = await guess(set, { method, seed, labels: labelsOf(set, known) });
  const held = without(classes.keys(), known);
  return {
    found: mean(held.filter(isNew).map((j) => Number(guesses[j] === null))),
    kept: shareRight(
      guesses,
      classes,
      held.filter((j) => !isNew(j)),
    ),
  };
}

async function printDiscovery(seeds) {
  const rows = [];
  for (const name of ['cbf', 'phoneme', 'plane', 'trace']) {
    const whole = await loadSet(name);
    for (const method of ['nngcd', 'adaptive']) {
      const { found, kept } = await meanOverSeeds(seeds, (seed) => discoveryOn(whole, method, seed));
      rows.push([name, `\`${method}\``, found.toFixed(3), kept.toFixed(3)]);
    }
  }
  const headings = ['Set', 'Method', 'Of that class, put in an unlabelled cluster', 'Accuracy on the others'];
  printTable('One class withheld from the labels', headings, rows);
}

export default async function labels({ seeds }) {
  await printLabellers(seeds);
  await printTransfer(seeds);
  await printDiscovery(seeds);
}
