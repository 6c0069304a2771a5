import { reachMs, type WindowSpec } from '../../windows/spec.js';

/** What one partition knows of a network's time. Times are -Infinity until known. */
export interface PartitionTime {
  /** The latest time that two different stations have reached. */
  agreedMs: number;
  /** The station that is furthest ahead, and the time of its last reading. */
  leader: string | undefined;
  leaderMs: number;
  /** The stretch of its own time for which the leader has been the only one heard. */
  soloFromMs: number;
  soloToMs: number;
}

const NEVER = -Infinity;

/** Two stations' word, or that of one that has been alone for a whole window. */
export function believedMs({ agreedMs, soloFromMs, soloToMs }: PartitionTime, spec: WindowSpec): number {
  return soloToMs - soloFromMs >= spec.windowMs ? Math.max(agreedMs, soloToMs) : agreedMs;
}

/**
 * Whether a time lies far beyond both the wall clock and a known event time. Going on from the event time is what lets
 * a simulation run into the future, and the margin is what lets a lone station be believed before it gets there.
 */
export function isFuture(timeMs: number, clockMs: number, nowMs: number, spec: WindowSpec): boolean {
  return clockMs > NEVER && timeMs > Math.max(clockMs, nowMs) + 2 * reachMs(spec);
}

/**
 * A network's event time within one partition. It depends on that partition's readings alone, so what it calls late
 * is the same whoever reads the partition, and whenever.
 *
 * Unlike an EventClock it holds no reading back: of two stations that disagree, a partition cannot tell the wrong one.
 */
export class PartitionClock {
  readonly #spec: WindowSpec;
  readonly #time: PartitionTime;

  constructor(spec: WindowSpec, time?: PartitionTime) {
    this.#spec = spec;
    this.#time = { agreedMs: NEVER, leader: undefined, leaderMs: NEVER, soloFromMs: NEVER, soloToMs: NEVER, ...time };
  }

  get timeMs(): number {
    return believedMs(this.#time, this.#spec);
  }

  snapshot(): PartitionTime {
    return { ...this.#time };
  }

  observe(station: string, timeMs: number): void {
    const time = this.#time;
    if (station === time.leader) {
      if (timeMs !== time.leaderMs) this.#extendSolo(Math.min(timeMs, time.leaderMs), Math.max(timeMs, time.leaderMs));
    } else {
      time.agreedMs = Math.max(time.agreedMs, Math.min(timeMs, time.leaderMs));
      time.soloFromMs = NEVER;
      time.soloToMs = NEVER;
      if (timeMs < time.leaderMs) return;
    }
    // The leader's last word counts, not its highest, so that it takes back a slip with its next reading.
    time.leader = station;
    time.leaderMs = timeMs;
  }

  /** A lone station needs two successive times to move on, or to start afresh somewhere else. */
  #extendSolo(earlierMs: number, laterMs: number): void {
    const time = this.#time;
    const reach = reachMs(this.#spec);
    if (earlierMs > time.soloToMs + reach || laterMs < time.soloToMs - reach) {
      time.soloFromMs = earlierMs;
      time.soloToMs = earlierMs;
    } else time.soloToMs = Math.max(time.soloToMs, earlierMs);
  }
}
