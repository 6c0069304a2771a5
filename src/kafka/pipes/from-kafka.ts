import { Observable } from 'rxjs';
import { createLog, logSettings } from '../../monitoring/log.js';
import { Tally } from '../../monitoring/tally.js';
import { deliverAll } from '../../operators/pace.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { inputSettings } from '../../readings/settings.js';
import { checkOptions, type Options } from '../../setting.js';
import type { GroupOffset } from '../client/group-offsets.js';
import { kafkaSettings } from '../settings.js';
import { Marks } from './marks.js';

const sourceSettings = { ...kafkaSettings, ...inputSettings, ...logSettings };

export type FromKafkaOptions = Options<typeof sourceSettings> & {
  /** Called for each message that gives no reading. Without it, such a message is logged. */
  onProblem?(problem: Problem): void;
};

/**
 * The readings of Kafka topics, merged by event time, with backpressure and at least once: an offset is committed only
 * when its readings have left every window, and `toKafka` or `writeTo` has written what those gave.
 *
 * @example
 * fromKafka({ kafkaBrokers: '127.0.0.1:9092', kafkaTopic: 'readings', kafkaGroup: 'mine' });
 */
export function fromKafka({ onProblem, ...given }: FromKafkaOptions): Observable<ReadingBatch> {
  const settings = checkOptions(sourceSettings, { logLevel: 'warn', ...given });
  return new Observable((subscriber) => {
    const [stop, log, marks] = [new AbortController(), createLog(settings.logLevel), new Marks<GroupOffset[]>()];
    const tally = new Tally(log);
    const logProblem = (problem: Problem) => tally.note({ type: 'problem', problem });
    const around = { log, signal: stop.signal, onProblem: onProblem ?? logProblem };
    import('./source.js')
      .then(({ KafkaSource }) =>
        deliverAll(subscriber, new KafkaSource(settings, around).batches(marks), [marks.keepers]),
      )
      .catch((error) => subscriber.error(error));
    return () => stop.abort();
  });
}
