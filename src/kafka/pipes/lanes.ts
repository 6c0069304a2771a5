import type { ReadingBatch } from '../../readings/batch.js';
import { BatchBuilder } from '../../readings/builder.js';
import type { Fetched } from '../client/record-batches.js';
import type { Decoded } from '../messages/decode.js';

/** The readings of one message. */
interface Waiting {
  readonly offset: number;
  readonly batch: ReadingBatch;
  readonly from: number;
  readonly to: number;
}

/** A lane's time is the earliest of this many messages, so that one wrong clock does not hold its partition back. */
const LOOKAHEAD = 8;
const BATCH_READINGS = 4096;

/** What has been fetched from one partition and not yet passed on. */
export class Lane {
  #waiting: Waiting[] = [];
  #at = 0;
  /** When each end of the partition that is still ahead was first seen. */
  readonly #ends: { end: number; atMs: number }[] = [];
  #isCaughtUp = false;
  fetchedAtMs = -Infinity;

  /** @param fetchFrom The offset after all that was fetched. */
  constructor(public fetchFrom: number) {}

  /** The offset after all that was passed on. */
  get position(): number {
    return this.head?.offset ?? this.fetchFrom;
  }

  get head(): Waiting | undefined {
    return this.#waiting[this.#at];
  }

  get isShort(): boolean {
    return this.#waiting.length - this.#at < LOOKAHEAD;
  }

  /** Whether it has to be fetched before its time is known. */
  get isBehind(): boolean {
    return this.isShort && !this.#isCaughtUp;
  }

  get timeMs(): number {
    let timeMs = Infinity;
    for (const { batch, from } of this.#waiting.slice(this.#at, this.#at + LOOKAHEAD)) {
      timeMs = Math.min(timeMs, batch.timesMs[from]);
    }
    return timeMs;
  }

  /** Since when the head has been known to be in the partition. */
  get knownSinceMs(): number {
    return this.#ends.find(({ end }) => end > this.position)?.atMs ?? Infinity;
  }

  /** Takes a fetch, after which the partition's reader stood at `position` of `end`. */
  add(
    messages: readonly Fetched[],
    { batch, starts }: Decoded,
    read: { position: number; end: number },
    nowMs: number,
  ) {
    const fetched = messages.map(({ offset }, m) => ({ offset, batch, from: starts[m], to: starts[m + 1] }));
    this.#waiting = this.#waiting.slice(this.#at).concat(fetched.filter(({ from, to }) => from < to));
    this.#at = 0;
    this.fetchFrom = read.position;
    this.#isCaughtUp = read.position >= read.end;
    this.fetchedAtMs = nowMs;
    while (this.#ends[0]?.end <= this.position) this.#ends.shift();
    if (read.end !== this.#ends.at(-1)?.end) this.#ends.push({ end: read.end, atMs: nowMs });
  }

  shift(): void {
    this.#at++;
  }
}

/**
 * Merges partitions by event time, since the windows that follow keep one clock for a network. A partition that lags is
 * waited for, and one that is read to its end until a message has waited `patienceMs` for it.
 */
export class Merger {
  readonly #builder = new BatchBuilder();
  /** For each catalog of the lanes, the places of its series in the builder's. */
  #places = new WeakMap<object, number[]>();

  constructor(private readonly patienceMs: number) {}

  /** The next readings in order, if there are any before some lane has to be fetched. */
  take(lanes: readonly Lane[]): ReadingBatch | undefined {
    const times = lanes.map((lane) => lane.timeMs);
    let isBehind = lanes.some((lane) => lane.isBehind);
    while (!isBehind && this.#builder.length < BATCH_READINGS) {
      const next = times.indexOf(Math.min(...times));
      const lane = lanes[next];
      const emptyAtMs = lanes.reduce((ms, { head, fetchedAtMs }) => (head ? ms : Math.min(ms, fetchedAtMs)), Infinity);
      if (!lane?.head || emptyAtMs < lane.knownSinceMs + this.patienceMs) break;
      this.#append(lane.head);
      lane.shift();
      times[next] = lane.timeMs;
      isBehind = lane.isBehind;
    }
    if (this.#builder.length === 0) return undefined;
    const batch = this.#builder.take();
    if (batch.catalog !== this.#builder.catalog) this.#places = new WeakMap();
    return batch;
  }

  #append({ batch: { catalog, series, timesMs, values }, from, to }: Waiting): void {
    const places = this.#places.get(catalog) ?? [];
    this.#places.set(catalog, places);
    for (let i = from; i < to; i++) {
      const { network, station, variable } = catalog[series[i]];
      places[series[i]] ??= this.#builder.indexOf(network, station, variable);
      this.#builder.add(places[series[i]], timesMs[i], values[i]);
    }
  }
}
