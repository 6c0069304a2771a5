import type { ClosedBin } from '../windows/open-bins.js';

/** Gives each station a column that it keeps. The column of a forgotten station goes to the next new one. */
export class Columns {
  #names: (string | null)[];
  #saved: readonly (string | null)[] | undefined;
  readonly #columns = new Map<string, number>();
  #layout: { stations: readonly string[]; columns: Int32Array } | undefined;

  constructor(names: readonly (string | null)[] = []) {
    this.#names = [...names];
    this.#saved = names;
    for (const [column, name] of names.entries()) if (name !== null) this.#columns.set(name, column);
  }

  get width(): number {
    return this.#names.length;
  }

  snapshot(): readonly (string | null)[] {
    this.#saved ??= [...this.#names];
    return this.#saved;
  }

  nameOf(column: number): string | null {
    return this.#names[column] ?? null;
  }

  columnOf(station: string): number | undefined {
    return this.#columns.get(station);
  }

  /** The column of each station of a bin, or -1 for one that has never had a reading. */
  place({ stations, rows }: ClosedBin): Int32Array {
    if (this.#layout?.stations !== stations) {
      this.#layout = { stations, columns: Int32Array.from(stations, (name) => this.#columns.get(name) ?? -1) };
    }
    const { columns } = this.#layout;
    const masks = [...rows.values()].map(({ O }) => O);
    for (let at = columns.indexOf(-1), free = 0; at >= 0; at = columns.indexOf(-1, at + 1)) {
      if (!masks.some((mask) => mask[at])) continue;
      while (typeof this.#names[free] === 'string') free++;
      this.#names[free] = stations[at];
      this.#columns.set(stations[at], free);
      this.#saved = undefined;
      columns[at] = free;
    }
    return columns;
  }

  forget(column: number): void {
    const name = this.nameOf(column);
    if (name === null) return;
    this.#columns.delete(name);
    this.#names[column] = null;
    this.#layout = undefined;
    this.#saved = undefined;
  }
}
