import { addExactly } from './exact-sum.js';
import { Roster, type SeriesName } from './roster.js';

/** Per slot of the roster. Sums and counts merge, so memory does not depend on the rate of readings. */
export interface Sums {
  readonly sums: Float64Array;
  /** What rounding took from each sum. */
  readonly errors: Float64Array;
  readonly counts: Uint32Array;
}

/** One bin of one variable: a row of `Y` and of `O`. */
export interface BinRow {
  readonly Y: Float32Array;
  readonly O: Uint8Array;
}

/** The means of one bin, which starts at `index` bin lengths after the epoch. Never changed. */
export interface ClosedBin {
  readonly index: number;
  /** Sorted by name. Some may have no reading in this bin. */
  readonly stations: readonly string[];
  /** Only the variables that have a reading. */
  readonly rows: ReadonlyMap<string, BinRow>;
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

  constructor(state?: OpenBinsState) {
    this.roster = new Roster(state?.series);
    this.#lastBins = [...(state?.lastBins ?? [])];
    this.#bins = new Map(structuredClone(state?.bins));
  }

  snapshot(): OpenBinsState {
    return {
      series: [...this.roster.series],
      lastBins: Float64Array.from(this.#lastBins),
      bins: structuredClone(this.#bins),
    };
  }

  add(slot: number, index: number, sum: number, count: number): void {
    if (index !== this.#recentIndex || slot >= this.#recent.sums.length) this.#turnTo(index, slot);
    addExactly(this.#recent.sums, this.#recent.errors, slot, sum);
    this.#recent.counts[slot] += count;
  }

  /** The open bins before `end`, ascending. */
  indicesBefore(end: number): number[] {
    return [...this.#bins.keys()].filter((index) => index < end).sort((a, b) => a - b);
  }

  /** The means so far of an open bin. */
  peek(index: number): ClosedBin {
    const { sums, errors, counts } = this.#bins.get(index) ?? emptySums(0);
    const { stations, slots } = this.roster.layout;
    const rows = new Map<string, BinRow>();
    for (const [variable, slotOf] of slots) {
      const row = { Y: new Float32Array(stations.length), O: new Uint8Array(stations.length) };
      for (let j = 0; j < slotOf.length; j++) {
        const slot = slotOf[j];
        if (slot < 0 || slot >= counts.length || counts[slot] === 0) continue;
        row.Y[j] = (sums[slot] + errors[slot]) / counts[slot];
        row.O[j] = 1;
      }
      if (row.O.includes(1)) rows.set(variable, row);
    }
    return { index, stations, rows };
  }

  close(index: number): ClosedBin {
    const closed = this.peek(index);
    const { counts } = this.#bins.get(index) ?? emptySums(0);
    while (this.#lastBins.length < this.roster.series.length) this.#lastBins.push(-Infinity);
    for (let slot = 0; slot < counts.length; slot++) if (counts[slot] > 0) this.#lastBins[slot] = index;
    this.#bins.delete(index);
    this.#recentIndex = Number.NaN;
    return closed;
  }

  /** Forgets the series that have no reading in bin `index` or later. */
  forgetSilentSince(index: number): void {
    const open = [...this.#bins.values()];
    const isHeard = (slot: number) => this.#lastBins[slot] >= index || open.some(({ counts }) => counts[slot] > 0);
    if (this.roster.series.every((_, slot) => isHeard(slot))) return;
    const kept = [...this.roster.series.keys()].filter(isHeard);
    this.roster = new Roster(kept.map((slot) => this.roster.series[slot]));
    this.#lastBins = kept.map((slot) => this.#lastBins[slot] ?? -Infinity);
    for (const [key, { sums, errors, counts }] of this.#bins) {
      this.#bins.set(key, {
        sums: Float64Array.from(kept, (slot) => sums[slot] ?? 0),
        errors: Float64Array.from(kept, (slot) => errors[slot] ?? 0),
        counts: Uint32Array.from(kept, (slot) => counts[slot] ?? 0),
      });
    }
    this.#recentIndex = Number.NaN;
  }

  #turnTo(index: number, slot: number): void {
    let bin = this.#bins.get(index);
    if (!bin || slot >= bin.sums.length) {
      const larger = emptySums(this.roster.series.length * (bin ? 2 : 1));
      larger.sums.set(bin?.sums ?? []);
      larger.errors.set(bin?.errors ?? []);
      larger.counts.set(bin?.counts ?? []);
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
