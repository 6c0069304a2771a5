import { median } from '../math/median.js';
import { reachMs, type WindowSpec } from './spec.js';

export interface HeldReading {
  readonly station: string;
  readonly variable: string;
  readonly unit?: string;
  readonly timeMs: number;
  readonly value: number;
  /** The network's clock when it arrived. */
  readonly arrivalMs: number;
}

/** Held readings that lie in one stretch of time. */
interface Group {
  readonly stations: Set<string>;
  earliestMs: number;
  /** The first of its readings to arrive since the clock last moved. */
  opening: HeldReading;
}

const CAPACITY = 100_000;
/** With the rest of the network silent, this many held readings over a window's length are believed without a quorum. */
const PERSISTENCE = 1000;

/**
 * Readings from far ahead of a network's clock. They are either a wrong clock or the first after a long silence, and
 * wait here until the other stations show which: by joining them, or by going on at the old time.
 */
export class Quarantine {
  readonly #spec: WindowSpec;
  #held: HeldReading[] = [];
  #groups = new Map<number, Group>();

  constructor(spec: WindowSpec, held: readonly HeldReading[] = []) {
    this.#spec = spec;
    for (const reading of held) this.hold(reading);
  }

  get isEmpty(): boolean {
    return this.#held.length === 0;
  }

  get firstArrivalMs(): number {
    return this.#held[0]?.arrivalMs ?? Infinity;
  }

  snapshot(): HeldReading[] {
    return [...this.#held];
  }

  /** Returns false if there is no room. */
  hold(reading: HeldReading): boolean {
    if (this.#held.length >= CAPACITY) return false;
    this.#held.push(reading);
    const key = this.#keyOf(reading.timeMs);
    const group = this.#groups.get(key) ?? { stations: new Set(), earliestMs: Infinity, opening: reading };
    if (group.opening.arrivalMs !== reading.arrivalMs) group.opening = reading;
    group.stations.add(reading.station);
    group.earliestMs = Math.min(group.earliestMs, reading.timeMs);
    this.#groups.set(key, group);
    return true;
  }

  /** The time to which the clock may jump, now that `latest` is held, in a network known to have `stations`. */
  agreedTimeMs(latest: HeldReading, stations: number): number | undefined {
    const group = this.#groups.get(this.#keyOf(latest.timeMs));
    if (!group) return undefined;
    const quorum = Math.min(PERSISTENCE, Math.max(2, stations / 4));
    if (group.stations.size >= quorum) return group.earliestMs;

    // Short of a quorum, only a clock that has stood still all the while gives way. An unset one has its own rule.
    const opening = this.#groups.get(this.#keyOf(latest.timeMs) - 1)?.opening;
    if (opening?.arrivalMs !== latest.arrivalMs || latest.arrivalMs === -Infinity) return undefined;
    const coversWindow = latest.timeMs - opening.timeMs >= this.#spec.windowMs;
    const isPersistent = this.#held.at(-PERSISTENCE)?.arrivalMs === latest.arrivalMs;
    return coversWindow && (stations <= 1 || isPersistent) ? latest.timeMs : undefined;
  }

  /** When nothing more is coming, two stations are agreement enough, and so is anything at all for an unset clock. */
  lastResortMs(clockMs: number): number | undefined {
    if (this.isEmpty) return undefined;
    if (clockMs === -Infinity) return median(this.#held.map(({ timeMs }) => timeMs));
    return [...this.#groups.values()].find(({ stations }) => stations.size >= 2)?.earliestMs;
  }

  /** Removes and returns the readings that pass `test`, in order of arrival. */
  take(test: (reading: HeldReading) => boolean): HeldReading[] {
    const taken = this.#held.filter(test);
    if (taken.length === 0) return taken;
    const kept = this.#held.filter((reading) => !test(reading));
    this.#held = [];
    this.#groups = new Map();
    for (const reading of kept) this.hold(reading);
    return taken;
  }

  #keyOf(timeMs: number): number {
    return Math.floor(timeMs / reachMs(this.#spec));
  }
}
