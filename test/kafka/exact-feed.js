import { onTestFinished } from 'vitest';
import { fetchGroupOffsets } from '../../src/kafka/client/group-offsets.js';
import { Session } from '../../src/kafka/client/session.js';
import { Transactions } from '../../src/kafka/client/transactions.js';

/**
 * Returns a function that sends some messages once and as a whole, also while brokers die. A plain producer repeats
 * what it saw no answer to. Each transaction commits its number as an offset, which tells whether it went through.
 */
export function exactFeed(broker, topic) {
  const [group, stop] = [`feed-${topic}`, new AbortController()];
  onTestFinished(() => stop.abort());
  const around = { log: { debug() {}, warn() {} }, signal: stop.signal };
  const session = new Session({ kafkaBrokers: broker.address.split(',') }, around, { topics: [] }, async (link) => {
    const transactions = await Transactions.open(link, group);
    const [committed] = await fetchGroupOffsets(link, await link.cluster([topic]), group, [topic]);
    return { transactions, done: committed?.offset ?? 0 };
  });
  let count = 0;
  return (messages) => {
    const number = { group, topic, partition: 0, offset: ++count };
    const outgoing = messages.map((message) => ({ topic, ...message }));
    return session.run(async ({ transactions, done }) => {
      if (done < number.offset) await transactions.commit(outgoing, number);
    });
  };
}
