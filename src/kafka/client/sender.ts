import type { Logger } from 'pino';
import type { ConnectionSettings } from '../settings.js';
import { accessOf } from './access.js';
import { Link } from './link.js';
import { persist } from './retry.js';
import { connectAdmin, ensureTopics } from './topics.js';
import { type Outgoing, requestsOf } from './transactions.js';

/**
 * Sends messages in order to one topic, which is created if need be, and waits out trouble. A request that failed is sent
 * again, and may then be in the topic twice.
 */
export async function sendAll(
  topic: string,
  batches: AsyncIterable<readonly Omit<Outgoing, 'topic'>[]>,
  settings: ConnectionSettings,
  { log, signal }: { log: Logger; signal: AbortSignal },
): Promise<number> {
  const access = accessOf(settings);
  async function* allRequests() {
    for await (const batch of batches) yield* requestsOf(batch.map((message) => ({ ...message, topic })));
  }
  const requests = allRequests();
  let next = await requests.next();
  let sent = 0;

  const attempt = (recovered: () => void) =>
    new Link(access).use(signal, async (link) => {
      const wanted = [{ topic, numPartitions: settings.kafkaPartitions }];
      const admin = await connectAdmin(link);
      await ensureTopics(link, admin, wanted, () => log.info(`Created the topic ${topic}.`));
      // This fails until every partition has a leader. A request would then land in part, and be repeated whole.
      await link.call(admin.fetchTopicOffsets(topic));
      const producer = await link.producer();
      for (; !next.done && !signal.aborted; next = await requests.next()) {
        await link.finish(link.call(producer.sendBatch({ topicMessages: next.value })));
        sent += next.value[0].messages.length;
        recovered();
      }
    });
  await persist(
    attempt,
    ({ message }) =>
      log.warn(`Kafka at ${access.brokers.join(',')} is unreachable or not ready: ${message}. Trying again.`),
    signal,
  );
  await requests.return();
  return sent;
}
