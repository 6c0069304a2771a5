import { checksumOf, encodeState } from '../connectors/state/encoding.js';
import { InputError } from '../errors.js';
import { takeRows } from '../math/dense.js';
import { sampleIndices, seededRandom } from '../math/random.js';
import { checkParams } from '../methods/params.js';
import { findRetrieval } from '../methods/retrieval/catalog.js';
import { packSigns } from '../methods/retrieval/codes.js';
import { drawItems } from '../methods/retrieval/examples.js';
import type { Examples, Hash, RetrievalEntry, Training } from '../methods/retrieval/retrieval.js';
import { type Block, countRows, placesAt } from './block.js';
import { type Cells, placeInCells, trainCells } from './cells.js';
import { itemsAt, type Spreads } from './spread.js';
import type { Tag, Tagging } from './tags.js';

/** A search method with all that its training depends on, besides the windows. */
export interface Recipe {
  readonly entry: RetrievalEntry;
  readonly params: Record<string, unknown>;
  readonly seed: number;
  readonly tags: readonly Tag[];
}

/** A trained hash, with the scaling of its input. Plain data. */
export interface Coder {
  /** A digest of the rest. Codes carry it, as those of two trainings cannot be compared. */
  readonly version: string;
  readonly method: string;
  readonly spreads: Spreads;
  /** Absent if the hash was learnt from tags. */
  readonly cells?: Cells;
  readonly model: unknown;
}

/** Of one block. `cells` and `radii` are as `placeInCells` gives them, for a coder that has cells. */
export interface Codes {
  readonly version: string;
  readonly bits: Uint8Array;
  readonly cells?: Uint16Array;
  readonly radii?: Float32Array;
}

export interface Coding {
  readonly coder: Coder;
  readonly codes: WeakMap<Block, Codes>;
}

const CELL_SAMPLE = 20_000;
const HASH_SAMPLE = 2000;

/** `flag` is how the user would name a file of tags. */
export function recipeOf(
  { method, param, seed }: { method: string; param: Record<string, unknown>; seed: number },
  tags: readonly Tag[] | undefined,
  flag: string,
): Recipe {
  const entry = findRetrieval(method);
  if (entry.needsTags && !tags) throw new InputError(`Method ${method} learns from tags. Give them with ${flag} FILE.`);
  if (tags && !entry.needsTags) {
    throw new InputError(`Method ${method} does not use tags. Leave out ${flag}, or name a method such as crh.`);
  }
  return { entry, params: checkParams(entry, param), seed, tags: tags ?? [] };
}

export const digestOf = (value: unknown) => checksumOf(encodeState(value)).toString('hex', 0, 8);

/** Starts a backend, unless the program has chosen one. */
export async function needBackend(): Promise<void> {
  const { getBackend } = await import('@tensorflow/tfjs-core');
  if (!getBackend()) await (await import('../math/backend.js')).useBackend('auto');
}

export async function loadHash(method: string): Promise<Hash> {
  const entry = findRetrieval(method);
  if (entry.kind !== 'hashing' || !entry.load) throw new TypeError(`Method ${method} makes no codes.`);
  await needBackend();
  return entry.load();
}

export function trainingOf({ params, seed }: Recipe, pause: () => Promise<void>): Training<Record<string, unknown>> {
  return { params, random: seededRandom('archive', seed), pause };
}

/** A sample of the tagged windows, and of the others. */
export function taggedExamples(blocks: readonly Block[], spreads: Spreads, tagging: Tagging, seed: number): Examples {
  const drawn = drawItems(tagging, HASH_SAMPLE, HASH_SAMPLE, seededRandom('examples', seed)).sort((a, b) => a - b);
  const items = itemsAt(placesAt(blocks, drawn), spreads);
  return { items, tags: drawn.map((number) => tagging.tags[number]), classes: tagging.classes };
}

/** Trains the recipe's hash, and encodes every block. `tagging` is given if, and only if, the method needs it. */
export async function trainCoding(
  { blocks, spreads, tagging }: { blocks: readonly Block[]; spreads: Spreads; tagging?: Tagging },
  recipe: Recipe,
  pause: () => Promise<void>,
): Promise<Coding> {
  const hash = await loadHash(recipe.entry.id);
  const training = trainingOf(recipe, pause);
  const { examples, cells } = tagging
    ? { examples: taggedExamples(blocks, spreads, tagging, recipe.seed), cells: undefined }
    : await examplesInCells(blocks, spreads, training);
  const trained = { method: recipe.entry.id, spreads, cells, model: await hash.train(examples, training) };
  const coder = { version: digestOf(trained), ...trained };
  const codes = new WeakMap<Block, Codes>();
  for (const block of blocks) {
    codes.set(block, encodeBlock(block, coder, hash));
    await pause();
  }
  return { coder, codes };
}

async function examplesInCells(blocks: readonly Block[], spreads: Spreads, { random, pause }: Training<unknown>) {
  const size = countRows(blocks);
  const sample = itemsAt(placesAt(blocks, sampleIndices(size, CELL_SAMPLE, random).sort()), spreads);
  const cells = await trainCells(sample, size, random, pause);
  const { directions } = placeInCells(cells, takeRows(sample, sampleIndices(sample.rows, HASH_SAMPLE, random)));
  return { cells, examples: { items: directions, tags: Array(directions.rows).fill([]), classes: 0 } };
}

export function encodeBlock(block: Block, { version, spreads, cells, model }: Coder, hash: Hash): Codes {
  const places = block.stations.map((_, row) => ({ block, row }));
  const items = itemsAt(places, spreads);
  const { directions, ...placed } = cells ? placeInCells(cells, items) : { directions: items };
  return { version, bits: packSigns(hash.project(model, directions)), ...placed };
}
