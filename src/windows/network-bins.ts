import { withinFloat32 } from '../math/float32.js';
import type { ReadingBatch } from '../readings/batch.js';
import { type Conversion, converted } from '../readings/unit-book.js';
import { mergedBins, patchedBin, withoutRows } from './closed-bins.js';
import { addExactly } from './exact-sum.js';
import type { Frame, FrameWindow } from './frame.js';
import { Framer, type FramerState } from './framer.js';
import { type ClosedBin, OpenBins, type OpenBinsState, type Wanted } from './open-bins.js';
import type { Roster } from './roster.js';
import type { Limits } from './settings.js';
import { lateBeforeMs, type WindowSpec } from './spec.js';
import type { Patch } from './treatments/course.js';
import type { Tap } from './treatments/doubts.js';
import { AREA, FIRST_MS, LAST, LAST_MS, markOf } from './treatments/marks.js';
import { type OnNotice, type Subject, Treater } from './treatments/treater.js';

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
  /** The newest bin that has closed, and the newest that has been given out. This and the rest are absent in version 1. */
  readonly progress?: { readonly closedIndex: number; readonly toldIndex: number };
  readonly treater?: ReadonlyMap<string, unknown>;
}

/** A series with its place in the open bins, which holds for as long as `roster` is the current one. */
export interface Channel {
  readonly station: string;
  readonly variable: string;
  readonly unit?: string;
  roster?: Roster;
  slot: number;
  subject?: Subject;
  conversion?: Conversion;
  tap?: Tap;
}

/** By series of a catalog. Series may share a channel, but each has its own slot and its station's number on the roster. */
export interface Channels {
  readonly channels: readonly (Channel | undefined)[];
  readonly slots: Int32Array;
  readonly stationNumbers: Int32Array;
}

/** Readings of one series in one bin that were summed elsewhere. */
export interface Summed {
  readonly index: number;
  readonly sum: number;
  readonly error: number;
  readonly count: number;
  readonly mark: Float64Array | undefined;
}

/**
 * One network's bins, open and closed, and the frames cut from them. Its owner says when time has passed. A late reading
 * opens its bin again, and is merged into the closed one before the next frame.
 */
export class NetworkBins {
  readonly open: OpenBins;
  readonly treater: Treater;
  readonly #network: string;
  readonly #spec: WindowSpec;
  readonly #limits: Limits;
  readonly #framer: Framer;
  #watermarkMs: number;
  #lateBeforeMs = -Infinity;
  #closedIndex: number;
  #toldIndex: number;

  constructor(network: string, spec: WindowSpec, limits: Limits, state?: BinsState, onNotice: OnNotice = () => {}) {
    this.#network = network;
    this.#spec = spec;
    this.#limits = limits;
    this.open = new OpenBins(state?.open);
    this.#framer = new Framer(network, spec, state?.framer);
    this.#watermarkMs = state?.watermarkMs ?? -Infinity;
    this.#closedIndex =
      state?.progress?.closedIndex ?? state?.open.lastBins.reduce((a, b) => Math.max(a, b), -Infinity) ?? -Infinity;
    this.#toldIndex = state?.progress?.toldIndex ?? this.#closedIndex;
    this.treater = new Treater(spec, onNotice, this.#closedIndex, state?.treater ?? this.open.roster.variables);
    this.#noteTime();
  }

  /** Bins before this are closed. */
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

  snapshot(): Required<BinsState> {
    return {
      watermarkMs: this.#watermarkMs,
      open: this.open.snapshot(),
      framer: this.#framer.snapshot(),
      progress: { closedIndex: this.#closedIndex, toldIndex: this.#toldIndex },
      treater: this.treater.snapshot(),
    };
  }

  /** Gives a channel its place, or returns the limit that leaves no room for it. */
  admit(channel: Channel): keyof Limits | undefined {
    const { roster } = this.open;
    if (channel.roster === roster) return undefined;
    const { station } = channel;
    const conversion = this.treater.conversionOf(channel.variable, channel.unit);
    const { variable, factor, offset } = conversion;
    const broken = roster.brokenLimit(station, variable, this.#spec.windowMs / this.#spec.binMs, this.#limits);
    if (broken) return broken;
    channel.roster = roster;
    channel.slot = roster.slotOf(station, variable);
    channel.conversion = factor === 1 && offset === 0 ? undefined : conversion;
    channel.subject = this.treater.subjectOf(variable, this.#closedIndex);
    channel.tap = channel.subject.doubts?.tapOf(station);
    return undefined;
  }

  /** Takes a reading of a channel that has been admitted. */
  add({ slot, subject, conversion, tap }: Channel, timeMs: number, written: number): void {
    const index = Math.floor(timeMs / this.#spec.binMs);
    const value = conversion ? converted(written, conversion) : written;
    if (subject?.course) this.open.mark(slot, index, markOf(timeMs, value, 1, subject.isAngular), subject.isAngular);
    tap?.add(timeMs, value);
    this.open.add(slot, index, value, 1);
  }

  /**
   * As `add`, for readings from `first` on that are neither late nor after `untilMs`, of admitted channels and not of the
   * station `except`. Returns the first that is not so.
   */
  addRun(all: Channels, batch: ReadingBatch, first: number, untilMs: number, except: string | undefined): number {
    const { channels, slots, stationNumbers } = all;
    const { series, timesMs, values } = batch;
    const { roster } = this.open;
    if (channels[series[first]]?.roster !== roster) return first;
    const excepted = except === undefined ? -1 : roster.numberOf(except);
    let { sums, errors, counts } = this.open.recent;
    let lastMs = Number.NaN;
    let i = first;
    for (; i < series.length; i++) {
      const channel = channels[series[i]];
      if (channel === undefined || channel.roster !== roster || stationNumbers[series[i]] === excepted) break;
      const slot = slots[series[i]];
      if (timesMs[i] === lastMs && slot < sums.length && !channel.conversion && !channel.subject?.course) {
        channel.tap?.add(lastMs, values[i]);
        addExactly(sums, errors, slot, values[i]);
        counts[slot]++;
      } else {
        lastMs = timesMs[i];
        if (!(lastMs <= untilMs && lastMs >= this.#lateBeforeMs)) break;
        channel.slot = slot;
        this.add(channel, lastMs, values[i]);
        ({ sums, errors, counts } = this.open.recent);
      }
    }
    return i;
  }

  addSummed({ slot, subject, conversion, tap }: Channel, { index, sum, error, count, mark }: Summed): void {
    const { factor = 1, offset = 0 } = conversion ?? {};
    const isAngular = subject?.isAngular ?? false;
    const own = mark?.slice() ?? markOf(index * this.#spec.binMs, sum / count, count, isAngular);
    if (!isAngular) {
      own[LAST] = factor * own[LAST] + offset;
      own[AREA] = factor * own[AREA] + offset * (own[LAST_MS] - own[FIRST_MS]);
      tap?.add(own[LAST_MS], own[LAST]);
    }
    if (subject?.course) this.open.mark(slot, index, own, isAngular);
    this.open.add(slot, index, conversion ? count * withinFloat32((factor * sum) / count + offset) : sum, count);
    if (!conversion) this.open.add(slot, index, error, 0);
  }

  /** Closes the bins before `timeMs` and their frames, as they are drawn. The state may be saved between any two. */
  *closeBefore(timeMs: number): Generator<Closed> {
    const { binMs } = this.#spec;
    this.#watermarkMs = Math.max(this.#watermarkMs, timeMs);
    this.#noteTime();
    this.#mergeLate();
    yield* this.#heldBack();
    const due = this.open.indicesBefore(this.#watermarkMs / binMs).reverse();
    for (;;) {
      const isHeld = this.treater.reachesPast(this.#firstNeeded, this.#closedIndex);
      const index = isHeld ? this.#closedIndex + 1 : (due.at(-1) ?? Infinity);
      if (index * binMs >= this.#watermarkMs) break;
      // A window that is due may show a variable to be held, which fills the bins before this one.
      if (this.#framer.isDue(index * binMs)) yield* this.#frames(index * binMs);
      else {
        if (index === due.at(-1)) due.pop();
        yield* this.#close(index);
      }
    }
    yield* this.#frames(this.#watermarkMs);
  }

  /**
   * The frames up to the first that holds `clockMs`, as far as they are over by the wall clock. Their bins stay open, so
   * readings that still come count in later windows.
   */
  *idleFrames(clockMs: number, nowMs: number): Generator<Closed> {
    const endByMs = nowMs - this.#spec.graceMs;
    if (clockMs === -Infinity || !this.#framer.mayCut(endByMs, clockMs)) return;
    this.#mergeLate();
    yield* this.#frames(endByMs, clockMs, () => this.#preview());
  }

  /** Closes every bin, and cuts frames up to the first that holds the last. */
  *closeAll(): Generator<Closed> {
    const last = this.open.indicesBefore(Infinity).at(-1) ?? -Infinity;
    yield* this.closeBefore((last + 1) * this.#spec.binMs);
    yield* this.#frames(Infinity, this.#framer.latestMs);
  }

  get #firstNeeded(): number {
    return this.#framer.neededFromMs / this.#spec.binMs;
  }

  readonly #wanted: Wanted = (variable) => {
    const { treatment = 'level', course } = this.treater.subjects.get(variable) ?? {};
    return { row: treatment === 'level', trace: course !== undefined };
  };

  #noteTime(): void {
    this.#lateBeforeMs = Math.max(lateBeforeMs(this.#spec, this.#watermarkMs), this.#framer.neededFromMs);
  }

  /** Takes a bin's sums out of the open ones. Its traces go to their courses, and its means are returned. */
  #take(index: number): ClosedBin {
    const { bin, traces } = this.open.close(index, this.#wanted, this.#spec.takesLate ?? false);
    for (const [variable, trace] of traces) {
      const subject = this.treater.subjects.get(variable);
      subject?.course?.add(index, trace, subject.isAngular);
    }
    return bin;
  }

  #mergeLate(): void {
    const indices = this.open.indicesBefore(this.#closedIndex + 1);
    for (const index of indices) this.#framer.add(mergedBins(this.#binAt(index), this.#take(index)));
    if (indices.length > 0) this.#treat([]);
  }

  *#close(index: number): Generator<NetworkBin> {
    const means = this.#take(index);
    this.#closedIndex = index;
    this.#framer.add(means);
    const changed = this.treater.decide();
    const patches = this.#treat(changed).filter((patch) => patch.index === index);
    if (this.#framer.hasCut && index < this.#firstNeeded) {
      // Silence has cut every window of this bin, so the framer did not keep it.
      yield* this.#tell(patches.reduce(patchedBin, withoutRows(means, changed)));
    } else yield* this.#heldBack();
  }

  /** Brings the closed bins up to date with the treatments. `changed` has the variables that are levels no longer. */
  #treat(changed: readonly string[]): Patch[] {
    const patches = this.treater.advance(this.#firstNeeded, this.#closedIndex);
    const stripped = changed.length > 0 ? this.#framer.bins.map((bin) => withoutRows(bin, changed)) : [];
    this.#patch(patches, new Map(stripped.map((bin) => [bin.index, bin])));
    return patches;
  }

  #preview(): void {
    const open = this.open.indicesBefore(Infinity).map((index) => this.open.peek(index, this.#wanted));
    for (const { bin } of open) this.#framer.add(bin);
    const traces = new Map(open.map(({ bin, traces }) => [bin.index, traces]));
    this.#patch(this.treater.preview(this.#firstNeeded, this.#closedIndex, traces));
  }

  #patch(patches: readonly Patch[], bins = new Map<number, ClosedBin>()): void {
    for (const patch of patches)
      bins.set(patch.index, patchedBin(bins.get(patch.index) ?? this.#binAt(patch.index), patch));
    for (const bin of bins.values()) this.#framer.add(bin);
  }

  #binAt(index: number): ClosedBin {
    const { stations } = this.open.roster.layout;
    return this.#framer.bins.findLast((bin) => bin.index === index) ?? { index, stations, rows: new Map() };
  }

  /** The closed bins not yet given out. A new network's wait until it is decided what its variables are. */
  *#heldBack(): Generator<NetworkBin> {
    if (this.#toldIndex === -Infinity && this.treater.undecided.length > 0) return;
    const { bins } = this.#framer;
    const untold = bins.slice(bins.findLastIndex(({ index }) => index <= this.#toldIndex) + 1);
    for (const bin of untold) if (bin.index <= this.#closedIndex) yield* this.#tell(bin);
  }

  *#tell(closed: ClosedBin): Generator<NetworkBin> {
    const { windowMs, hopMs, binMs } = this.#spec;
    const [bin, startMs] = [withoutRows(closed, this.treater.undecided), this.#framer.nextStartMs];
    this.#toldIndex = bin.index;
    if (bin.rows.size === 0) return;
    yield { network: this.#network, bin, window: { startMs, endMs: startMs + windowMs, hopMs, binMs } };
  }

  *#frames(endByMs: number, throughMs?: number, preview?: () => void): Generator<Closed> {
    preview?.();
    if (!this.#framer.isDue(endByMs, throughMs)) return;
    if (this.treater.undecided.length > 0) {
      this.#treat(this.treater.decide(this.#framer.hasCut ? 'window' : 'first window'));
      preview?.();
    }
    yield* this.#heldBack();
    for (const frame of this.#framer.frames(endByMs, throughMs)) {
      const views = frame.views.map((view) => this.treater.described(view));
      this.#noteTime();
      this.open.forgetSilentSince(this.#firstNeeded - this.#spec.hopMs / this.#spec.binMs);
      const first = Math.min(this.#firstNeeded, this.#closedIndex + 1);
      this.treater.forgetBefore(first, (variable) => this.open.roster.hasVariable(variable));
      yield { ...frame, views };
    }
  }
}
