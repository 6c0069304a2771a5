import type { Frame, FrameWindow } from './frame.js';
import { Framer, type FramerState } from './framer.js';
import { type ClosedBin, OpenBins, type OpenBinsState } from './open-bins.js';
import type { Roster } from './roster.js';
import type { Limits } from './settings.js';
import type { WindowSpec } from './spec.js';

/** A bin that has just closed, with the next window to close. A bin without a single reading is passed over. */
export interface NetworkBin {
  readonly network: string;
  readonly bin: ClosedBin;
  readonly window: FrameWindow;
}

/** What the passing of time gives. A frame follows its last bin, unless silence cut it while that bin was open. */
export type Closed = NetworkBin | Frame;

export const isFrame = (closed: Closed): closed is Frame => !('bin' in closed);

export interface BinsState {
  readonly watermarkMs: number;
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

/** One network's bins, open and closed, and the frames cut from them. Its owner says when time has passed. */
export class NetworkBins {
  readonly open: OpenBins;
  readonly #network: string;
  readonly #spec: WindowSpec;
  readonly #limits: Limits;
  readonly #framer: Framer;
  #watermarkMs: number;
  #lateBeforeMs: number;

  constructor(network: string, spec: WindowSpec, limits: Limits, state?: BinsState) {
    this.#network = network;
    this.#spec = spec;
    this.#limits = limits;
    this.open = new OpenBins(state?.open);
    this.#framer = new Framer(network, spec, state?.framer);
    this.#watermarkMs = state?.watermarkMs ?? -Infinity;
    this.#lateBeforeMs = Math.max(this.#watermarkMs, this.#framer.neededFromMs);
  }

  /** Bins before this take no more readings. */
  get watermarkMs(): number {
    return this.#watermarkMs;
  }

  /** No window still to come takes a reading before this. */
  get lateBeforeMs(): number {
    return this.#lateBeforeMs;
  }

  /** No window still to come holds anything before this. */
  get neededFromMs(): number {
    return this.#framer.neededFromMs;
  }

  /** The end of the newest bin, open or closed. */
  get endMs(): number {
    const { binMs } = this.#spec;
    return Math.max(this.#framer.latestMs, (this.open.indicesBefore(Infinity).at(-1) ?? -Infinity) * binMs) + binMs;
  }

  snapshot(): BinsState {
    return { watermarkMs: this.#watermarkMs, open: this.open.snapshot(), framer: this.#framer.snapshot() };
  }

  /** Gives a channel its slot, or returns the limit that leaves no room for it. */
  admit(channel: Channel): keyof Limits | undefined {
    const { roster } = this.open;
    if (channel.roster === roster) return undefined;
    const { station, variable } = channel;
    const broken = roster.brokenLimit(station, variable, this.#spec.windowMs / this.#spec.binMs, this.#limits);
    if (broken) return broken;
    channel.roster = roster;
    channel.slot = roster.slotOf(station, variable);
    return undefined;
  }

  /** Closes the bins before `timeMs` and their frames, as they are drawn. The state may be saved between any two. */
  *closeBefore(timeMs: number): Generator<Closed> {
    const { windowMs, hopMs, binMs } = this.#spec;
    this.#watermarkMs = Math.max(this.#watermarkMs, timeMs);
    this.#lateBeforeMs = Math.max(this.#lateBeforeMs, timeMs);
    for (const index of this.open.indicesBefore(this.#watermarkMs / binMs)) {
      yield* this.#frames(index * binMs);
      const bin = this.open.close(index);
      this.#framer.add(bin);
      const startMs = this.#framer.nextStartMs;
      yield { network: this.#network, bin, window: { startMs, endMs: startMs + windowMs, hopMs, binMs } };
    }
    yield* this.#frames(this.#watermarkMs);
  }

  /**
   * The frames up to the first that holds `clockMs`, as far as they are over by the wall clock. Their bins stay open, so
   * readings that still come count in later windows.
   */
  *idleFrames(clockMs: number, nowMs: number): Generator<Frame> {
    const endByMs = nowMs - this.#spec.graceMs;
    if (clockMs === -Infinity || !this.#framer.mayCut(endByMs, clockMs)) return;
    for (const index of this.open.indicesBefore(Infinity)) this.#framer.add(this.open.peek(index));
    yield* this.#frames(endByMs, clockMs);
  }

  /** Closes every bin, and cuts frames up to the first that holds the last. */
  *closeAll(): Generator<Closed> {
    const last = this.open.indicesBefore(Infinity).at(-1) ?? -Infinity;
    yield* this.closeBefore((last + 1) * this.#spec.binMs);
    yield* this.#frames(Infinity, this.#framer.latestMs);
  }

  *#frames(endByMs: number, throughMs?: number): Generator<Frame> {
    for (const frame of this.#framer.frames(endByMs, throughMs)) {
      const { neededFromMs } = this.#framer;
      this.#lateBeforeMs = Math.max(this.#lateBeforeMs, neededFromMs);
      this.open.forgetSilentSince((neededFromMs - this.#spec.hopMs) / this.#spec.binMs);
      yield frame;
    }
  }
}
