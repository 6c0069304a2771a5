import { withinFloat32 } from '../../math/float32.js';
import { cellOf, mergedTraces, type Trace } from './marks.js';
import type { Memory, Rule } from './rules.js';

export type Memories = ReadonlyMap<string, Memory>;

/** A treated variable in one bin: the stations that have a value, and per view their values. */
export interface Treated {
  readonly index: number;
  readonly stations: string[];
  readonly views: number[][];
}

/** The same with the names of the views, whose rows in that bin it replaces. */
export interface Patch extends Treated {
  readonly names: readonly string[];
}

/**
 * One variable's traces, for as long as a window holds their bins. A bin's values depend on the bins before it, so a late
 * reading has the rule run again from the oldest.
 */
export class Course {
  readonly traces: Map<number, Trace>;
  /** The memories before the oldest trace. Replaced, never changed. */
  base: Memories;
  readonly #binMs: number;
  /** The memories after bin `index`, and the latest time in them. */
  #head: { index: number; memories: Map<string, Memory>; lastMs: number } | undefined;
  /** The first bin whose values have not been given out as they now stand. */
  #staleFrom: number;

  constructor(binMs: number, closedIndex: number, traces: Iterable<[number, Trace]> = [], base: Memories = new Map()) {
    this.#binMs = binMs;
    this.#staleFrom = closedIndex + 1;
    this.traces = new Map(traces);
    this.base = base;
  }

  /** Oldest first. */
  get ordered(): [number, Trace][] {
    return [...this.traces].sort(([a], [b]) => a - b);
  }

  add(index: number, trace: Trace, isAngular: boolean): void {
    const earlier = this.traces.get(index);
    this.traces.set(index, earlier ? mergedTraces(earlier, trace, isAngular) : trace);
    if (index < this.#staleFrom) this.restartAt(index);
  }

  restartAt(index: number): void {
    this.#staleFrom = index;
    this.#head = undefined;
  }

  /** The values that are new or have changed, of the bins from `first` through `last`. */
  advance(rule: Rule, first: number, last: number): Treated[] {
    const treated = this.#run(rule, first, last).filter(({ index }) => index >= this.#staleFrom);
    this.#staleFrom = last + 1;
    return treated;
  }

  /** The values that open bins have so far. All closed bins must have been given out. */
  preview(rule: Rule, first: number, closedIndex: number, last: number, open: ReadonlyMap<number, Trace>): Treated[] {
    const copy = new Course(this.#binMs, closedIndex, [...this.traces, ...open], this.base);
    return copy.advance(rule, first, last);
  }

  /** Whether the bin after `closedIndex` has values although it may have no readings. */
  reachesPast(rule: Rule, first: number, closedIndex: number): boolean {
    if (!rule.fillsGaps) return false;
    this.#run(rule, first, closedIndex);
    return (this.#head?.lastMs ?? -Infinity) + rule.reachMs > (closedIndex + 1) * this.#binMs;
  }

  forgetBefore(first: number, rule: Rule | undefined): void {
    const base = new Map(this.base);
    for (const [index, trace] of this.ordered.filter(([index]) => index < first)) {
      if (rule) this.#step({ ...rule, fillsGaps: false }, base, index, trace);
      this.traces.delete(index);
    }
    for (const memories of [base, this.#head?.memories ?? base]) {
      for (const [station, { lastMs }] of memories) {
        if (lastMs + (rule?.reachMs ?? 0) < first * this.#binMs) memories.delete(station);
      }
    }
    this.base = base;
  }

  #run(rule: Rule, first: number, last: number): Treated[] {
    const latestMs = (memories: Memories) =>
      [...memories.values()].reduce((ms, { lastMs }) => Math.max(ms, lastMs), -Infinity);
    this.#head ??= { index: -Infinity, memories: new Map(this.base), lastMs: latestMs(this.base) };
    const head = this.#head;
    const due = [...this.traces.keys()].filter((index) => index > head.index).sort((a, b) => b - a);
    const treated: Treated[] = [];
    for (;;) {
      const following = Math.max(first, head.index + 1);
      const isFilled = rule.fillsGaps && head.lastMs + rule.reachMs > following * this.#binMs;
      const index = Math.min(isFilled ? following : Infinity, due.at(-1) ?? Infinity);
      if (index > last) return treated;
      if (index === due.at(-1)) due.pop();
      treated.push(this.#step(rule, head.memories, index, this.traces.get(index)));
      head.index = index;
      if (rule.fillsGaps) head.lastMs = latestMs(head.memories);
    }
  }

  #step(rule: Rule, memories: Map<string, Memory>, index: number, trace: Trace | undefined): Treated {
    const treated: Treated = { index, stations: [], views: rule.suffixes.map(() => []) };
    const values = rule.suffixes.map(() => 0);
    const take = (station: string, cell: Float64Array | undefined) => {
      values[0] = Number.NaN;
      const memory = rule.step(memories.get(station), cell, index * this.#binMs, values);
      if (memory) memories.set(station, memory);
      if (Number.isNaN(values[0])) return;
      treated.stations.push(station);
      for (let view = 0; view < values.length; view++) treated.views[view].push(withinFloat32(values[view]));
    };
    if (rule.fillsGaps) {
      const heard = new Set(trace?.stations);
      for (const station of memories.keys()) if (!heard.has(station)) take(station, undefined);
    }
    for (let j = 0; trace && j < trace.stations.length; j++) take(trace.stations[j], cellOf(trace, j));
    return treated;
  }
}
