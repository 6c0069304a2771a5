import type { ReadingBatch, Series } from '../batch.js';
import { mayBeCode, type Range, standsApart } from '../values/codes.js';

const FIELDS = 5;
const [FIRST_MS, LAST_MS, LOWEST, HIGHEST, READINGS] = [0, 1, 2, 3, 4];

/** By variable, numbers that stand for no reading. */
export type Codes = ReadonlyMap<string, readonly number[]>;

/** What one look at each reading shows, in whatever order they come. All batches share one catalog. */
export class Tally {
  /** Readings that lie within the time that their series already spanned. No others can be repeats. */
  overlaps = 0;
  /** Series x fields. The range leaves out what may be codes. */
  private extents = new Float64Array(0);
  /** By series, how often each possible code came while it lay outside the range. */
  private readonly suspects = new Map<number, Map<number, number>>();

  add({ catalog, series, timesMs, values }: ReadingBatch): void {
    const extents = this.extentsFor(catalog.length);
    for (let i = 0; i < series.length; i++) {
      const at = series[i] * FIELDS;
      const timeMs = timesMs[i];
      const value = values[i];
      if (timeMs > extents[at + LAST_MS]) extents[at + LAST_MS] = timeMs;
      else if (timeMs >= extents[at + FIRST_MS]) this.overlaps++;
      if (timeMs < extents[at + FIRST_MS]) extents[at + FIRST_MS] = timeMs;
      if (value >= extents[at + LOWEST] && value <= extents[at + HIGHEST]) extents[at + READINGS]++;
      else if (mayBeCode(value)) this.suspect(series[i], value);
      else {
        extents[at + LOWEST] = Math.min(extents[at + LOWEST], value);
        extents[at + HIGHEST] = Math.max(extents[at + HIGHEST], value);
        extents[at + READINGS]++;
      }
    }
  }

  /** The numbers that cannot be readings of their variable, and those that only look like codes. */
  codesIn(catalog: readonly Series[]): { sure: Codes; doubtful: Codes } {
    const variables = this.variablesIn(catalog);
    const judged = (areExpected: boolean) =>
      variables.map(({ variable, range, counts }) => {
        const codes = [...counts].filter(([code, count]) => standsApart(code, count, range, areExpected));
        return [variable, codes.map(([code]) => code)] as const;
      });
    const found = (entries: (readonly [string, number[]])[]) =>
      new Map(entries.filter(([, codes]) => codes.length > 0));
    // An export that has one code has others, which then need less proof.
    const sure = found(judged(found(judged(false)).size > 0));
    const doubtful = variables.map(({ variable, range, counts }) => {
      const isOutside = (code: number) => code !== 99 && (code > range.highest || code < range.lowest);
      const codes = [...counts].filter(
        ([code, count]) => count > 1 && isOutside(code) && !sure.get(variable)?.includes(code),
      );
      return [variable, codes.map(([code]) => code)] as const;
    });
    return { sure, doubtful: found(doubtful) };
  }

  private variablesIn(catalog: readonly Series[]) {
    const byName = new Map<string, { variable: string; range: Range; counts: Map<number, number> }>();
    if (this.suspects.size === 0) return [];
    const extents = this.extentsFor(catalog.length);
    catalog.forEach(({ variable }, series) => {
      const entry = byName.get(variable) ?? {
        variable,
        range: { lowest: Infinity, highest: -Infinity, readings: 0 },
        counts: new Map(),
      };
      const { range, counts } = entry;
      byName.set(variable, entry);
      range.lowest = Math.min(range.lowest, extents[series * FIELDS + LOWEST]);
      range.highest = Math.max(range.highest, extents[series * FIELDS + HIGHEST]);
      range.readings += extents[series * FIELDS + READINGS];
      for (const [code, count] of this.suspects.get(series) ?? []) counts.set(code, (counts.get(code) ?? 0) + count);
    });
    return [...byName.values()];
  }

  private suspect(series: number, code: number): void {
    const counts = this.suspects.get(series) ?? new Map<number, number>();
    this.suspects.set(series, counts.set(code, (counts.get(code) ?? 0) + 1));
  }

  private extentsFor(seriesCount: number): Float64Array {
    const { length } = this.extents;
    if (seriesCount * FIELDS > length) {
      const grown = new Float64Array(2 * seriesCount * FIELDS);
      grown.set(this.extents);
      for (let at = length; at < grown.length; at += FIELDS) {
        grown[at + FIRST_MS] = grown[at + LOWEST] = Infinity;
        grown[at + LAST_MS] = grown[at + HIGHEST] = -Infinity;
      }
      this.extents = grown;
    }
    return this.extents;
  }
}
