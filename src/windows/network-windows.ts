import type { ReadingBatch, Series } from '../readings/batch.js';
import { type ClockState, EventClock } from './event-clock.js';
import { type BinsState, type Channel, type Channels, type Closed, NetworkBins } from './network-bins.js';
import { type HeldReading, Quarantine } from './quarantine.js';
import type { Roster } from './roster.js';
import type { Limits } from './settings.js';
import { floorTo, reachMs, type WindowSpec } from './spec.js';
import type { OnNotice, Subject } from './treatments/treater.js';

/** A reading that no window will hold: it came too late, its time was never confirmed, or it broke a limit. */
export interface Drop extends Series {
  readonly reason: 'late' | 'future' | keyof Limits;
  readonly timeMs: number;
  readonly value: number;
}

export interface WindowOptions {
  readonly spec: WindowSpec;
  readonly limits: Limits;
  onDrop(drop: Drop): void;
  onNotice?: OnNotice;
}

export interface NetworkState extends BinsState {
  readonly clock: ClockState;
  readonly held: readonly HeldReading[];
}

/** Takes one network's readings to closed bins and frames. */
export class NetworkWindows {
  readonly #network: string;
  readonly #options: WindowOptions;
  readonly #clock: EventClock;
  readonly #quarantine: Quarantine;
  readonly #bins: NetworkBins;

  constructor(network: string, options: WindowOptions, state?: NetworkState) {
    this.#network = network;
    this.#options = options;
    this.#clock = new EventClock(options.spec, state?.clock);
    this.#quarantine = new Quarantine(options.spec, state?.held);
    this.#bins = new NetworkBins(network, options.spec, options.limits, state, options.onNotice);
  }

  /** Bins before this are closed. It trails the clock by the grace. */
  get watermarkMs(): number {
    return this.#bins.watermarkMs;
  }

  get roster(): Roster {
    return this.#bins.open.roster;
  }

  get subjects(): ReadonlyMap<string, Subject> {
    return this.#bins.treater.subjects;
  }

  snapshot(): NetworkState {
    return { ...this.#bins.snapshot(), clock: this.#clock.snapshot(), held: this.#quarantine.snapshot() };
  }

  /** As `Windower.hold`. Readings in quarantine have no time yet, so the test should be asked often. */
  hold(): () => boolean {
    const clockMs = this.#clock.timeMs;
    let endMs: number | undefined;
    const isReleased = () => {
      if (this.#quarantine.firstArrivalMs > clockMs) endMs ??= this.#bins.endMs;
      return endMs !== undefined && this.#bins.neededFromMs >= endMs;
    };
    isReleased();
    return isReleased;
  }

  /** Takes a reading. Returns true if the watermark is due to move; {@link advance} must then come next. */
  add(channel: Channel, timeMs: number, value: number): boolean {
    if (timeMs < this.#bins.lateBeforeMs) this.#drop('late', channel, timeMs, value);
    else if (this.#clock.observe(channel.station, timeMs)) this.#bin(channel, timeMs, value);
    else this.#hold(channel, timeMs, value);
    const { binMs, graceMs } = this.#options.spec;
    return this.#clock.timeMs - graceMs - binMs >= this.#bins.watermarkMs && this.#clock.timeMs > -Infinity;
  }

  /**
   * After an `add` that returned false: takes the readings from `first` on for as long as they are this network's, and
   * leave its clock as it is. Returns the first that needs `add`.
   */
  addRun(channels: Channels, batch: ReadingBatch, first: number): number {
    const { timeMs, isSteady, leader } = this.#clock;
    const isRun = isSteady && first < batch.series.length && batch.timesMs[first] <= timeMs;
    return isRun ? this.#bins.addRun(channels, batch, first, timeMs, leader) : first;
  }

  /** Closes the bins and windows that the clock has left behind. */
  *advance(): Generator<Closed> {
    const { binMs, graceMs } = this.#options.spec;
    this.#release();
    this.#dropHeld(({ arrivalMs }) => this.#clock.timeMs - arrivalMs > graceMs + binMs);
    yield* this.#bins.closeBefore(floorTo(this.#clock.timeMs - graceMs, binMs));
  }

  /** For a network that has fallen silent: cuts the windows up to its clock that are over by the wall clock too. */
  *closeIdle(nowMs: number): Generator<Closed> {
    const resortMs = this.#quarantine.lastResortMs(this.#clock.timeMs);
    if (resortMs !== undefined && resortMs <= nowMs) this.#jumpTo(resortMs);
    yield* this.#bins.idleFrames(this.#clock.timeMs, nowMs);
  }

  /** At the end of the input: cuts windows up to the first that holds the last reading. */
  *finish(): Generator<Closed> {
    const resort = () => this.#quarantine.lastResortMs(this.#clock.timeMs);
    for (let timeMs = resort(); timeMs !== undefined; timeMs = resort()) this.#jumpTo(timeMs);
    this.#dropHeld(() => true);
    yield* this.#bins.closeAll();
  }

  #bin(channel: Channel, timeMs: number, value: number): void {
    const broken = this.#bins.admit(channel);
    if (broken) this.#drop(broken, channel, timeMs, value);
    else this.#bins.add(channel, timeMs, value);
  }

  #hold({ station, variable, unit }: Channel, timeMs: number, value: number): void {
    const reading = { station, variable, unit, timeMs, value, arrivalMs: this.#clock.timeMs };
    if (!this.#quarantine.hold(reading)) this.#drop('future', reading, timeMs, value);
    const agreedMs = this.#quarantine.agreedTimeMs(reading, this.#bins.open.roster.stationCount);
    if (agreedMs !== undefined) this.#jumpTo(agreedMs);
  }

  #jumpTo(timeMs: number): void {
    this.#clock.advanceTo(timeMs);
    this.#release();
  }

  /** Bins the held readings that the clock has come near. They arrived in time, so none is late. */
  #release(): void {
    if (this.#quarantine.isEmpty) return;
    const nearMs = this.#clock.timeMs + reachMs(this.#options.spec);
    for (const { station, variable, unit, timeMs, value } of this.#quarantine.take((held) => held.timeMs <= nearMs)) {
      this.#clock.observe(station, timeMs);
      this.#bin({ station, variable, unit, slot: -1 }, timeMs, value);
    }
  }

  #dropHeld(test: (reading: HeldReading) => boolean): void {
    for (const reading of this.#quarantine.take(test)) this.#drop('future', reading, reading.timeMs, reading.value);
  }

  #drop(reason: Drop['reason'], { station, variable }: Omit<Series, 'network'>, timeMs: number, value: number): void {
    this.#options.onDrop({ reason, network: this.#network, station, variable, timeMs, value });
  }
}
