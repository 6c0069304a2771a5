import type { Drop } from '../../windows/network-windows.js';
import { PartitionReader } from '../client/reader.js';
import { dropOf, KafkaDecoder } from '../messages/decode.js';
import type { Cells } from '../partitions/cells.js';
import type { Context } from './context.js';
import type { Outbox } from './outbox.js';
import type { SumsReport } from './reports.js';
import type { Task } from './task.js';

/** The cells of a report that a model could not take, by their number. */
export type Refusals = ReadonlyMap<number, Drop['reason']>;

/** A refused cell as one reading, with the messages that it was summed from. */
interface Refused {
  readonly drop: Drop;
  readonly first: number;
  readonly last: number;
}

const keyOf = ({ network, station, variable, timeMs }: Drop, binMs: number) =>
  JSON.stringify([network, station, variable, Math.floor(timeMs / binMs)]);

function refusedOf(network: string, cells: Cells, refusals: Refusals, binMs: number): Map<string, Refused> {
  const refused = new Map<string, Refused>();
  for (const [cell, reason] of refusals) {
    const [station, variable] = cells.names.slice(2 * cells.series[cell], 2 * cells.series[cell] + 2);
    const value = cells.sums[cell] / cells.counts[cell];
    const drop = { reason, network, station, variable, timeMs: cells.bins[cell] * binMs, value };
    const key = keyOf(drop, binMs);
    refused.set(key, {
      drop,
      first: refused.get(key)?.first ?? cells.firstOffsets[cell],
      last: cells.lastOffsets[cell],
    });
  }
  return refused;
}

/** Sends the messages behind refused cells to the dead letters. Sums do not carry them, so they are read again. */
export async function returnRefused(
  { source, network, cells }: SumsReport,
  refusals: Refusals,
  task: Task,
  outbox: Outbox,
  { config, spec }: Context,
): Promise<void> {
  if (!cells || refusals.size === 0) return;
  const refused = refusedOf(network, cells, refusals, spec.binMs);
  const all = [...refused.values()];
  await task.link.call(task.cluster.addTargetTopic(source.topic));
  const reader = new PartitionReader(task.link, task.cluster, source);
  const start = await reader.offsetAt('start');
  for (const { drop, first, last } of all) if (last < start) outbox.reject(source, first, null, [], [drop]);

  const decoder = new KafkaDecoder(config);
  const from = Math.max(start, Math.min(...all.map(({ first }) => first)));
  const to = Math.min(await reader.offsetAt('end'), Math.max(...all.map(({ last }) => last)) + 1);
  for await (const message of reader.range(from, to)) {
    const { offset } = message;
    const { batch } = await decoder.decode([message]);
    const drops = [...batch.series.keys()].flatMap((index) => {
      const cell = refused.get(keyOf(dropOf('late', batch, index), spec.binMs));
      return cell && offset >= cell.first && offset <= cell.last ? [dropOf(cell.drop.reason, batch, index)] : [];
    });
    if (drops.length > 0) outbox.reject(source, offset, message.value, [], drops);
  }
}
