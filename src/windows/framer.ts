import { emptyRow, rearranged } from './closed-bins.js';
import type { Frame, View } from './frame.js';
import type { BinRow, ClosedBin } from './open-bins.js';
import { firstWindowStartMs, floorTo, type WindowSpec } from './spec.js';
import { sameStations } from './stations.js';

export interface FramerState {
  readonly lastEndMs: number;
  readonly bins: readonly ClosedBin[];
}

/**
 * Keeps one network's closed bins for as long as a window needs them, and cuts frames from them. The first window starts
 * in the hop of the first reading, and a window without readings is passed over at no cost.
 */
export class Framer {
  readonly #network: string;
  readonly #spec: WindowSpec;
  /** Ascending by index. */
  #bins: ClosedBin[];
  #lastEndMs: number;
  #stations: readonly string[] = [];

  constructor(network: string, spec: WindowSpec, state?: FramerState) {
    this.#network = network;
    this.#spec = spec;
    this.#bins = [...(state?.bins ?? [])];
    this.#lastEndMs = state?.lastEndMs ?? -Infinity;
  }

  /** No window still to come holds anything before this. */
  get neededFromMs(): number {
    return this.#lastEndMs - this.#spec.windowMs + this.#spec.hopMs;
  }

  /** The start of the newest bin. */
  get latestMs(): number {
    return (this.#bins.at(-1)?.index ?? -Infinity) * this.#spec.binMs;
  }

  /** The start of the next frame, once a bin has been added. */
  get nextStartMs(): number {
    const earliestMs = (this.#bins[0]?.index ?? -Infinity) * this.#spec.binMs;
    if (this.#lastEndMs === -Infinity) return floorTo(earliestMs, this.#spec.hopMs);
    return Math.max(this.neededFromMs, firstWindowStartMs(this.#spec, earliestMs));
  }

  snapshot(): FramerState {
    return { lastEndMs: this.#lastEndMs, bins: [...this.#bins] };
  }

  get bins(): readonly ClosedBin[] {
    return this.#bins;
  }

  get hasCut(): boolean {
    return this.#lastEndMs > -Infinity;
  }

  /** Whether {@link frames} would give one. */
  isDue(endByMs: number, throughMs = Infinity): boolean {
    return this.#bins.length > 0 && this.#lastEndMs <= throughMs && this.nextStartMs + this.#spec.windowMs <= endByMs;
  }

  /** Adds a bin, in place of an earlier version of it. One without rows only removes that. */
  add(bin: ClosedBin): void {
    if (bin.index * this.#spec.binMs < this.neededFromMs) return;
    const at = this.#bins.findLastIndex(({ index }) => index < bin.index) + 1;
    this.#bins.splice(at, this.#bins[at]?.index === bin.index ? 1 : 0, ...(bin.rows.size > 0 ? [bin] : []));
  }

  /** False if {@link frames} is sure to give nothing, whatever bins are added. */
  mayCut(endByMs: number, throughMs: number): boolean {
    return this.#lastEndMs <= throughMs && this.#lastEndMs + this.#spec.hopMs <= endByMs;
  }

  /** The frames not yet cut that end by `endByMs`, stopping after the first that holds `throughMs`. */
  *frames(endByMs: number, throughMs = Infinity): Generator<Frame> {
    const { windowMs, binMs } = this.#spec;
    while (this.isDue(endByMs, throughMs)) {
      const startMs = this.nextStartMs;
      const frame = this.#cut(startMs);
      this.#lastEndMs = startMs + windowMs;
      this.#bins = this.#bins.filter(({ index }) => index * binMs >= this.neededFromMs);
      yield frame;
    }
  }

  #cut(startMs: number): Frame {
    const { windowMs, hopMs, binMs } = this.#spec;
    const [first, length] = [startMs / binMs, windowMs / binMs];
    const inWindow = this.#bins.filter(({ index }) => index < first + length);
    const heard = stationsHeard(inWindow);
    if (!sameStations(heard, this.#stations)) this.#stations = heard;
    const stations = this.#stations;

    const bins = rearranged(inWindow, stations);
    this.#bins = [...bins, ...this.#bins.slice(bins.length)];
    const grid = Float64Array.from({ length }, (_, row) => startMs + (row + 0.5) * binMs);
    const variables = [...new Set(bins.flatMap(({ rows }) => [...rows.keys()]))].sort();
    const empty = emptyRow(stations.length);
    const viewOf = (variable: string): View => {
      const rows = new Array<BinRow | undefined>(length).fill(undefined);
      for (const bin of bins) rows[bin.index - first] = bin.rows.get(variable);
      // Empty rows share their memory but not their identity, which caches go by.
      const Y = rows.map((row) => row?.Y ?? empty.Y.subarray());
      return { variable, grid, Y, O: rows.map((row) => row?.O ?? empty.O.subarray()) };
    };
    const window = { startMs, endMs: startMs + windowMs, hopMs, binMs, freshMs: Math.max(startMs, this.#lastEndMs) };
    return { network: this.#network, stations, views: variables.map(viewOf), window };
  }
}

function byLayout(bins: readonly ClosedBin[]): Map<readonly string[], Uint8Array[]> {
  const masks = new Map<readonly string[], Uint8Array[]>();
  for (const { stations, rows } of bins) {
    const group = masks.get(stations) ?? [];
    for (const { O } of rows.values()) group.push(O);
    masks.set(stations, group);
  }
  return masks;
}

function stationsHeard(bins: readonly ClosedBin[]): readonly string[] {
  const lists = [...byLayout(bins)].map(([stations, masks]) => stations.filter((_, j) => masks.some((O) => O[j])));
  return lists.every((list) => sameStations(list, lists[0])) ? lists[0] : [...new Set(lists.flat())].sort();
}
