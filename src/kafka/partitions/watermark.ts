import { floorTo, reachMs, type WindowSpec } from '../../windows/spec.js';
import { believedMs, isFuture, type PartitionTime } from './clock.js';

export interface WatermarkState {
  readonly timeMs: number;
  readonly times: ReadonlyMap<string, PartitionTime>;
}

/** A value of event time, and the wall-clock time at which it was learnt. */
interface Stamped {
  readonly timeMs: number;
  readonly atMs: number;
}

/** The one partition that has been heard of late, and its lone station's time when that began. */
interface Solo {
  readonly partition: string;
  readonly fromMs: number;
  /** Believed once every other partition is known to have had nothing to add by then. */
  claim?: Stamped;
}

/**
 * Joins the clocks that the partitions keep for one network. Bins close when every partition has left them behind,
 * except that a partition whose time stands still is not waited for, once it is known to be caught up.
 *
 * "Caught up at T" means that all that the partition held at wall-clock time T has arrived here. A partition's own word
 * would not do: it may have been true when it was said, by an instance that has since died.
 */
export class PartitionWatermark {
  readonly #spec: WindowSpec;
  readonly #idleMs: number;
  readonly #times: Map<string, PartitionTime>;
  /** When each partition's time last moved on. */
  readonly #movedAtMs = new Map<string, number>();
  readonly #startedAtMs: number;
  /** The network's time at each step of a bin, oldest first. */
  #history: Stamped[] = [];
  #timeMs = -Infinity;
  #solo: Solo | undefined;

  constructor(spec: WindowSpec, idleMs: number, nowMs: number, state?: WatermarkState) {
    this.#spec = spec;
    this.#idleMs = idleMs;
    this.#startedAtMs = nowMs;
    this.#times = new Map(state?.times);
    this.#advanceTo(state?.timeMs ?? -Infinity, nowMs);
  }

  /** The latest time that two stations have reached, in whichever partitions. -Infinity until there is one. */
  get timeMs(): number {
    return this.#timeMs;
  }

  /** For a network that has fallen silent: its time, or else the earliest that any station claims. */
  get lastResortMs(): number {
    if (this.#timeMs > -Infinity || this.#times.size === 0) return this.#timeMs;
    return Math.min(...[...this.#times.values()].map(({ leaderMs }) => leaderMs));
  }

  snapshot(): WatermarkState {
    return { timeMs: this.#timeMs, times: new Map(this.#times) };
  }

  /** Takes a partition's time, after the sums that it had read by then. */
  report(partition: string, time: PartitionTime, nowMs: number): void {
    if (believedMs(time, this.#spec) > this.#believedMs(partition)) this.#movedAtMs.set(partition, nowMs);
    this.#times.set(partition, time);
    this.#advanceTo(time.agreedMs, nowMs);
    if (this.isFuture(time.leaderMs, time, nowMs)) return;
    this.#advanceTo(this.#sharedWithAnother(time), nowMs);
    this.#followSolo(partition, time, nowMs);
  }

  /** Catches the wrong clock that a partition could not, because it has no other station of this network. */
  isFuture(timeMs: number, { agreedMs, soloFromMs, soloToMs }: PartitionTime, nowMs: number): boolean {
    const knownMs = Math.max(this.#timeMs, agreedMs);
    if (!isFuture(timeMs, knownMs, nowMs, this.#spec)) return false;
    return (
      isFuture(soloFromMs, knownMs, nowMs, this.#spec) ||
      isFuture(timeMs, Math.max(knownMs, soloToMs), nowMs, this.#spec)
    );
  }

  /** The start of the first bin that must stay open. `caughtUpAtMs` has every partition; `closedMs` is the last result. */
  watermarkMs(caughtUpAtMs: ReadonlyMap<string, number>, closedMs: number): number {
    const allCaughtUpAtMs = Math.min(...caughtUpAtMs.values());
    if (this.#solo?.claim && this.#solo.claim.atMs <= allCaughtUpAtMs - this.#idleMs) {
      this.#advanceTo(this.#solo.claim.timeMs, this.#solo.claim.atMs);
      this.#solo.claim = undefined;
    }
    let timeMs = this.#timeMs;
    for (const [partition, atMs] of caughtUpAtMs) timeMs = Math.min(timeMs, this.#allowedMs(partition, atMs, closedMs));
    const watermarkMs = Math.max(closedMs, this.#watermarkAt(timeMs));
    this.#history = this.#history.filter((step) => this.#watermarkAt(step.timeMs) > watermarkMs);
    return watermarkMs;
  }

  /** How far one partition lets time go. One that is already behind the closed bins is not waited for by its time. */
  #allowedMs(partition: string, caughtUpAtMs: number, closedMs: number): number {
    const ownMs = this.#believedMs(partition);
    const idleFromMs = caughtUpAtMs - this.#idleMs;
    const isMoving = ownMs > -Infinity && (this.#movedAtMs.get(partition) ?? this.#startedAtMs) > idleFromMs;
    if (isMoving && ownMs >= closedMs) return ownMs;
    return Math.max(ownMs, this.#history.findLast(({ atMs }) => atMs <= idleFromMs)?.timeMs ?? -Infinity);
  }

  /** Leaders of different partitions are witnesses for each other, if their times are near. */
  #sharedWithAnother({ leader, leaderMs }: PartitionTime): number {
    let sharedMs = -Infinity;
    for (const other of this.#times.values()) {
      if (other.leader === leader || Math.abs(other.leaderMs - leaderMs) > reachMs(this.#spec)) continue;
      sharedMs = Math.max(sharedMs, Math.min(other.leaderMs, leaderMs));
    }
    return sharedMs;
  }

  /** A station that is the only one heard in the whole network for a window is believed by itself. */
  #followSolo(partition: string, { soloFromMs, soloToMs, leaderMs }: PartitionTime, nowMs: number): void {
    if (this.#solo?.partition !== partition) {
      this.#solo = { partition, fromMs: this.#times.size === 1 ? soloFromMs : leaderMs };
    }
    const isLongEnough = soloToMs - Math.max(this.#solo.fromMs, soloFromMs) >= this.#spec.windowMs;
    if (isLongEnough) this.#solo.claim ??= { timeMs: soloToMs, atMs: nowMs };
  }

  #advanceTo(timeMs: number, atMs: number): void {
    if (this.#watermarkAt(timeMs) > this.#watermarkAt(this.#timeMs)) this.#history.push({ timeMs, atMs });
    this.#timeMs = Math.max(this.#timeMs, timeMs);
  }

  #believedMs(partition: string): number {
    const time = this.#times.get(partition);
    return time ? believedMs(time, this.#spec) : -Infinity;
  }

  #watermarkAt(timeMs: number): number {
    return floorTo(timeMs - this.#spec.graceMs, this.#spec.binMs);
  }
}
