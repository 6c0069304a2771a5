import type { Series } from '../readings/batch.js';
import { type ClockState, EventClock } from './event-clock.js';
import type { Frame } from './frame.js';
import { Framer, type FramerState } from './framer.js';
import { OpenBins, type OpenBinsState } from './open-bins.js';
import { type HeldReading, Quarantine } from './quarantine.js';
import type { Roster } from './roster.js';
import type { Limits } from './settings.js';
import { floorTo, reachMs, type WindowSpec } from './spec.js';

/** A reading that no window will hold: it came after the grace, its time was never confirmed, or it broke a limit. */
export interface Drop extends Series {
  readonly reason: 'late' | 'future' | keyof Limits;
  readonly timeMs: number;
  readonly value: number;
}

export interface WindowOptions {
  readonly spec: WindowSpec;
  readonly limits: Limits;
  onDrop(drop: Drop): void;
}

export interface NetworkState {
  readonly watermarkMs: number;
  readonly clock: ClockState;
  readonly held: readonly HeldReading[];
  readonly open: OpenBinsState;
  readonly framer: FramerState;
}

/** A series with its slot in the open bins, which holds for as long as `roster` is the current one. */
export interface Channel {
  readonly station: string;
  readonly variable: string;
  roster?: Roster;
  slot: number;
}

/** Takes one network's readings to frames. */
export class NetworkWindows {
  readonly #network: string;
  readonly #options: WindowOptions;
  readonly #clock: EventClock;
  readonly #quarantine: Quarantine;
  readonly #open: OpenBins;
  readonly #framer: Framer;
  #watermarkMs: number;
  #lateBeforeMs: number;

  constructor(network: string, options: WindowOptions, state?: NetworkState) {
    this.#network = network;
    this.#options = options;
    this.#clock = new EventClock(options.spec, state?.clock);
    this.#quarantine = new Quarantine(options.spec, state?.held);
    this.#open = new OpenBins(state?.open);
    this.#framer = new Framer(network, options.spec, state?.framer);
    this.#watermarkMs = state?.watermarkMs ?? -Infinity;
    this.#lateBeforeMs = Math.max(this.#watermarkMs, this.#framer.neededFromMs);
  }

  /** Bins before this are closed. It trails the clock by the grace. */
  get watermarkMs(): number {
    return this.#watermarkMs;
  }

  snapshot(): NetworkState {
    return {
      watermarkMs: this.#watermarkMs,
      clock: this.#clock.snapshot(),
      held: this.#quarantine.snapshot(),
      open: this.#open.snapshot(),
      framer: this.#framer.snapshot(),
    };
  }

  /** Takes a reading. Returns true if the watermark is due to move; {@link advance} must then come next. */
  add(channel: Channel, timeMs: number, value: number): boolean {
    if (timeMs < this.#lateBeforeMs) this.#drop('late', channel, timeMs, value);
    else if (this.#clock.observe(channel.station, timeMs)) this.#bin(channel, timeMs, value);
    else this.#hold(channel, timeMs, value);
    const { binMs, graceMs } = this.#options.spec;
    return this.#clock.timeMs - graceMs - binMs >= this.#watermarkMs && this.#clock.timeMs > -Infinity;
  }

  /** Closes the bins and windows that the clock has left behind. */
  *advance(): Generator<Frame> {
    const { binMs, graceMs } = this.#options.spec;
    this.#release();
    this.#dropHeld(({ arrivalMs }) => this.#clock.timeMs - arrivalMs > graceMs + binMs);
    this.#closeBinsBefore(floorTo(this.#clock.timeMs - graceMs, binMs));
    yield* this.#frames(this.#watermarkMs);
  }

  /**
   * For a network that has fallen silent: cuts the windows up to its clock that are over by the wall clock too. Their
   * bins stay open, so readings that still come count in later windows.
   */
  *closeIdle(nowMs: number): Generator<Frame> {
    const resortMs = this.#quarantine.lastResortMs(this.#clock.timeMs);
    if (resortMs !== undefined && resortMs <= nowMs) this.#jumpTo(resortMs);
    if (this.#clock.timeMs === -Infinity) return;
    for (const index of this.#open.indicesBefore(Infinity)) this.#framer.add(this.#open.peek(index));
    yield* this.#frames(nowMs - this.#options.spec.graceMs, this.#clock.timeMs);
  }

  /** At the end of the input: cuts windows up to the first that holds the last reading. */
  *finish(): Generator<Frame> {
    const resort = () => this.#quarantine.lastResortMs(this.#clock.timeMs);
    for (let timeMs = resort(); timeMs !== undefined; timeMs = resort()) this.#jumpTo(timeMs);
    this.#dropHeld(() => true);
    const last = this.#open.indicesBefore(Infinity).at(-1) ?? -Infinity;
    this.#closeBinsBefore((last + 1) * this.#options.spec.binMs);
    yield* this.#frames(Infinity, this.#framer.latestMs);
  }

  #bin(channel: Channel, timeMs: number, value: number): void {
    const { spec, limits } = this.#options;
    const { roster } = this.#open;
    if (channel.roster !== roster) {
      const broken = roster.brokenLimit(channel.station, channel.variable, spec.windowMs / spec.binMs, limits);
      if (broken) {
        this.#drop(broken, channel, timeMs, value);
        return;
      }
      channel.roster = roster;
      channel.slot = roster.slotOf(channel.station, channel.variable);
    }
    this.#open.add(channel.slot, Math.floor(timeMs / spec.binMs), value, 1);
  }

  #hold({ station, variable }: Channel, timeMs: number, value: number): void {
    const reading = { station, variable, timeMs, value, arrivalMs: this.#clock.timeMs };
    if (!this.#quarantine.hold(reading)) this.#drop('future', reading, timeMs, value);
    const agreedMs = this.#quarantine.agreedTimeMs(reading, this.#open.roster.stationCount);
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
    for (const { station, variable, timeMs, value } of this.#quarantine.take((held) => held.timeMs <= nearMs)) {
      this.#clock.observe(station, timeMs);
      this.#bin({ station, variable, slot: -1 }, timeMs, value);
    }
  }

  #dropHeld(test: (reading: HeldReading) => boolean): void {
    for (const reading of this.#quarantine.take(test)) this.#drop('future', reading, reading.timeMs, reading.value);
  }

  #drop(reason: Drop['reason'], { station, variable }: Omit<Series, 'network'>, timeMs: number, value: number): void {
    this.#options.onDrop({ reason, network: this.#network, station, variable, timeMs, value });
  }

  #closeBinsBefore(timeMs: number): void {
    this.#watermarkMs = Math.max(this.#watermarkMs, timeMs);
    this.#lateBeforeMs = Math.max(this.#lateBeforeMs, timeMs);
    for (const index of this.#open.indicesBefore(timeMs / this.#options.spec.binMs)) {
      this.#framer.add(this.#open.close(index));
    }
  }

  *#frames(endByMs: number, throughMs?: number): Generator<Frame> {
    for (const frame of this.#framer.frames(endByMs, throughMs)) {
      const { neededFromMs } = this.#framer;
      this.#lateBeforeMs = Math.max(this.#lateBeforeMs, neededFromMs);
      this.#open.forgetSilentSince((neededFromMs - this.#options.spec.hopMs) / this.#options.spec.binMs);
      yield frame;
    }
  }
}
