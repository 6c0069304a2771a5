import { once } from 'node:events';
import { failureOf } from './failures.js';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

export interface Membership {
  readonly group: string;
  readonly topics: readonly string[];
  readonly sessionTimeoutMs: number;
  /** Called after every rebalance. The member id changes when the group had given this instance up. */
  onAssign(partitions: TopicPartition[], memberId: string): void;
}

const LEAVE_TIMEOUT_MS = 3000;

/**
 * Stays in a consumer group until `signal` aborts, and rejects when kafkajs gives up.
 *
 * The consumer only decides who owns what: all its partitions stay paused. kafkajs heartbeats between fetches, so
 * one that fetches nothing heartbeats on time however long a fit takes, as long as the fit yields to the event loop.
 */
export async function stayInGroup(link: Link, membership: Membership, signal: AbortSignal): Promise<void> {
  const { group, topics, sessionTimeoutMs, onAssign } = membership;
  const heartbeatMs = Math.min(1000, Math.floor(sessionTimeoutMs / 6));
  const consumer = link.kafka.consumer({
    groupId: group,
    sessionTimeout: sessionTimeoutMs,
    maxWaitTimeInMs: heartbeatMs,
    heartbeatInterval: heartbeatMs / 2,
    // How soon added partitions are noticed.
    metadataMaxAge: 15_000,
    allowAutoTopicCreation: false,
    retry: { retries: 4, restartOnFailure: async () => false },
  });
  consumer.on(consumer.events.GROUP_JOIN, ({ payload: { memberAssignment, memberId } }) => {
    const owned = Object.entries(memberAssignment);
    onAssign(
      owned.flatMap(([topic, partitions]) => partitions.map((partition) => ({ topic, partition }))),
      memberId,
    );
  });
  const crashed = new Promise<never>((_, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => reject(failureOf(payload.error)));
  });
  const join = async () => {
    await link.call(consumer.connect());
    await link.call(consumer.subscribe({ topics: [...topics] }));
    const joined = consumer.run({ autoCommit: false });
    consumer.pause(topics.map((topic) => ({ topic })));
    await joined;
    return crashed;
  };

  if (signal.aborted) return;
  await Promise.race([crashed, join(), once(signal, 'abort')]);
  // Leaving spares the others the wait for the session to time out; if it fails, they wait.
  await link.call(consumer.disconnect(), LEAVE_TIMEOUT_MS).catch(() => undefined);
}
