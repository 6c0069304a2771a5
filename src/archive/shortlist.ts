/** Keeps the `length` entries of least score, in a heap whose root is the worst of them. */
export class Shortlist {
  /** Only a score below this is worth adding. */
  bound = Infinity;
  readonly #scores: Float64Array;
  readonly #entries: Int32Array;

  constructor(length: number) {
    this.#scores = new Float64Array(length).fill(Infinity);
    this.#entries = new Int32Array(length).fill(-1);
  }

  /** Replaces the worst. */
  add(entry: number, score: number): void {
    const scores = this.#scores;
    const entries = this.#entries;
    let at = 0;
    for (let child = 1; child < scores.length; child = 2 * at + 1) {
      if (child + 1 < scores.length && scores[child + 1] > scores[child]) child++;
      if (scores[child] <= score) break;
      scores[at] = scores[child];
      entries[at] = entries[child];
      at = child;
    }
    scores[at] = score;
    entries[at] = entry;
    this.bound = scores[0];
  }

  entries(): Int32Array {
    return this.#entries.filter((entry) => entry >= 0);
  }
}
