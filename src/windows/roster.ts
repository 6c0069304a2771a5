import type { Limits } from './settings.js';

export type SeriesName = readonly [station: string, variable: string];

/** A roster as a table: stations sorted by name, and per variable each station's slot, or -1. */
export interface Layout {
  readonly stations: readonly string[];
  readonly slots: ReadonlyMap<string, Int32Array>;
}

/** Numbers the series of one network from 0, in order of arrival. */
export class Roster {
  readonly series: SeriesName[] = [];
  readonly #slots = new Map<string, Map<string, number>>();
  readonly #variables = new Set<string>();
  #layout: Layout | undefined;

  constructor(series: readonly SeriesName[] = []) {
    for (const [station, variable] of series) this.slotOf(station, variable);
  }

  get stationCount(): number {
    return this.#slots.size;
  }

  hasVariable(variable: string): boolean {
    return this.#variables.has(variable);
  }

  /** The limit, if any, that a window of `bins` bins would break by holding this series too. */
  brokenLimit(station: string, variable: string, bins: number, limits: Limits): keyof Limits | undefined {
    if (this.#slots.get(station)?.has(variable)) return undefined;
    const stations = this.#slots.size + (this.#slots.has(station) ? 0 : 1);
    const variables = this.#variables.size + (this.#variables.has(variable) ? 0 : 1);
    if (stations > limits.maxStations) return 'maxStations';
    if (variables > limits.maxVariables) return 'maxVariables';
    return stations * variables * bins > limits.maxCells ? 'maxCells' : undefined;
  }

  slotOf(station: string, variable: string): number {
    const slots = this.#slots.get(station) ?? new Map<string, number>();
    const known = slots.get(variable);
    if (known !== undefined) return known;
    this.#slots.set(station, slots.set(variable, this.series.length));
    this.#variables.add(variable);
    this.#layout = undefined;
    return this.series.push([station, variable]) - 1;
  }

  get layout(): Layout {
    if (this.#layout) return this.#layout;
    const stations = [...this.#slots.keys()].sort();
    const slotsOf = (variable: string) =>
      Int32Array.from(stations, (name) => this.#slots.get(name)?.get(variable) ?? -1);
    this.#layout = { stations, slots: new Map([...this.#variables].map((name) => [name, slotsOf(name)])) };
    return this.#layout;
  }
}
