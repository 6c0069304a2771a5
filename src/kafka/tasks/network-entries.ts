import { createHash } from 'node:crypto';
import type { Pieces } from '../../network/stage.js';
import type { BinsState } from '../../windows/network-bins.js';
import type { ClosedBin, Sums } from '../../windows/open-bins.js';
import type { WatermarkState } from '../partitions/watermark.js';

/*
 * One network's state as entries named KIND/ID/"NETWORK", cut so that a checkpoint costs what changed:
 *
 *     time/0       the watermarks, and the end of the last window
 *     roster/0     the names of the series, and seen/0 when each was last heard
 *     open/BIN     the sums of an open bin
 *     closed/BIN   the values of a closed bin: written again only for late readings, and deleted when no window needs it
 *     stations/ID  a list of stations that closed bins share
 *     treater/ID   a piece of the treatments' state
 *     STAGE/PIECE  a piece of the unit's state, such as model/0
 */
const OF_BINS = /^(time|roster|seen|open|closed|stations|treater)\//;
const TREATER = 'treater/';

export interface SavedNetwork {
  readonly watermark: WatermarkState;
  readonly bins: BinsState;
  readonly unit: Pieces;
}

/** What has changed since the last checkpoint, beyond what shows in the state itself. */
export interface Touched {
  readonly roster: boolean;
  readonly openBins: ReadonlySet<number>;
}

interface Time {
  readonly watermark: WatermarkState;
  readonly watermarkMs: number;
  readonly lastEndMs: number;
  readonly progress?: BinsState['progress'];
}

interface Closed {
  readonly stationsId: string;
  readonly rows: ClosedBin['rows'];
  readonly revision?: number;
}

type Change = readonly [name: string, value: unknown];

/** Groups a task's entries by network, each named KIND/ID. */
export function entriesByNetwork(entries: ReadonlyMap<string, unknown>): Map<string, Map<string, unknown>> {
  const networks = new Map<string, Map<string, unknown>>();
  for (const [name, value] of entries) {
    const at = name.indexOf('/"');
    if (at < 0) continue;
    const network: string = JSON.parse(name.slice(at + 1));
    networks.set(network, (networks.get(network) ?? new Map()).set(name.slice(0, at), value));
  }
  return networks;
}

function ofKind<Value>(entries: ReadonlyMap<string, unknown>, kind: string): [number, Value][] {
  return [...entries]
    .filter(([name]) => name.startsWith(`${kind}/`))
    .map(([name, value]): [number, Value] => [Number(name.slice(kind.length + 1)), value as Value])
    .sort(([a], [b]) => a - b);
}

export class NetworkEntries {
  readonly #suffix: string;
  /** The saved pieces of the unit and the treatments. */
  #pieces: Pieces = new Map();
  #open = new Set<number>();
  #closed = new Map<number, Omit<Closed, 'rows'>>();
  readonly #stationsIds = new WeakMap<readonly string[], string>();

  constructor(network: string) {
    this.#suffix = `/${JSON.stringify(network)}`;
  }

  restore(entries: ReadonlyMap<string, unknown>): SavedNetwork {
    const { watermark, watermarkMs, lastEndMs, progress } = entries.get('time/0') as Time;
    const bins = new Map(ofKind<Sums>(entries, 'open'));
    const closed = ofKind<Closed>(entries, 'closed');
    this.#open = new Set(bins.keys());
    this.#closed = new Map(closed.map(([index, { stationsId, revision }]) => [index, { stationsId, revision }]));
    const unit = new Map([...entries].filter(([name]) => !OF_BINS.test(name)));
    const treater = [...entries].filter(([name]) => name.startsWith(TREATER));
    this.#pieces = new Map([...unit, ...treater]);
    const series = JSON.parse(new TextDecoder().decode(entries.get('roster/0') as Uint8Array));
    const stationsOf = (id: string) => entries.get(`stations/${id}`) as string[];
    return {
      watermark,
      bins: {
        watermarkMs,
        open: { series, lastBins: entries.get('seen/0') as Float64Array, bins },
        framer: {
          lastEndMs,
          bins: closed.map(([index, bin]) => ({
            index,
            stations: stationsOf(bin.stationsId),
            rows: bin.rows,
            revision: bin.revision,
          })),
        },
        progress,
        treater: progress && new Map(treater.map(([name, piece]) => [name.slice(TREATER.length), piece])),
      },
      unit,
    };
  }

  /** The entries to set or delete. */
  changes({ watermark, bins, unit }: SavedNetwork, touched: Touched): Change[] {
    const { watermarkMs, open, framer, progress, treater = [] } = bins;
    const time: Time = { watermark, watermarkMs, lastEndMs: framer.lastEndMs, progress };
    const changes: Change[] = [
      ['time/0', time],
      ['seen/0', open.lastBins],
    ];
    if (touched.roster) changes.push(['roster/0', Buffer.from(JSON.stringify(open.series))]);
    const pieces = new Map([...unit, ...[...treater].map(([name, piece]): Change => [TREATER + name, piece])]);
    for (const name of new Set([...this.#pieces.keys(), ...pieces.keys()])) {
      if (pieces.get(name) !== this.#pieces.get(name)) changes.push([name, pieces.get(name)]);
    }
    this.#pieces = pieces;
    for (const index of this.#open) if (!open.bins.has(index)) changes.push([`open/${index}`, undefined]);
    for (const [index, sums] of open.bins) {
      if (touched.roster || touched.openBins.has(index)) changes.push([`open/${index}`, sums]);
    }
    this.#open = new Set(open.bins.keys());
    // The framer also holds previews of open bins, which are made again when they are needed.
    const closed = framer.bins.filter(({ index }) => index <= (progress?.closedIndex ?? Infinity));
    return [...changes, ...this.#closedChanges(closed)].map(([name, value]) => [name + this.#suffix, value]);
  }

  /** A saved bin stays as it is when the framer rearranges its columns; after a restore it does so again. */
  *#closedChanges(bins: readonly ClosedBin[]): Generator<Change> {
    const before = this.#closed;
    const listsOf = (closed: typeof before) => new Set([...closed.values()].map(({ stationsId }) => stationsId));
    const savedLists = listsOf(before);
    this.#closed = new Map();
    for (const { index, stations, rows, revision } of bins) {
      const saved = before.get(index);
      const isSaved = saved !== undefined && saved.revision === revision;
      const stationsId = isSaved ? saved.stationsId : this.#idOf(stations);
      this.#closed.set(index, { stationsId, revision });
      if (isSaved) continue;
      yield [`closed/${index}`, { stationsId, rows, revision } satisfies Closed];
      if (!savedLists.has(stationsId)) yield [`stations/${stationsId}`, stations];
      savedLists.add(stationsId);
    }
    for (const index of before.keys()) if (!this.#closed.has(index)) yield [`closed/${index}`, undefined];
    const neededLists = listsOf(this.#closed);
    for (const id of savedLists) if (!neededLists.has(id)) yield [`stations/${id}`, undefined];
  }

  #idOf(stations: readonly string[]): string {
    const id = this.#stationsIds.get(stations) ?? createHash('sha256').update(JSON.stringify(stations)).digest('hex');
    this.#stationsIds.set(stations, id);
    return id;
  }
}
