import type { Conventions } from './ambiguity.js';
import type { Sample } from './layout/column.js';
import type { ValueColumn } from './layout/layout.js';
import { quoteAll } from './quote.js';
import type { Source } from './source.js';
import { NumberReader } from './values/numbers.js';

/** The entries of `--missing` that hold for a column: the bare ones, and those after its name, as in `WSPD=99`. */
function missingIn({ name, variable }: ValueColumn, entries: readonly string[] | undefined): string[] | undefined {
  const names = [name, variable].map((text) => text.toLowerCase());
  return entries?.flatMap((entry) => {
    const [, column, value = entry] = /^([^<>]+)=(.+)$/.exec(entry) ?? [];
    return column === undefined || names.includes(column.toLowerCase()) ? [value] : [];
  });
}

/** Reads the value cells of one layout, each by the rules of its column. */
export class RowValues {
  /** Why `read` gave NaN; empty if the cell says that there is no reading. */
  cause = '';
  /** The unit that followed the number that was read, if any. */
  unit = '';
  /** One per value column. Columns with the same rules share theirs. */
  readonly readers: readonly NumberReader[];

  constructor(
    private readonly columns: readonly ValueColumn[],
    { rows, isRecord }: Sample,
    source: Source,
  ) {
    const { settings, understanding, notice } = source;
    const conventions: Conventions = isRecord ? { decimal: settings.decimal ?? 'point' } : source.conventions;
    const packed = columns.filter((column) => column.isPacked).map(({ name }) => name);
    if (packed.length > 0) {
      conventions.decimal = 'point';
      notice(
        `In ${quoteAll(packed)}, a code follows each value after a comma, and is left out. If it is a fraction, set --decimal comma.`,
      );
    }

    const byMissing = new Map<string | undefined, NumberReader>();
    const head = rows.slice(0, Math.ceil(20_000 / columns.length));
    const texts = columns.map(({ column }) => head.map((row) => row[column] ?? '').filter(Boolean));
    this.readers = columns.map((column, i) => {
      const missing = missingIn(column, settings.missing);
      const key = missing?.join();
      const reader =
        byMissing.get(key) ??
        new NumberReader({ missing, isGrouped: !isRecord, isLiteral: settings.isLiteral }, conventions, notice);
      byMissing.set(key, reader);
      reader.learnUnit(texts[i]);
      return reader;
    });
    const all = texts.flat();
    for (const reader of byMissing.values()) {
      reader.learn(all, understanding.separator);
      if (!source.isReviewed) reader.noticeSuspects(all);
    }
  }

  /** The value in a cell of the `i`th value column. */
  read(text: string, i: number): number {
    const reader = this.readers[i];
    // Nines that fill a packed cell's width stand for no reading.
    const value = reader.read(this.columns[i].isPacked ? text.split(',')[0].replace(/^[+-]?9+$/, '') : text);
    this.cause = reader.cause;
    this.unit = reader.unit;
    return value;
  }
}
