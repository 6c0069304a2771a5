// The group's heartbeats have this thread to themselves, so that no step of any method can hold them up.
import { parentPort, workerData } from 'node:worker_threads';
import type { ConnectionSettings } from '../settings.js';
import { accessOf } from './access.js';
import { failureOf, KafkaTrouble } from './failures.js';
import type { TopicPartition } from './fetch.js';
import { Link } from './link.js';

export interface Membership {
  readonly connection: ConnectionSettings;
  readonly group: string;
  readonly topics: readonly string[];
  readonly sessionTimeoutMs: number;
}

export type MemberNews =
  | { readonly partitions: TopicPartition[]; readonly memberId: string }
  | { readonly failure: string; readonly type: string | undefined; readonly mayPass: boolean }
  | { readonly hasLeft: true };

const LEAVE_TIMEOUT_MS = 3000;

const tell = (news: MemberNews) => parentPort?.postMessage(news);

/**
 * Stays in the group until any message comes, and rejects when kafkajs gives up. The consumer only decides who owns
 * what: all its partitions stay paused. kafkajs heartbeats between fetches, so one that fetches nothing is on time.
 */
async function attend(link: Link, { group, topics, sessionTimeoutMs }: Membership): Promise<void> {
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
    tell({ partitions: owned.flatMap(([topic, all]) => all.map((partition) => ({ topic, partition }))), memberId });
  });
  const crashed = new Promise<never>((_, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
  });
  const join = async () => {
    await link.call(consumer.connect());
    await link.call(consumer.subscribe({ topics: [...topics] }));
    const joined = consumer.run({ autoCommit: false });
    consumer.pause(topics.map((topic) => ({ topic })));
    await joined;
    return crashed;
  };
  await Promise.race([crashed, join(), new Promise((resolve) => parentPort?.once('message', resolve))]);
  // Leaving spares the others the wait for the session to time out; if it fails, they wait.
  await link.call(consumer.disconnect(), LEAVE_TIMEOUT_MS).catch(() => undefined);
}

const membership: Membership = workerData;
try {
  await attend(new Link(accessOf(membership.connection), { timesRequests: true }), membership);
  tell({ hasLeft: true });
} catch (error) {
  const failure = failureOf(error);
  const type = 'type' in failure ? failure.type : undefined;
  tell({ failure: failure.message, type, mayPass: failure instanceof KafkaTrouble });
}
