import { Worker } from 'node:worker_threads';
import { KafkaRefusal, KafkaTrouble } from './failures.js';
import type { TopicPartition } from './fetch.js';
import type { MemberNews, Membership } from './member-thread.js';

/** By way of dist/, since a thread runs only JavaScript, also where this file runs as source. */
const THREAD = new URL('../../../dist/kafka/client/member-thread.js', import.meta.url);

/**
 * Stays in a consumer group until `signal` aborts, and rejects when kafkajs gives up. `onAssign` is called after every
 * rebalance; the member id changes when the group had given this instance up.
 */
export function stayInGroup(
  membership: Membership,
  onAssign: (partitions: TopicPartition[], memberId: string) => void,
  signal: AbortSignal,
): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  const thread = new Worker(THREAD, { workerData: membership, execArgv: [] });
  const leave = () => thread.postMessage('leave');
  signal.addEventListener('abort', leave);
  return new Promise<void>((resolve, reject) => {
    thread.on('message', (news: MemberNews) => {
      if ('partitions' in news) onAssign(news.partitions, news.memberId);
      else if ('hasLeft' in news) resolve();
      else reject(new (news.mayPass ? KafkaTrouble : KafkaRefusal)(news.failure, news.type));
    });
    thread.once('error', reject).once('exit', () => reject(new KafkaTrouble('The heartbeats ended')));
  }).finally(() => {
    signal.removeEventListener('abort', leave);
    return thread.terminate();
  });
}
