import { InputError } from '../errors.js';
import { bitWeights, codeDistance, distanceTables } from '../methods/retrieval/codes.js';
import type { Hash, RerankerEntry } from '../methods/retrieval/retrieval.js';
import { timeSlicer } from '../tracking/pause.js';
import { type Block, countRows, type Layout } from './block.js';
import { CellIndex } from './cell-index.js';
import { type Coding, loadHash, needBackend, type Recipe, taggedExamples, trainCoding, trainingOf } from './coder.js';
import { type Hit, Nearest, ownRow, type Target } from './nearest.js';
import type { SearchSettings } from './settings.js';
import { itemsAt, itemsOf, type Spreads } from './spread.js';
import { type Tagging, tagWindows } from './tags.js';

/** The windows to search, which are at least one. */
export interface Haystack {
  readonly layout: Layout;
  readonly blocks: readonly Block[];
  readonly spreads: Spreads;
}

export type Effort = Pick<SearchSettings, 'probe' | 'shortlist' | 'cut'>;

/** Finds the nearest `count` windows to each target. */
export interface Search {
  /** Whether hits are ranked by a distance that was learnt from tags. */
  readonly isLearnt: boolean;
  find(haystack: Haystack, targets: readonly Target[], count: number): Promise<Hit[][]> | Hit[][];
}

function scan({ blocks, spreads }: Haystack, target: Target, count: number): Hit[] {
  const nearest = new Nearest(target, spreads, count);
  // Recent windows tend to be the most alike, and an early close hit lets the rest be given up sooner.
  for (let at = blocks.length - 1; at >= 0; at--) nearest.scan(blocks[at]);
  return nearest.hits;
}

export const exactSearch: Search = {
  isLearnt: false,
  find: (haystack, targets, count) => targets.map((target) => scan(haystack, target, count)),
};

/** By codes that have been made already. */
export async function codeSearch(coding: Coding, effort: Effort): Promise<Search> {
  const hash = await loadHash(coding.coder.method);
  const { cells, spreads: known } = coding.coder;
  if (!cells) return hammingSearch(coding, hash, effort);
  let index: CellIndex | undefined;
  let indexed: readonly Block[] | undefined;

  const findOne = (haystack: Haystack, target: Target, count: number) => {
    const { blocks, spreads } = haystack;
    // Codes say nothing of a variable that is newer than their encoder.
    if ([...target.curves.keys()].some((variable) => !known.has(variable))) return scan(haystack, target, count);
    if (!index || (blocks !== indexed && !index.follow(blocks))) index = new CellIndex(blocks, coding, cells, hash);
    indexed = blocks;
    // With a variable left free, the nearest windows are spread over more cells, and their codes say less.
    const widening = 4 ** (known.size - target.curves.size) * Math.max(1, count / 10);
    const [probe, length] = [effort.probe, Math.max(effort.shortlist, 10)].map((size) => Math.ceil(size * widening));
    if (widening > 1 && probe > countRows(blocks) / 4) return scan(haystack, target, count);
    const nearest = new Nearest(target, spreads, count);
    index.search(nearest, Math.max(probe, length), length);
    return nearest.hits;
  };
  return { isLearnt: false, find: (haystack, targets, count) => targets.map((one) => findOne(haystack, one, count)) };
}

/** Ranks by the distance between codes, and windows at the same such distance by their curves. */
function hammingSearch({ coder, codes }: Coding, hash: Hash, { cut }: Effort): Search {
  const findOne = ({ blocks, spreads }: Haystack, target: Target, count: number) => {
    const projection = hash.project(coder.model, itemsOf([target.curves], coder.spreads)).data;
    const tables = distanceTables(projection, bitWeights(projection.length, hash.weightsOf?.(coder.model), cut));
    const nearest = new Nearest(target, spreads, count);
    for (const block of blocks) {
      const bits = codes.get(block)?.bits;
      if (!bits || block.endMs > target.latestEndMs) continue;
      const own = ownRow(target, block);
      for (let row = 0; row < block.stations.length; row++) {
        if (row !== own) nearest.offer(block, row, codeDistance(tables, bits, row));
      }
    }
    return nearest.hits;
  };
  return { isLearnt: true, find: (haystack, targets, count) => targets.map((one) => findOne(haystack, one, count)) };
}

/** Orders the nearest curves by a metric, which is learnt anew for each batch of targets. */
function rerankingSearch(entry: RerankerEntry, recipe: Recipe, tagging: Tagging, { shortlist }: Effort): Search {
  return {
    isLearnt: true,
    async find(haystack, targets, count) {
      const { blocks, spreads } = haystack;
      await needBackend();
      const learn = await entry.load();
      const curves = targets.map((target) => target.curves);
      const queries = itemsOf(curves, spreads);
      const examples = taggedExamples(blocks, spreads, tagging, recipe.seed);
      const metrics = await learn(examples, queries, trainingOf(recipe, timeSlicer()));
      return targets.map((target, at) => {
        const hits = scan(haystack, target, Math.max(count, shortlist));
        const squares = hits.length > 0 ? metrics[at](itemsAt(hits, spreads)) : [];
        const reranked = hits.map((hit, rank) => ({ ...hit, learnt: Math.sqrt(squares[rank]) }));
        return reranked.sort((a, b) => a.learnt - b.learnt).slice(0, count);
      });
    },
  };
}

/** Trains a method on the windows as they are now. Nothing is written. */
export async function trainSearch(haystack: Haystack, recipe: Recipe, effort: Effort): Promise<Search> {
  const { entry, tags } = recipe;
  if (!entry.load) return exactSearch;
  const tagging = entry.needsTags ? tagWindows(haystack.blocks, haystack.layout.windowMs, tags) : undefined;
  if (tagging?.fault) throw new InputError(`Method ${entry.id} cannot be trained. ${tagging.fault}`);
  if (entry.kind === 'reranking' && tagging) return rerankingSearch(entry, recipe, tagging, effort);
  return codeSearch(await trainCoding({ ...haystack, tagging }, recipe, timeSlicer()), effort);
}
