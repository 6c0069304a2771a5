import { addExactly } from './exact-sum.js';
import { Roster, type SeriesName } from './roster.js';
import { CELL, COUNT, MARK, mergeMark, SUM, type Trace } from './treatments/marks.js';

/** Per slot of the roster. Sums and counts merge, so memory does not depend on the rate of readings. */
export interface Sums {
  readonly sums: Float64Array;
  /** What rounding took from each sum. */
  readonly errors: Float64Array;
  readonly counts: Uint32Array;
  /** Only in bins with a series that is traced. */
  marks?: Float64Array;
}

/** One bin of one variable: a row of `Y` and of `O`. */
export interface BinRow {
  readonly Y: Float32Array;
  readonly O: Uint8Array;
  /** How many readings each mean rests on, where late ones may join and some rest on several. */
  readonly N?: Uint16Array;
}

/** The values of one bin, which starts at `index` bin lengths after the epoch. Never changed, but it may be replaced. */
export interface ClosedBin {
  readonly index: number;
  /** Sorted by name. Some may have no reading in this bin. */
  readonly stations: readonly string[];
  /** Only the variables that have a reading. */
  readonly rows: ReadonlyMap<string, BinRow>;
  /** How often it has been replaced by one with other values. */
  readonly revision?: number;
}

export const MOST_COUNTED = 0xffff;

/** What is made of a variable when a bin closes: a row of means, a trace, both or neither. */
export type Wanted = (variable: string) => { readonly row: boolean; readonly trace: boolean };

export interface Contents {
  readonly bin: ClosedBin;
  readonly traces: ReadonlyMap<string, Trace>;
}

export interface OpenBinsState {
  readonly series: readonly SeriesName[];
  readonly lastBins: Float64Array;
  readonly bins: ReadonlyMap<number, Sums>;
}

/** The bins of one network that still take readings. */
export class OpenBins {
  /** Replaced when silent series are forgotten, which renumbers the slots. */
  roster: Roster;
  /** Per slot, the last closed bin with a reading. */
  #lastBins: number[];
  #bins: Map<number, Sums>;
  /** Most readings fall into the same bin as the one before, which spares a look-up. */
  #recentIndex = Number.NaN;
  #recent: Sums = emptySums(0);
  /** The memory of the last bin to close. A large network that took new memory for each would keep the collector busy. */
  #spare: Sums | undefined;

  constructor(state?: OpenBinsState) {
    this.roster = new Roster(state?.series);
    this.#lastBins = [...(state?.lastBins ?? [])];
    this.#bins = new Map(structuredClone(state?.bins));
  }

  snapshot(): OpenBinsState {
    return {
      series: this.roster.series,
      lastBins: Float64Array.from(this.#lastBins),
      bins: structuredClone(this.#bins),
    };
  }

  add(slot: number, index: number, sum: number, count: number): void {
    if (index !== this.#recentIndex || slot >= this.#recent.sums.length) this.#turnTo(index, slot);
    addExactly(this.#recent.sums, this.#recent.errors, slot, sum);
    this.#recent.counts[slot] += count;
  }

  /** The bin that was last added to. */
  get recent(): Sums {
    return this.#recent;
  }

  /** Must come before the readings that it stands for are added. */
  mark(slot: number, index: number, mark: Float64Array, isAngular: boolean): void {
    if (index !== this.#recentIndex || slot >= this.#recent.sums.length) this.#turnTo(index, slot);
    const bin = this.#recent;
    bin.marks ??= new Float64Array(MARK * bin.sums.length);
    mergeMark(bin.marks, MARK * slot, bin.counts[slot], mark, isAngular);
  }

  /** The open bins before `end`, ascending. */
  indicesBefore(end: number): number[] {
    return [...this.#bins.keys()].filter((index) => index < end).sort((a, b) => a - b);
  }

  /** What an open bin holds so far. With `keepsCounts`, its means can later take more readings. */
  peek(index: number, wanted: Wanted, keepsCounts = false): Contents {
    const sums = this.#bins.get(index) ?? emptySums(0);
    const { stations, slots } = this.roster.layout;
    const [rows, traces] = [new Map<string, BinRow>(), new Map<string, Trace>()];
    for (const [variable, slotOf] of slots) {
      const row = wanted(variable).row ? meansOf(sums, slotOf, keepsCounts) : undefined;
      if (row?.O.includes(1)) rows.set(variable, row);
      const trace = wanted(variable).trace && traceOf(sums, slotOf, stations);
      if (trace && trace.stations.length > 0) traces.set(variable, trace);
    }
    return { bin: { index, stations, rows }, traces };
  }

  close(index: number, wanted: Wanted, keepsCounts: boolean): Contents {
    const closed = this.peek(index, wanted, keepsCounts);
    const { counts } = this.#bins.get(index) ?? emptySums(0);
    while (this.#lastBins.length < this.roster.size) this.#lastBins.push(-Infinity);
    for (let slot = 0; slot < counts.length; slot++)
      if (counts[slot] > 0 && index > this.#lastBins[slot]) this.#lastBins[slot] = index;
    this.#spare = this.#bins.get(index);
    this.#bins.delete(index);
    this.#recentIndex = Number.NaN;
    return closed;
  }

  /** Forgets the series that have no reading in bin `index` or later. */
  forgetSilentSince(index: number): void {
    const open = [...this.#bins.values()];
    const isHeard = (slot: number) => this.#lastBins[slot] >= index || open.some(({ counts }) => counts[slot] > 0);
    let heard = 0;
    while (heard < this.roster.size && isHeard(heard)) heard++;
    if (heard === this.roster.size) return;
    const { series } = this.roster;
    const kept = [...series.keys()].filter(isHeard);
    this.roster = new Roster(kept.map((slot) => series[slot]));
    this.#lastBins = kept.map((slot) => this.#lastBins[slot] ?? -Infinity);
    for (const [key, { sums, errors, counts, marks }] of this.#bins) {
      const markAt = (at: number) => marks?.[MARK * kept[Math.floor(at / MARK)] + (at % MARK)] ?? 0;
      this.#bins.set(key, {
        sums: Float64Array.from(kept, (slot) => sums[slot] ?? 0),
        errors: Float64Array.from(kept, (slot) => errors[slot] ?? 0),
        counts: Uint32Array.from(kept, (slot) => counts[slot] ?? 0),
        ...(marks && { marks: Float64Array.from({ length: MARK * kept.length }, (_, at) => markAt(at)) }),
      });
    }
    this.#recentIndex = Number.NaN;
  }

  #emptyBin(): Sums {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare?.sums.length !== this.roster.size) return emptySums(this.roster.size);
    return { sums: spare.sums.fill(0), errors: spare.errors.fill(0), counts: spare.counts.fill(0) };
  }

  #turnTo(index: number, slot: number): void {
    let bin = this.#bins.get(index);
    if (!bin || slot >= bin.sums.length) {
      const larger = bin ? emptySums(2 * this.roster.size) : this.#emptyBin();
      larger.sums.set(bin?.sums ?? []);
      larger.errors.set(bin?.errors ?? []);
      larger.counts.set(bin?.counts ?? []);
      if (bin?.marks) {
        larger.marks = new Float64Array(MARK * larger.sums.length);
        larger.marks.set(bin.marks);
      }
      bin = larger;
      this.#bins.set(index, bin);
    }
    this.#recentIndex = index;
    this.#recent = bin;
  }
}

function emptySums(slots: number): Sums {
  return { sums: new Float64Array(slots), errors: new Float64Array(slots), counts: new Uint32Array(slots) };
}

function meansOf({ sums, errors, counts }: Sums, slotOf: Int32Array, keepsCounts: boolean): BinRow {
  const row = { Y: new Float32Array(slotOf.length), O: new Uint8Array(slotOf.length) };
  const { Y, O } = row;
  let allCounts = 0;
  for (let j = 0; j < slotOf.length; j++) {
    const slot = slotOf[j];
    if (slot < 0 || slot >= counts.length) continue;
    // No branch, since gaps come at random. Without readings the sum is 0.
    const count = counts[slot];
    const isHeard = (count | (0 - count)) >>> 31;
    Y[j] = (sums[slot] + errors[slot]) / (count + 1 - isHeard);
    O[j] = isHeard;
    allCounts |= count;
  }
  if (allCounts >>> 1 === 0 || !keepsCounts) return row;
  const N = new Uint16Array(slotOf.length);
  for (let j = 0; j < slotOf.length; j++) if (row.O[j]) N[j] = Math.min(MOST_COUNTED, counts[slotOf[j]]);
  return { ...row, N };
}

function traceOf({ sums, errors, counts, marks }: Sums, slotOf: Int32Array, all: readonly string[]): Trace {
  const isHeard = (slot: number) => slot >= 0 && counts[slot] > 0;
  const slots = slotOf.filter(isHeard);
  const cells = new Float64Array(CELL * slots.length);
  for (let j = 0; j < slots.length; j++) {
    const slot = slots[j];
    for (let i = 0; i < MARK; i++) cells[CELL * j + i] = marks?.[MARK * slot + i] ?? 0;
    cells[CELL * j + SUM] = sums[slot] + errors[slot];
    cells[CELL * j + COUNT] = counts[slot];
  }
  return { stations: slots.length === all.length ? all : all.filter((_, j) => isHeard(slotOf[j])), cells };
}
