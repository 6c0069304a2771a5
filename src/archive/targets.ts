import { InputError } from '../errors.js';
import { quote, quoteAll } from '../readings/quote.js';
import { formatTime } from '../tracking/records.js';
import type { Frame } from '../windows/frame.js';
import { type Block, curvesAt, fitStations, type Layout, type Place, withoutCounts } from './block.js';
import type { Target } from './nearest.js';
import type { Spreads } from './spread.js';

export interface StationQuery {
  readonly station: string;
  /** Needed only if several networks have a station of that name. */
  readonly network?: string;
  /** The query is the station's first window that holds this time, or else ends at it. By default, its last. */
  readonly atMs?: number;
}

/** The archived window that a query names. */
export function findWindow(blocks: readonly Block[], { windowMs }: Layout, query: StationQuery): Place {
  const { station, atMs } = query;
  const network = query.network ?? networkOf(blocks, station);
  const isOwn = (block: Block) => block.network === network && block.stations.includes(station);
  const last = blocks.findLast(isOwn);
  if (!last) throw unknownStation(blocks, `${quote(station)} in the network ${quote(network)}`);
  const block =
    atMs === undefined
      ? last
      : (endingWithin(blocks, atMs, atMs + windowMs).find(isOwn) ?? endingWithin(blocks, atMs - 1, atMs).find(isOwn));
  if (block) return { block, row: block.stations.indexOf(station) };
  const [from, to] = [(blocks.find(isOwn) ?? last).endMs - windowMs, last.endMs].map(formatTime);
  throw new InputError(
    `No archived window of ${quote(station)} holds that time. Its windows lie between ${from} and ${to}.`,
  );
}

/** The blocks that end after `fromMs`, and at `toMs` or before. */
function endingWithin(blocks: readonly Block[], fromMs: number, toMs: number): Block[] {
  const [first, end] = [fromMs, toMs].map((timeMs) => {
    let [low, high] = [0, blocks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (blocks[middle].endMs <= timeMs) low = middle + 1;
      else high = middle;
    }
    return low;
  });
  return blocks.slice(first, end);
}

function networkOf(blocks: readonly Block[], station: string): string {
  const networks = new Set<string>();
  for (const { network, stations } of blocks) {
    if (!networks.has(network) && stations.includes(station)) networks.add(network);
  }
  if (networks.size === 0) throw unknownStation(blocks, quote(station));
  if (networks.size === 1) return [...networks][0];
  throw new InputError(`The networks ${quoteAll([...networks])} each have a station ${quote(station)}. Set --network.`);
}

function unknownStation(blocks: readonly Block[], name: string): InputError {
  const { network, stations } = blocks[blocks.length - 1];
  return new InputError(
    `The archive has no station ${name}. Its last window, of ${quote(network)}, has ${quoteAll(stations, 8)}.`,
  );
}

export function targetAt(place: Place, { windowMs }: Layout, among: 'past' | 'earlier' | 'all'): Target {
  const { network, endMs, stations } = place.block;
  return {
    curves: curvesAt(place),
    latestEndMs: { past: endMs, earlier: endMs - windowMs, all: Infinity }[among],
    own: { network, station: stations[place.row], fromMs: endMs - windowMs, toMs: endMs + windowMs },
  };
}

/** One target per station of a frame. If it and the archive have one variable each, their names need not agree. */
export function targetsOf({ stations, views: given }: Frame, layout: Layout, spreads: Spreads): Target[] {
  const variables = [...spreads.keys()];
  const views = given.length === 1 && variables.length === 1 ? [{ ...given[0], variable: variables[0] }] : given;
  const unknown = views.find(({ variable }) => !spreads.has(variable));
  if (unknown) {
    throw new InputError(
      `The archive has no variable ${quote(unknown.variable)}, only ${quoteAll(variables)}. ` +
        "Name each file's variable, as in VARIABLE=FILE.",
    );
  }
  return fitStations({ stations, views }, layout).map((curves, j) => {
    if (curves.size > 0) return { curves: withoutCounts(curves), latestEndMs: Infinity };
    throw new InputError(`The curve ${quote(stations[j])} has values in under half of the window. Give more of it.`);
  });
}
