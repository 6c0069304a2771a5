import type { Limits } from './settings.js';

export type SeriesName = readonly [station: string, variable: string];

/** A roster as a table: stations sorted by name, and per variable each station's slot, or -1. */
export interface Layout {
  readonly stations: readonly string[];
  readonly slots: ReadonlyMap<string, Int32Array>;
}

/** Numbers the stations and the series of one network from 0, in order of arrival. It keeps no object per series. */
export class Roster {
  /** How many series there are. */
  size = 0;
  readonly #numbers = new Map<string, number>();
  /** Per variable and station's number: the slot plus 1, or 0. */
  readonly #slots = new Map<string, Int32Array>();
  #layout: Layout | undefined;
  #series: readonly SeriesName[] | undefined;

  constructor(series: readonly SeriesName[] = []) {
    for (const [station, variable] of series) this.slotOf(station, variable);
  }

  get stationCount(): number {
    return this.#numbers.size;
  }

  get variables(): string[] {
    return [...this.#slots.keys()];
  }

  /** By slot. */
  get series(): readonly SeriesName[] {
    if (this.#series) return this.#series;
    const series = new Array<SeriesName>(this.size);
    for (const [variable, slots] of this.#slots) {
      for (const [station, number] of this.#numbers)
        if (slots[number] > 0) series[slots[number] - 1] = [station, variable];
    }
    this.#series = series;
    return series;
  }

  hasVariable(variable: string): boolean {
    return this.#slots.has(variable);
  }

  /** -1 for a station that is not on the roster. */
  numberOf(station: string): number {
    return this.#numbers.get(station) ?? -1;
  }

  /** The limit, if any, that a window of `bins` bins would break by holding this series too. */
  brokenLimit(station: string, variable: string, bins: number, limits: Limits): keyof Limits | undefined {
    const [number, slots] = [this.#numbers.get(station), this.#slots.get(variable)];
    if (slots && number !== undefined && slots[number] > 0) return undefined;
    const stations = this.#numbers.size + (number === undefined ? 1 : 0);
    const variables = this.#slots.size + (slots ? 0 : 1);
    if (stations > limits.maxStations) return 'maxStations';
    if (variables > limits.maxVariables) return 'maxVariables';
    return stations * variables * bins > limits.maxCells ? 'maxCells' : undefined;
  }

  slotOf(station: string, variable: string): number {
    const number = this.#numbers.get(station) ?? this.#numbers.size;
    if (number === this.#numbers.size) this.#numbers.set(station, number);
    let slots = this.#slots.get(variable);
    if (!slots || number >= slots.length) {
      const grown = new Int32Array(2 * number + 2);
      grown.set(slots ?? []);
      slots = grown;
      this.#slots.set(variable, slots);
    }
    if (slots[number] === 0) {
      slots[number] = ++this.size;
      this.#layout = undefined;
      this.#series = undefined;
    }
    return slots[number] - 1;
  }

  get layout(): Layout {
    if (this.#layout) return this.#layout;
    const stations = [...this.#numbers.keys()].sort();
    const numbers = new Int32Array(stations.length).map((_, j) => this.numberOf(stations[j]));
    const sorted = (slots: Int32Array) => numbers.map((number) => (number < slots.length ? slots[number] - 1 : -1));
    this.#layout = { stations, slots: new Map([...this.#slots].map(([name, slots]) => [name, sorted(slots)])) };
    return this.#layout;
  }
}
