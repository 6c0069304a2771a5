// How near the first choice of `curvestream compare` comes to the best method that it tried, by labels it does not see.
// The rank rests on each method's fit of the sample alone, so the disturbed copies are left out.
import { cohesionOn } from '../../../dist/cli/compare/cohesion.js';
import { ranked } from '../../../dist/cli/compare/compare.js';
import { agreement, meansOf, trialOf } from '../../../dist/cli/compare/trial.js';
import { InputError } from '../../../dist/errors.js';
import { sampleIndices, seededRandom } from '../../../dist/math/random.js';
import { methods } from '../../../dist/methods/registry.js';
import { methodSettings } from '../../../dist/methods/settings.js';
import { checkOptions } from '../../../dist/setting.js';
import { loadNetwork, mean, TYPED_NETWORKS } from './support/networks.js';
import { clusterSet } from './support/scoring.js';
import { loadSet } from './support/sets.js';
import { clustersOf } from './support/streams.js';
import { printTable } from './support/table.js';

const GROUPS = {
  'Sets that were held out': [
    ...['basic_motions', 'cbf', 'ecg200', 'poblenou_nox', 'velib', 'glass', 'wine'],
    ...['melbourne', 'nzgen'],
  ],
  'Sets on which the measure was chosen': [
    ...['canadian_weather', 'dodger_loop_day', 'fatspectrum', 'growth', 'italy_power_demand', 'phoneme', 'plane'],
    ...['trace', 'digits', 'ecoli', 'iris', 'beijing2018', 'eia930', 'madrid', 'solar'],
  ],
};

/** The command's defaults. */
const [WINDOWS, SAMPLE] = [2, 300];
/** The measure was chosen with seed 0. */
const FIRST_SEED = 1;
/** Each draw fits every method to every set, so this section takes one for every twenty seeds. */
const SEEDS_PER_DRAW = 20;
const NEAR = 0.1;

async function load(name) {
  if (TYPED_NETWORKS.includes(name)) return loadNetwork(name);
  const { frame, classes } = await loadSet(name);
  const typeOf = new Map(frame.stations.map((station, j) => [station, classes[j]]));
  return { frames: [frame], typeOf, count: new Set(classes).size };
}

async function resultsOf({ frames, typeOf, count: clusters }, seed) {
  const samples = Array.from(sampleIndices(frames.length, WINDOWS, seededRandom('windows', seed)), (at) => {
    const { frame } = trialOf(frames[at], { sample: SAMPLE, repeats: 0, seed });
    return { frame, cohesion: cohesionOn(frame, checkOptions(methodSettings, { clusters })) };
  });
  const results = [];
  for (const { id: method } of methods.filter(({ kind }) => kind === 'clustering')) {
    try {
      const measures = [];
      for (const { frame, cohesion } of samples) {
        const startMs = performance.now();
        const clustering = await clusterSet({ frame }, { method, clusters, seed });
        const seconds = (performance.now() - startMs) / 1000;
        measures.push({ seconds, cohesion: cohesion(clustersOf(clustering)), ari: agreement(clustering, typeOf).ari });
      }
      results.push({ method, ...meansOf(measures) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return ranked(results);
}

export default async function compare({ seeds }) {
  const totals = [];
  for (const [title, names] of Object.entries(GROUPS)) {
    const draws = [];
    for (const name of names) {
      const set = await load(name);
      for (let seed = FIRST_SEED; seed < FIRST_SEED + seeds / SEEDS_PER_DRAW; seed++) {
        const results = await resultsOf(set, seed);
        draws.push({ name, results, best: results.reduce((a, b) => (b.ari > a.ari ? b : a)) });
      }
    }
    printTable(
      title,
      ['set', 'first choice', 'its ARI', 'best method', 'its ARI'],
      draws.map(({ name, results: [first], best }) => [name, first.method, first.ari, best.method, best.ari]),
    );
    const tally = (choose) => {
      const shortfalls = draws.map(({ results, best }) => choose(results).map(({ ari }) => best.ari - ari));
      const near = shortfalls.reduce((sum, own) => sum + mean(own.map((gap) => Number(gap <= NEAR))), 0);
      return [`${Number(near.toFixed(1))} of ${draws.length}`, mean(shortfalls.map(mean))];
    };
    const always = (id) => (results) => results.filter(({ method }) => method === id);
    totals.push(
      [title, 'the first', ...tally((results) => results.slice(0, 1))],
      [title, 'always adaptive', ...tally(always('adaptive'))],
      [title, 'always kmeans', ...tally(always('kmeans'))],
      [title, 'any, at random', ...tally((results) => results)],
    );
  }
  printTable('Choices', ['sets', 'choice', `within ${NEAR} of the best ARI`, 'mean shortfall'], totals);
}
