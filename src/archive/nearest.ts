import type { Block, Curves, Place } from './block.js';
import type { Spreads } from './spread.js';

/** What to look for, and where. */
export interface Target {
  readonly curves: Curves;
  /** Windows that end later are left out. */
  readonly latestEndMs: number;
  /** The query's own station, whose windows are left out if they end strictly between these times. */
  readonly own?: { readonly network: string; readonly station: string; readonly fromMs: number; readonly toMs: number };
}

export interface Hit extends Place {
  /** The squared distance between the curves. */
  readonly square: number;
  /** A distance learnt from tags, which ranks first; otherwise 0. */
  readonly learnt: number;
}

/** The row of a block that `target` leaves out, or -1. */
export function ownRow({ own }: Target, { network, endMs, stations }: Block): number {
  return own && endMs > own.fromMs && endMs < own.toMs && network === own.network ? stations.indexOf(own.station) : -1;
}

/** Ties go to the later window, then by name, so that the order of the search never shows. */
function compareHits(a: Hit, b: Hit): number {
  const byName = () => (a.block.network < b.block.network ? -1 : 1);
  const byPlace = () => b.block.endMs - a.block.endMs || (a.block === b.block ? a.row - b.row : byName());
  return a.learnt - b.learnt || a.square - b.square || byPlace();
}

/**
 * Keeps the nearest of the windows that it is offered. A squared distance is the mean, over the query's variables, of
 * the mean squared difference between the two curves divided by the variable's variance. Where a window lacks the
 * variable, the difference is what a random window would give.
 */
export class Nearest {
  readonly hits: Hit[] = [];
  /** The worst of `hits` once there are enough of them. */
  worstLearnt = Infinity;
  #worstSquare = Infinity;
  readonly #variables: string[];
  readonly #basis: number;
  readonly #query: Float64Array;
  readonly #weights: Float64Array;
  readonly #penalties: Float64Array;
  /** Where each of the query's variables starts in a row of blocks that have `#blockVariables`; -1 if nowhere. */
  readonly #offsets: Int32Array;
  #blockVariables: readonly string[] = [];

  constructor(
    readonly target: Target,
    spreads: Spreads,
    readonly count: number,
  ) {
    const views = [...spreads].flatMap(([variable, spread]) => {
      const curve = target.curves.get(variable);
      return curve ? [{ variable, curve, ...spread }] : [];
    });
    this.#variables = views.map(({ variable }) => variable);
    this.#basis = views[0].curve.length;
    this.#query = Float64Array.from(views.flatMap(({ curve }) => [...curve]));
    this.#weights = Float64Array.from(views, ({ variance }) => 1 / (variance * views.length));
    this.#penalties = Float64Array.from(
      views,
      ({ curve, mean, variance }, view) =>
        this.#weights[view] * curve.reduce((sum, value, c) => sum + (value - mean[c]) ** 2, variance),
    );
    this.#offsets = new Int32Array(views.length);
  }

  /** Offers every window of a block that the target allows. */
  scan(block: Block): void {
    if (block.endMs > this.target.latestEndMs) return;
    const own = ownRow(this.target, block);
    for (let row = 0; row < block.stations.length; row++) if (row !== own) this.offer(block, row);
  }

  offer(block: Block, row: number, learnt = 0): void {
    if (learnt > this.worstLearnt) return;
    if (block.variables !== this.#blockVariables) this.#align(block.variables);
    const bound = learnt < this.worstLearnt ? Infinity : this.#worstSquare;
    const square = this.#squareUpTo(bound, block.coefficients, row * block.variables.length * this.#basis);
    if (square <= bound) this.#keep({ block, row, square, learnt });
  }

  #align(variables: readonly string[]): void {
    this.#blockVariables = variables;
    for (const [view, variable] of this.#variables.entries()) {
      this.#offsets[view] = variables.includes(variable) ? variables.indexOf(variable) * this.#basis : -1;
    }
  }

  /** Gives up after the variable that takes the sum past `bound`, which for most windows is the first. */
  #squareUpTo(bound: number, coefficients: Float32Array, first: number): number {
    const basis = this.#basis;
    const query = this.#query;
    const offsets = this.#offsets;
    let square = 0;
    for (let view = 0; view < offsets.length && square <= bound; view++) {
      const at = first + offsets[view];
      if (offsets[view] < 0 || Number.isNaN(coefficients[at])) {
        square += this.#penalties[view];
        continue;
      }
      let sum = 0;
      for (let c = 0; c < basis; c++) {
        const difference = coefficients[at + c] - query[view * basis + c];
        sum += difference * difference;
      }
      square += this.#weights[view] * sum;
    }
    return square;
  }

  #keep(hit: Hit): void {
    const { hits, count } = this;
    hits.splice(hits.findLastIndex((other) => compareHits(other, hit) < 0) + 1, 0, hit);
    if (hits.length > count) hits.pop();
    if (hits.length < count) return;
    this.worstLearnt = hits[count - 1].learnt;
    this.#worstSquare = hits[count - 1].square;
  }
}
