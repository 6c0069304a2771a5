import { createHash } from 'node:crypto';
import { encodeState } from '../../connectors/state/encoding.js';
import type { TopicPartition } from '../client/fetch.js';
import type { Outgoing } from '../client/transactions.js';
import type { NetworkSums } from '../partitions/binner.js';
import type { Cells } from '../partitions/cells.js';
import type { PartitionTime } from '../partitions/clock.js';
import type { Task } from './task.js';

/* What an input partition tells the models, through the sums topic. */

export interface SumsReport {
  readonly type: 'sums';
  readonly source: TopicPartition;
  readonly network: string;
  readonly cells: Cells | undefined;
  readonly time: PartitionTime;
  /** `time` may close bins only when no more cells from before it are to come. */
  readonly isLast: boolean;
}

/** Everything before `position` has been reported. Every model hears this, also those that got no sums. */
export interface PositionReport {
  readonly type: 'position';
  readonly source: TopicPartition;
  readonly position: number;
}

export type Report = SumsReport | PositionReport;

export const ownerOf = (network: string, partitions: number) =>
  createHash('sha256').update(network).digest().readUInt32BE() % partitions;

/** The reports of one commit. `partitions` is the size of the sums topic. */
export function* reportMessages(task: Task, taken: readonly NetworkSums[], partitions: number): Generator<Outgoing> {
  const { source, topics } = task;
  const message = (partition: number, key: string, report: Report) => ({
    topic: topics.sums,
    partition,
    key,
    value: encodeState(report),
  });
  for (const { network, time, cells } of taken) {
    const last = Math.max(0, cells.length - 1);
    for (let at = 0; at <= last; at++) {
      const report = { type: 'sums', source, network, cells: cells[at], time, isLast: at === last } as const;
      yield message(ownerOf(network, partitions), network, report);
    }
  }
  for (let partition = 0; partition < partitions; partition++) {
    yield message(partition, 'position', { type: 'position', source, position: task.reader.position });
  }
}
