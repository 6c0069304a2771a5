import type { NetworkUnit } from '../../network/unit.js';
import type { Units } from '../../operators/run-units.js';
import { type Channel, type Closed, NetworkBins } from '../../windows/network-bins.js';
import type { Drop } from '../../windows/network-windows.js';
import type { Roster } from '../../windows/roster.js';
import { MARK } from '../../windows/treatments/marks.js';
import { nameOf } from '../client/fetch.js';
import type { Cells } from '../partitions/cells.js';
import type { PartitionTime } from '../partitions/clock.js';
import { PartitionWatermark } from '../partitions/watermark.js';
import type { CatchUp } from './catch-up.js';
import type { Context } from './context.js';
import { NetworkEntries } from './network-entries.js';
import type { Refusals } from './refused.js';
import type { SumsReport } from './reports.js';

/** One network at the instance that owns it: its bins, merged from every partition, and its unit. */
export class OwnedNetwork {
  readonly #name: string;
  readonly #context: Context;
  readonly #entries: NetworkEntries;
  readonly #watermark: PartitionWatermark;
  readonly #bins: NetworkBins;
  readonly #unit: NetworkUnit;
  #heardAtMs: number;
  /** The open bins that the next checkpoint has to write; undefined if nothing at all has changed. */
  #changed: Set<number> | undefined;
  #savedRoster: { roster: Roster; length: number } | undefined;

  constructor(name: string, context: Context, units: Units, nowMs: number, entries?: ReadonlyMap<string, unknown>) {
    const { spec, config } = context;
    this.#name = name;
    this.#context = context;
    this.#heardAtMs = nowMs;
    this.#entries = new NetworkEntries(name);
    const saved = entries && this.#entries.restore(entries);
    this.#watermark = new PartitionWatermark(spec, config.kafkaPartitionIdle, nowMs, saved?.watermark);
    this.#bins = new NetworkBins(name, spec, config, saved?.bins, context.runtime.onTreatment);
    this.#unit = units.of(name, saved?.unit);
    if (saved) this.#noteRosterSaved();
  }

  /** Adds a partition's sums, and returns the cells that no window can take. */
  merge({ source, cells, time, isLast }: SumsReport, nowMs: number): Refusals {
    this.#heardAtMs = nowMs;
    this.#touch();
    const refusals = cells ? this.#mergeCells(cells, time, nowMs) : new Map();
    if (isLast) this.#watermark.report(nameOf(source), time, nowMs);
    return refusals;
  }

  /** The bins and frames that are due. The state may be saved between any two, once the unit has taken the first. */
  *close(catchUp: Pick<CatchUp, 'atMs' | 'allAtMs'>): Generator<Closed> {
    for (const closed of this.#due(catchUp)) {
      this.#touch();
      yield closed;
    }
  }

  /** The entries that have changed since this was last asked. */
  takeChanges(): (readonly [string, unknown])[] {
    if (!this.#changed) return [];
    const openBins = this.#changed;
    const { roster } = this.#bins.open;
    const isSameRoster = this.#savedRoster?.roster === roster && this.#savedRoster.length === roster.series.length;
    this.#changed = undefined;
    this.#noteRosterSaved();
    const state = {
      watermark: this.#watermark.snapshot(),
      bins: this.#bins.snapshot(),
      unit: this.#unit.snapshot(),
    };
    return this.#entries.changes(state, { roster: !isSameRoster, openBins });
  }

  #mergeCells(cells: Cells, time: PartitionTime, nowMs: number): Refusals {
    const { names, units, series, bins, sums, errors, counts, marks, timesMs } = cells;
    const openBins = this.#touch();
    const refusals = new Map<number, Drop['reason']>();
    const channels: Channel[] = [];
    for (let at = 0; at < names.length; at += 2)
      channels.push({ station: names[at], variable: names[at + 1], unit: units?.[at / 2], slot: -1 });
    for (let cell = 0; cell < series.length; cell++) {
      const channel = channels[series[cell]];
      const reason = this.#faultOf(bins[cell] * this.#context.spec.binMs, time, nowMs) ?? this.#bins.admit(channel);
      if (reason) {
        refusals.set(cell, reason);
        continue;
      }
      if (timesMs) this.#bins.add(channel, timesMs[cell], sums[cell]);
      else {
        const mark = marks?.subarray(MARK * cell, MARK * (cell + 1));
        this.#bins.addSummed(channel, {
          index: bins[cell],
          sum: sums[cell],
          error: errors[cell],
          count: counts[cell],
          mark,
        });
      }
      openBins.add(bins[cell]);
    }
    return refusals;
  }

  #faultOf(timeMs: number, time: PartitionTime, nowMs: number): 'late' | 'future' | undefined {
    if (timeMs < this.#bins.lateBeforeMs) return 'late';
    return this.#watermark.isFuture(timeMs, time, nowMs) ? 'future' : undefined;
  }

  *#due({ atMs, allAtMs }: Pick<CatchUp, 'atMs' | 'allAtMs'>): Generator<Closed> {
    const { config, runtime } = this.#context;
    const timeMs = this.#watermark.watermarkMs(atMs, this.#bins.watermarkMs);
    if (timeMs > this.#bins.watermarkMs) this.#touch();
    if (timeMs > -Infinity) runtime.report({ type: 'watermark', network: this.#name, timeMs });
    yield* this.#bins.closeBefore(timeMs);
    // Silence counts only as far as every partition is known to have been read.
    const isSilent = config.idle > 0 && allAtMs - this.#heardAtMs >= config.idle;
    if (isSilent) yield* this.#bins.idleFrames(this.#watermark.lastResortMs, allAtMs);
  }

  #touch(): Set<number> {
    this.#changed ??= new Set();
    return this.#changed;
  }

  #noteRosterSaved(): void {
    const { roster } = this.#bins.open;
    this.#savedRoster = { roster, length: roster.series.length };
  }
}
