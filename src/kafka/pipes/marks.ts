import type { Keeper } from '../../operators/pace.js';

const MOST_MARKS = 256;

/** Places in a source, each to be committed once the operators downstream have let go of all that came before it. */
export class Marks<Place> {
  readonly keepers = new Set<Keeper>();
  #marks: { place: Place; holds: (() => boolean)[] }[] = [];
  /** One batch in so many is marked, which keeps the marks few and evenly spread however long a window is. */
  #stride = 1;
  #batches = 0;

  /** Call once a batch has been delivered. */
  add(place: Place): void {
    if (++this.#batches < this.#stride) return;
    this.#batches = 0;
    this.#marks.push({ place, holds: [...this.keepers].flatMap((keeper) => keeper.hold?.() ?? []) });
    if (this.#marks.length < MOST_MARKS) return;
    this.#marks = this.#marks.filter((_, at) => at % 2);
    this.#stride *= 2;
  }

  /** The last place that has become safe, if any. */
  async takeSafe(): Promise<Place | undefined> {
    // Where an operator queues values unseen, no sink ever shows itself.
    if (![...this.keepers].some(({ isSink }) => isSink)) return undefined;
    for (const mark of this.#marks) mark.holds = mark.holds.filter((isReleased) => !isReleased());
    const safe = this.#marks.splice(0, 1 + this.#marks.findLastIndex(({ holds }) => holds.length === 0));
    if (this.#marks.length < MOST_MARKS / 4) this.#stride = Math.ceil(this.#stride / 2);
    // They joined in the order of the pipe, so what one hands on, the next is asked for.
    for (const keeper of this.keepers) await keeper.rest();
    return safe.at(-1)?.place;
  }
}
