import { MEMORY, widened } from './steps.js';

/** One step of one variable. Never changed. */
export interface Past {
  /** By column; NaN for no reading. Columns that came later are absent. */
  readonly values: Float32Array;
  /** The median station's residual, which is the model's error and no station's fault. */
  readonly centre: number;
  /** The median station's deviation; NaN if there is none. */
  readonly deviation: number;
  /** Most stations had no reading, so the step says nothing about the gaps of any one. */
  readonly isOutage: boolean;
}

/** Steps `[from, to)` of a column that nothing may be learnt from. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** The last steps of one variable, and which of their readings were faulty. */
export class History {
  readonly spans: Map<number, readonly Span[]>;
  readonly #steps: Past[] = [];
  first = Infinity;
  last = -Infinity;

  constructor(steps: Iterable<[number, Past]> = [], spans: ReadonlyMap<number, readonly Span[]> = new Map()) {
    this.spans = new Map(spans);
    for (const [step, past] of steps) this.add(step, past);
  }

  /** Steps come in order, and without holes. */
  add(step: number, past: Past): void {
    if (this.#steps.push(past) > MEMORY) this.#steps.shift();
    this.first = step + 1 - this.#steps.length;
    this.last = step;
  }

  get width(): number {
    return this.at(this.last)?.values.length ?? 0;
  }

  at(step: number): Past | undefined {
    return step >= this.first && step <= this.last ? this.#steps[(step - this.first) | 0] : undefined;
  }

  value(step: number, column: number): number {
    const values = this.at(step)?.values;
    return values && column < values.length ? values[column] : Number.NaN;
  }

  /** A reading that may be learnt from, or NaN. */
  soundValue(step: number, column: number): number {
    return covers(this.spans.get(column), step) ? Number.NaN : this.value(step, column);
  }

  /** A step's sound readings, for every column. Not to be written to, since it may be the history's own row. */
  soundRow(step: number): Float32Array {
    const values = this.at(step)?.values ?? new Float32Array();
    let row = widened(values, this.width, Number.NaN);
    for (const [column, spans] of this.spans) {
      if (!covers(spans, step)) continue;
      if (row === values) row = values.slice();
      row[column] = Number.NaN;
    }
    return row;
  }

  /** Sets a span aside, in place of the column's span that has no end yet. */
  setAside(column: number, span: Span): void {
    this.spans.set(column, [...(this.spans.get(column) ?? []).filter(({ to }) => to < Infinity), span]);
  }

  /** A copy in which a span of these columns is set aside too. */
  without(columns: readonly number[], span: Span): History {
    const spans = new Map(this.spans);
    for (const column of columns) spans.set(column, [...(spans.get(column) ?? []), span]);
    return new History(
      this.#steps.map((past, at) => [this.first + at, past]),
      spans,
    );
  }

  dropOldSpans(): void {
    for (const [column, spans] of this.spans) {
      const kept = spans.filter(({ to }) => to > this.first);
      if (kept.length > 0) this.spans.set(column, kept);
      else this.spans.delete(column);
    }
  }
}

export function covers(spans: readonly Span[] | undefined, step: number): boolean {
  if (spans) for (const { from, to } of spans) if (step >= from && step < to) return true;
  return false;
}
