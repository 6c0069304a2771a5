import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { InputHooks } from '../connectors/files/decode.js';
import { encodeState } from '../connectors/state/encoding.js';
import { lockFolder } from '../connectors/state/lock.js';
import { formatDuration } from '../duration.js';
import { InputError, messageOf } from '../errors.js';
import { findRetrieval } from '../methods/retrieval/catalog.js';
import type { InputSettings } from '../readings/settings.js';
import type { Settings } from '../setting.js';
import { timeSlicer } from '../tracking/pause.js';
import type { Frame } from '../windows/frame.js';
import { type Block, blockOf, countRows, type Layout, layoutOf } from './block.js';
import { digestOf, encodeBlock, loadHash, type Recipe, recipeOf, trainCoding } from './coder.js';
import { appendRecords, commit, syncFolder, withoutBlocks, writeData } from './commit.js';
import {
  ARCHIVE_VERSION,
  type Contents,
  encodeRecord,
  encoderName,
  inArchiveWords,
  type Manifest,
  readContents,
} from './format.js';
import { DEFAULT_LIMIT, type writingSettings } from './settings.js';
import { spreadsOf } from './spread.js';
import { readTags, tagWindows } from './tags.js';

export type WriterSettings = Settings<typeof writingSettings> & Partial<InputSettings> & { readonly seed?: number };

/** Fewer station-windows than this are not worth an encoder. */
const LEAST_TO_TRAIN = 64;
/** An encoder is replaced when this many times more windows have come than it saw, so training is a bounded share. */
const REGROWTH = 3;

const EMPTY: Manifest = {
  archive: ARCHIVE_VERSION,
  limit: DEFAULT_LIMIT,
  retentionMs: 0,
  nextBlock: 0,
  nextEncoder: 0,
  segments: [],
};

/** The one process that may add to an archive. */
export class ArchiveWriter {
  #contents: Contents;
  #lastAppend: Promise<unknown> = Promise.resolve();
  #closing?: Promise<void>;
  /** The number of blocks written at which tags that were too few are tried again. */
  #nextTry = 0;
  readonly #recipeDigest: string;
  readonly #pause = timeSlicer();

  private constructor(
    readonly folder: string,
    contents: Contents,
    private readonly recipe: Recipe,
    private readonly basis: number | undefined,
    private readonly hooks: Partial<InputHooks>,
    private readonly unlock: () => Promise<void>,
  ) {
    this.#contents = contents;
    this.#recipeDigest = digestOf({ ...recipe, entry: recipe.entry.id });
  }

  /** Opens the archive in `folder`, or starts one. */
  static async open(folder: string, settings: WriterSettings, hooks: Partial<InputHooks> = {}): Promise<ArchiveWriter> {
    const recipe = await recipeFor(settings, hooks);
    const unlock = await mkdir(folder, { recursive: true })
      .then(() => lockFolder(folder))
      .catch((error) => {
        if (error instanceof InputError) throw inArchiveWords(error);
        throw new InputError(`Cannot write to ${folder} (${messageOf(error)}). Choose another --archive.`);
      });
    try {
      const found = await readContents(folder);
      if (!found) await commit(folder, EMPTY).then(() => syncFolder(dirname(folder)));
      const { manifest: saved, ...rest } = found ?? { manifest: EMPTY, blocks: [], serials: new WeakMap() };
      const { archiveLimit: limit = saved.limit, archiveRetention: retentionMs = saved.retentionMs } = settings;
      const contents = { ...rest, manifest: { ...saved, limit, retentionMs } };
      return new ArchiveWriter(folder, contents, recipe, settings.archiveBasis, hooks, unlock);
    } catch (error) {
      await unlock();
      throw error;
    }
  }

  get contents(): Contents {
    return this.#contents;
  }

  /** How many station-windows it holds. */
  get size(): number {
    return countRows(this.#contents.blocks);
  }

  /** Resolves once the windows are on the disk. Curves that the archive already has are left as they are. */
  append(...frames: Frame[]): Promise<void> {
    if (this.#closing) return Promise.reject(new Error(`The archive ${this.folder} is closed.`));
    const appended = this.#lastAppend.then(() => this.#append(frames));
    this.#lastAppend = appended.catch(() => undefined);
    return appended;
  }

  close(): Promise<void> {
    this.#closing ??= this.#lastAppend.then(this.unlock);
    return this.#closing;
  }

  async #append(frames: readonly Frame[]): Promise<void> {
    let { layout } = this.#contents.manifest;
    const blocks = [...this.#contents.blocks];
    for (const frame of frames) {
      if (!frame.window) throw new InputError('Only windows of a stream can be archived, and a curve table has none.');
      layout = this.#checkLayout(layoutOf(frame.window, this.basis ?? layout?.basis), layout);
      insertFrame(blocks, frame, frame.window.endMs, layout);
      await this.#pause();
    }
    if (!layout) return;
    await this.#save(retained(blocks, this.#contents.manifest), layout);
    await this.#renewEncoder(layout);
  }

  #checkLayout(layout: Layout, saved = layout): Layout {
    const flagsOf = ({ windowMs, binMs, basis }: Layout) =>
      `--window ${formatDuration(windowMs)} --bin ${formatDuration(binMs)} --archive-basis ${basis}`;
    if (flagsOf(layout) === flagsOf(saved)) return saved;
    throw new InputError(
      `The archive ${this.folder} was made with ${flagsOf(saved)}, and this run has ${flagsOf(layout)}. ` +
        'It was left as it is; change that back, or start afresh with a new --archive.',
    );
  }

  /** Commits the difference between the archive and `blocks`. */
  async #save(blocks: readonly Block[], layout: Layout): Promise<void> {
    const { manifest: before, blocks: held, serials, coding } = this.#contents;
    const added = blocks.filter((block) => !serials.has(block));
    if (added.length === 0 && blocks.length === held.length) return;
    const kept = new Set(blocks);
    const dropped = held.filter((block) => !kept.has(block)).flatMap((block) => serials.get(block) ?? []);
    const hash = coding && (await loadHash(coding.coder.method));
    const records = added.map((block, at) => {
      const codes = coding && hash && encodeBlock(block, coding.coder, hash);
      if (codes) coding.codes.set(block, codes);
      serials.set(block, before.nextBlock + at);
      return encodeRecord({ serial: before.nextBlock + at, block, codes });
    });
    const encoder = before.encoder && { ...before.encoder, unseen: before.encoder.unseen + countRows(added) };
    const manifest = await appendRecords(this.folder, withoutBlocks({ ...before, layout, encoder }, dropped), records);
    await this.#commit({ manifest, blocks, serials, coding });
  }

  async #commit(contents: Contents): Promise<void> {
    await commit(this.folder, contents.manifest);
    this.#contents = contents;
  }

  async #renewEncoder({ windowMs, basis }: Layout): Promise<void> {
    const { manifest, blocks, serials } = this.#contents;
    const { encoder } = manifest;
    const { entry, tags } = this.recipe;
    if (!entry.load) {
      if (encoder) await this.#commit({ manifest: { ...manifest, encoder: undefined }, blocks, serials });
      return;
    }
    if (encoder?.recipe === this.#recipeDigest && encoder.unseen < REGROWTH * encoder.seen) return;
    const seen = countRows(blocks);
    if (seen < LEAST_TO_TRAIN || manifest.nextBlock < this.#nextTry) return;
    const tagging = entry.needsTags ? tagWindows(blocks, windowMs, tags) : undefined;
    if (tagging?.fault) {
      if (this.#nextTry === 0) this.hooks.onNotice?.(`Method ${entry.id} is not trained yet. ${tagging.fault}`);
      this.#nextTry = manifest.nextBlock + Math.ceil(blocks.length / 16);
      return;
    }
    const coding = await trainCoding({ blocks, spreads: spreadsOf(blocks, basis), tagging }, this.recipe, this.#pause);
    const trained = { serial: manifest.nextEncoder, recipe: this.#recipeDigest, seen, unseen: 0 };
    const codes = new Map(blocks.map((block) => [serials.get(block), coding.codes.get(block)]));
    await writeData(this.folder, encoderName(trained), encodeState({ coder: coding.coder, codes }));
    const renewed = { ...manifest, encoder: trained, nextEncoder: trained.serial + 1 };
    await this.#commit({ manifest: renewed, blocks, serials, coding });
  }
}

async function recipeFor(settings: WriterSettings, hooks: Partial<InputHooks>): Promise<Recipe> {
  const { archiveMethod: method, archiveParam: param, archiveTags: path, seed = 0 } = settings;
  if (findRetrieval(method).kind !== 'hashing') {
    throw new InputError(`Method ${method} makes no codes to keep. Give it to "curvestream similar --method".`);
  }
  const tags = path === undefined ? undefined : await readTags(path, settings, hooks);
  return recipeOf({ method, param, seed }, tags, '--archive-tags');
}

/** Puts what a frame adds into `blocks`, which stay in order. */
function insertFrame(blocks: Block[], frame: Frame, endMs: number, layout: Layout): void {
  const after = blocks.findLastIndex((block) => block.endMs <= endMs) + 1;
  let at = after - 1;
  while (blocks[at]?.endMs === endMs && blocks[at].network !== frame.network) at--;
  const known = blocks[at]?.endMs === endMs ? blocks[at] : undefined;
  const block = blockOf(frame, endMs, layout, known);
  if (block) blocks.splice(known ? at : after, known ? 1 : 0, block);
}

/** Windows that end together stay or go together, and the newest always stay. */
function retained(blocks: readonly Block[], { limit, retentionMs }: Manifest): Block[] {
  const newestMs = blocks.at(-1)?.endMs ?? 0;
  let rows = 0;
  const lastToGo = blocks.findLast(({ endMs, stations }) => {
    rows += stations.length;
    return endMs < newestMs && (rows > limit || (retentionMs > 0 && endMs <= newestMs - retentionMs));
  });
  return blocks.filter(({ endMs }) => endMs > (lastToGo?.endMs ?? -Infinity));
}
