// Held-out curves search an archive of the others, through the code behind `curvestream similar`.
import { blockOf, layoutOf } from '../../../dist/archive/block.js';
import { recipeOf, trainCoding } from '../../../dist/archive/coder.js';
import { codeSearch, trainSearch } from '../../../dist/archive/search.js';
import { spreadsOf } from '../../../dist/archive/spread.js';
import { targetsOf } from '../../../dist/archive/targets.js';
import { sampleIndices, seededRandom } from '../../../dist/math/random.js';
import { findRetrieval, retrievalMethods } from '../../../dist/methods/retrieval/catalog.js';
import { meanOverSeeds, startAlone } from './support/scoring.js';
import { loadSet, sampleOf } from './support/sets.js';
import { printTable } from './support/table.js';

const SETS = ['italy_power_demand', 'dodger_loop_day', 'ecg200', 'phoneme', 'fatspectrum', 'plane'];
const MOST_CURVES = 500;
const [HELD_OUT, TAGGED] = [0.2, 0.2];
const BITS = 32;
/** Each split trains ten methods on every set, so this section takes one for every four seeds. */
const SEEDS_PER_SPLIT = 4;

const CONTESTANTS = [
  ...retrievalMethods.map(({ id, params }) => ({ name: id, method: id, param: params.bits ? { bits: BITS } : {} })),
  { name: 'bs-drsch --cut 8', method: 'bs-drsch', param: { bits: BITS }, cut: 8 },
];

/** Methods are given `haystack`, `tags` and `targets`. The class of any other curve is known to `score` alone. */
export function splitOf(set, seed) {
  const { frame, classes } = sampleOf(set, MOST_CURVES, seed);
  const classOf = new Map(frame.stations.map((station, j) => [station, classes[j]]));
  const order = Array.from(sampleIndices(classes.length, classes.length, seededRandom('split', seed)));
  const asked = order.splice(0, Math.round(HELD_OUT * classes.length));
  const layout = layoutOf({ startMs: 0, endMs: frame.views[0].grid.length, binMs: 1 });
  const blocks = [blockOf(stationsOf(frame, order), layout.windowMs, layout)];
  const spreads = spreadsOf(blocks, layout.basis);
  const tags = order
    .slice(0, Math.round(TAGGED * order.length))
    .map((j) => ({ station: frame.stations[j], tag: classes[j], startMs: -Infinity, endMs: Infinity }));
  const score = (rankings) =>
    meanScores(
      rankings.map((hits, at) => hits.map(({ block, row }) => classOf.get(block.stations[row]) === classes[asked[at]])),
    );
  return {
    haystack: { layout, blocks, spreads },
    tags,
    targets: targetsOf(stationsOf(frame, asked), layout, spreads),
    score,
  };
}

function stationsOf(frame, kept) {
  const pick = (row) => row.constructor.from(kept, (j) => row[j]);
  const views = frame.views.map((view) => ({ ...view, Y: view.Y.map(pick), O: view.O.map(pick) }));
  return { ...frame, stations: pick(frame.stations), views };
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / (values.length || 1);

/** A ranking says of each archived curve, nearest first, whether it is of the query's class. */
function meanScores(rankings) {
  const precisionsOf = (ranking) =>
    [...ranking.keys()].filter((rank) => ranking[rank]).map((rank, found) => (found + 1) / (rank + 1));
  return {
    precision: mean(rankings.map((ranking) => mean(ranking.slice(0, 10)))),
    map: mean(rankings.map((ranking) => mean(precisionsOf(ranking)))),
    chance: mean(rankings.map(mean)),
  };
}

export async function measure({ haystack, tags, targets, score }, { method, param, cut }, seed) {
  const { needsTags, load } = findRetrieval(method);
  const recipe = recipeOf({ method, param, seed }, needsTags ? tags : undefined, '--tags');
  const { stations } = haystack.blocks[0];
  const effort = { shortlist: stations.length, cut };
  // Re-ranking would turn a hash without tags into `exact`, so its codes are measured alone.
  const tagging = { tags: stations.map(() => []), classes: 0 };
  const search = await (load && !needsTags
    ? codeSearch(await trainCoding({ ...haystack, tagging }, recipe, async () => {}), effort)
    : trainSearch(haystack, recipe, effort));
  return score(await search.find(haystack, targets, stations.length));
}

export default async function retrieval({ seeds }) {
  const count = Math.ceil(seeds / SEEDS_PER_SPLIT);
  const results = new Map(CONTESTANTS.map(({ name }) => [name, []]));
  const starts = new Map(CONTESTANTS.map(({ name }) => [name, []]));
  for (const name of SETS) {
    const set = await loadSet(name);
    const splits = Array.from({ length: count }, (_, seed) => splitOf(set, seed));
    for (const contestant of CONTESTANTS) {
      const meansWith = (param) =>
        meanOverSeeds(count, (seed) => measure(splits[seed], { ...contestant, param }, seed));
      const start = startAlone(findRetrieval(contestant.method));
      results.get(contestant.name).push(await meansWith(contestant.param));
      if (start) starts.get(contestant.name).push(await meansWith({ ...contestant.param, ...start }));
    }
  }
  for (const [key, title] of Object.entries({ precision: 'Precision at 10', map: 'Mean average precision' })) {
    const scoresOf = (name, field = key) => results.get(name).map((scores) => scores[field]);
    const losses = (name, rival) => scoresOf(name).filter((value, at) => value < scoresOf(rival)[at]).length;
    const cells = (scores) => [...scores, mean(scores)].map((value) => value.toFixed(3));
    const ofStart = (name) => (starts.get(name).length > 0 ? mean(starts.get(name).map((scores) => scores[key])) : '');
    printTable(
      `${title}, ${BITS} bits, ${100 * TAGGED}% of the archive tagged, ${count} splits`,
      ['method', ...SETS, 'mean', 'of its start', 'sets lost to exact', 'to itq'],
      [
        ...CONTESTANTS.map(({ name }) => [
          name,
          ...cells(scoresOf(name)),
          ofStart(name),
          losses(name, 'exact'),
          losses(name, 'itq'),
        ]),
        ['chance', ...cells(scoresOf('exact', 'chance'))],
      ],
    );
  }
}
