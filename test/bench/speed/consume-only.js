// The peer of the Kafka pipeline: a kafkajs consumer that parses each message and does nothing with it.
import { mendedKafkajs } from '../../../dist/kafka/client/client.js';

const [address, topic, groupId, count] = process.argv.slice(2);
const { Kafka, logLevel } = mendedKafkajs();
const consumer = new Kafka({ brokers: [address], logLevel: logLevel.NOTHING }).consumer({ groupId });

let parsed = 0;
await consumer.subscribe({ topic, fromBeginning: true });
await consumer.run({
  async eachBatch({ batch }) {
    for (const message of batch.messages) {
      const { time, value } = JSON.parse(message.value);
      if (Date.parse(time) + value > 0) parsed++;
    }
    if (parsed >= Number(count)) process.exit(0);
  },
});
