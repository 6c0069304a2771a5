import type { Producer } from 'kafkajs';
import type { ConnectionSettings } from '../settings.js';
import { Session, type Surroundings } from './session.js';
import { connectAdmin, ensureTopics, type WantedTopic } from './topics.js';
import { type Outgoing, requestsOf } from './transactions.js';

/** Sends messages in order, and waits out trouble. A request that failed is sent again, and may then arrive twice. */
export class Sender extends Session<Producer> {
  /** @param wanted The topics to write to, which are created if need be. */
  constructor(wanted: WantedTopic[], settings: ConnectionSettings, around: Surroundings) {
    super(settings, around, { topics: wanted.map(({ topic }) => [topic, 'Write']) }, async (link) => {
      const admin = await connectAdmin(link);
      await ensureTopics(link, admin, wanted, around.log);
      // This fails until every partition has a leader. A request would then land in part, and be repeated whole.
      for (const { topic } of wanted) await link.call(admin.fetchTopicOffsets(topic));
      return link.producer();
    });
  }

  /** Resolves with how many were sent, which is all of them unless the signal came first. */
  async send(messages: Iterable<Outgoing>): Promise<number> {
    let sent = 0;
    for (const topicMessages of requestsOf(messages)) {
      if (!(await this.run((producer, link) => link.finish(link.call(producer.sendBatch({ topicMessages })))))) break;
      for (const group of topicMessages) sent += group.messages.length;
    }
    return sent;
  }
}
