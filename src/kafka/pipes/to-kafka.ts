import { type MonoTypeOperatorFunction, Observable } from 'rxjs';
import { createLog, logSettings } from '../../monitoring/log.js';
import { StepQueue } from '../../operators/pace.js';
import { checkOptions, type Options } from '../../setting.js';
import type { OutputRecord } from '../../tracking/records.js';
import { recordMessage } from '../client/records.js';
import type { Surroundings } from '../client/session.js';
import { type KafkaSettings, kafkaSettings } from '../settings.js';

const sinkSettings = { ...kafkaSettings, ...logSettings };

export type ToKafkaOptions = Options<typeof sinkSettings>;

/** Records gather for one request until the event loop turns, or until there are this many. */
const MOST_WAITING = 2000;

/**
 * Writes each record to the topic of its type, keyed as the command does, and passes it on once the brokers have it.
 * While they are unreachable it waits, and holds up a paced source.
 *
 * @example
 * records.pipe(toKafka({ kafkaBrokers: '127.0.0.1:9092', kafkaGroup: 'mine' }));
 */
export function toKafka<Written extends OutputRecord>(options: ToKafkaOptions): MonoTypeOperatorFunction<Written> {
  const settings = checkOptions(sinkSettings, { logLevel: 'warn', ...options });
  return (source) =>
    new Observable((subscriber) => {
      const stop = new AbortController();
      const sink = openSink(settings, { log: createLog(settings.logLevel), signal: stop.signal });
      sink.catch((error) => subscriber.error(error));
      subscriber.add(() => stop.abort());

      const waiting: Written[] = [];
      const flush = (): void =>
        queue.emit(async function* () {
          const records = waiting.splice(0);
          await (await sink)(records);
          yield* records;
        });
      const queue = new StepQueue(subscriber, { isSink: true, flush });
      return source.subscribe({
        next(record) {
          queue.link();
          if (waiting.push(record) === 1) setImmediate(flush);
          else if (waiting.length >= MOST_WAITING) flush();
        },
        error(error) {
          flush();
          queue.error(error);
        },
        complete() {
          flush();
          queue.complete();
        },
      });
    });
}

/** Connects at once, so that the topics exist and a wrong password shows before the first record. */
async function openSink(settings: KafkaSettings, around: Surroundings) {
  const [{ Sender }, { recordTopics, topicsOf }] = await Promise.all([
    import('../client/sender.js'),
    import('../client/topics.js'),
  ]);
  const topics = topicsOf(settings);
  const sender = new Sender(recordTopics(topics, settings.kafkaPartitions), settings, around);
  await sender.run(async () => {});
  return (records: OutputRecord[]) => sender.send(records.map((record) => recordMessage(record, topics)));
}
