import type { InputHooks } from '../connectors/files/decode.js';
import { InputError } from '../errors.js';
import type { InputSettings } from '../readings/settings.js';
import { checkOptions, type Options } from '../setting.js';
import { formatTime, roundValue } from '../tracking/records.js';
import type { Frame } from '../windows/frame.js';
import { countRows, type Layout, type Place } from './block.js';
import { type Coding, type Recipe, recipeOf } from './coder.js';
import { type Contents, readContents } from './format.js';
import type { Target } from './nearest.js';
import { codeSearch, type Effort, exactSearch, type Haystack, type Search, trainSearch } from './search.js';
import { querySettings, type SearchSettings } from './settings.js';
import { spreadsOf } from './spread.js';
import { readTags } from './tags.js';
import { findWindow, type StationQuery, targetAt, targetsOf } from './targets.js';

export interface StationWindow {
  readonly network: string;
  readonly station: string;
  readonly windowStart: string;
  readonly windowEnd: string;
}

export interface Match extends StationWindow {
  /** The root mean square difference between the curves, in standard deviations of each variable. */
  readonly distance: number;
  /** From a method that learns from tags. Matches are then ordered by this first. */
  readonly learntDistance?: number;
}

export type QueryOptions = Options<typeof querySettings>;

/** Up to this size a scan takes about as long as a search by codes, and it misses nothing. */
const SCANNED_ROWS = 50_000;

/** Answers queries from the contents of an archive. */
export class ArchiveReader {
  #haystack?: Haystack & { readonly size: number };
  #search?: { readonly coding?: Coding; readonly search: Promise<Search> };

  /** Without a recipe, the archive's own codes are used: `always`, or only where they pay. */
  constructor(
    private readonly contents: () => Contents,
    private readonly effort: Effort,
    private readonly recipe?: Recipe | 'always',
  ) {}

  /** Reads the archive as it is now; a run may be writing to it. */
  static async open(
    folder: string,
    settings: SearchSettings & Partial<InputSettings>,
    hooks: Partial<InputHooks> = {},
  ): Promise<ArchiveReader> {
    const contents = await readContents(folder);
    if (!contents) throw new InputError(`There is no archive in ${folder}. Make one with "curvestream run --archive".`);
    const own = contents.coding?.coder;
    const { method = own?.method ?? 'exact', param, seed, cut } = settings;
    const tags = settings.tags === undefined ? undefined : await readTags(settings.tags, settings, hooks);
    const isOwn = method === (own?.method ?? 'exact') && !tags && seed === 0 && Object.keys(param).length === 0;
    const recipe = isOwn ? undefined : recipeOf({ method, param, seed }, tags, '--tags');
    const hasLearntCodes = recipe ? recipe.entry.kind === 'hashing' && recipe.entry.needsTags : own && !own.cells;
    if (cut !== undefined && !hasLearntCodes) {
      throw new InputError(`--cut is for codes learnt from tags, such as those of bs-drsch, and not for ${method}.`);
    }
    return new ArchiveReader(() => contents, settings, recipe ?? (settings.method ? 'always' : undefined));
  }

  /** How many station-windows it holds. */
  get size(): number {
    return countRows(this.contents().blocks);
  }

  /** The archived window that a query names. */
  windowOf(query: StationQuery): StationWindow {
    const { blocks, layout } = this.#currentHaystack();
    return describe(findWindow(blocks, layout, query), layout);
  }

  /** The windows nearest to one of a station's, nearest first. Its own windows that overlap that one are left out. */
  async similar({ station, network, atMs, ...options }: StationQuery & QueryOptions): Promise<Match[]> {
    const { count, among } = checkOptions(querySettings, options);
    const haystack = this.#currentHaystack();
    const place = findWindow(haystack.blocks, haystack.layout, { station, network, atMs });
    const [matches] = await this.#find(haystack, [targetAt(place, haystack.layout, among)], count);
    return matches;
  }

  /** The windows nearest to each station of a frame, such as `tableFrame` makes. Its grids span one window. */
  async similarToCurves(frame: Frame, options: Pick<QueryOptions, 'count'> = {}): Promise<Match[][]> {
    const { count } = checkOptions({ count: querySettings.count }, options);
    const haystack = this.#currentHaystack();
    return this.#find(haystack, targetsOf(frame, haystack.layout, haystack.spreads), count);
  }

  #currentHaystack() {
    const { blocks, manifest } = this.contents();
    const { layout } = manifest;
    if (!layout || blocks.length === 0) throw new InputError('The archive holds no window yet. Ask again after one.');
    if (this.#haystack?.blocks !== blocks) {
      this.#haystack = { layout, blocks, spreads: spreadsOf(blocks, layout.basis), size: countRows(blocks) };
    }
    return this.#haystack;
  }

  #searchFor(haystack: Haystack & { readonly size: number }): Search | Promise<Search> {
    const { recipe, effort } = this;
    if (typeof recipe === 'object') {
      this.#search ??= { search: trainSearch(haystack, recipe, effort) };
      return this.#search.search;
    }
    const { coding } = this.contents();
    if (!coding || (!recipe && coding.coder.cells && haystack.size <= SCANNED_ROWS)) return exactSearch;
    if (this.#search?.coding !== coding) this.#search = { coding, search: codeSearch(coding, effort) };
    return this.#search.search;
  }

  async #find(haystack: Haystack & { readonly size: number }, targets: readonly Target[], count: number) {
    const search = await this.#searchFor(haystack);
    return (await search.find(haystack, targets, count)).map((hits) =>
      hits.map(
        (hit): Match => ({
          ...describe(hit, haystack.layout),
          distance: roundValue(Math.sqrt(hit.square)),
          ...(search.isLearnt && { learntDistance: roundValue(hit.learnt) }),
        }),
      ),
    );
  }
}

function describe({ block: { network, stations, endMs }, row }: Place, { windowMs }: Layout): StationWindow {
  return { network, station: stations[row], windowStart: formatTime(endMs - windowMs), windowEnd: formatTime(endMs) };
}
