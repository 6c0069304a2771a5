export type Kernel = (i: number, j: number) => number;

/** A point is no pivot once the factor explains all but this share of the kernel's largest diagonal entry. */
const EXPLAINED = 1e-8;

/**
 * `K ~ G G^T`, grown one pivot at a time without forming K. Pivots come from the first `known` of the `size` points;
 * the other rows of G are then the Nystrom extension to those.
 */
export class IncompleteCholesky {
  readonly columns: Float64Array[] = [];
  readonly #kernel: Kernel;
  readonly #known: number;
  /** The diagonal of K - G G^T. */
  readonly #rest: Float64Array;
  readonly #least: number;

  constructor(kernel: Kernel, size: number, known: number) {
    this.#kernel = kernel;
    this.#known = known;
    this.#rest = new Float64Array(size).map((_, i) => kernel(i, i));
    this.#least = EXPLAINED * this.#rest[this.#worstOf(this.#rest)];
  }

  canPivot(point: number): boolean {
    return this.#rest[point] > this.#least;
  }

  add(pivot: number): Float64Array {
    return this.#extend(this.columns, this.#rest, pivot);
  }

  /** Up to `count` further columns, each pivoting on the point that is then explained worst. G stays as it is. */
  lookAhead(count: number): Float64Array[] {
    const [columns, rest] = [[...this.columns], this.#rest.slice()];
    for (let step = 0; step < count; step++) {
      const pivot = this.#worstOf(rest);
      if (!(rest[pivot] > this.#least)) break;
      this.#extend(columns, rest, pivot);
    }
    return columns.slice(this.columns.length);
  }

  /** g = (K(:, i) - G G(i, :)^T) / sqrt(d_i) */
  #extend(columns: Float64Array[], rest: Float64Array, pivot: number): Float64Array {
    const column = new Float64Array(rest.length);
    for (let i = 0; i < column.length; i++) column[i] = this.#kernel(i, pivot);
    for (const earlier of columns) {
      const weight = earlier[pivot];
      for (let i = 0; i < column.length; i++) column[i] -= weight * earlier[i];
    }
    const root = Math.sqrt(rest[pivot]);
    for (let i = 0; i < column.length; i++) {
      column[i] /= root;
      rest[i] -= column[i] * column[i];
    }
    columns.push(column);
    return column;
  }

  #worstOf(rest: Float64Array): number {
    let worst = 0;
    for (let i = 1; i < this.#known; i++) if (rest[i] > rest[worst]) worst = i;
    return worst;
  }
}
