import { Observable } from 'rxjs';
import { openInputs } from '../connectors/files/inputs.js';
import { InputError } from '../errors.js';
import type { Problem, ReadingBatch } from '../readings/batch.js';
import { inputSettings } from '../readings/settings.js';
import { checkOptions, type Options } from '../setting.js';
import { fromPaced } from './from-paced.js';

export type FileOptions = Options<typeof inputSettings> & {
  /** Called for each line that gives no reading. Without it, such a line ends the stream with an error. */
  onProblem?(problem: Problem): void;
  /** Called with each guess about a file's layout. */
  onNotice?(message: string): void;
};

function refuse({ origin, cause }: Problem): never {
  throw new InputError(`${origin}: ${cause}`);
}

/**
 * The readings of files, merged by event time, with backpressure. An input is `FILE`, `VARIABLE=FILE`, or `-` for
 * standard input.
 *
 * @example
 * fromFiles(['NO2=no2.csv', 'O3=o3.csv.gz'], { timezone: 'Asia/Shanghai' });
 */
export function fromFiles(inputs: readonly string[], options: FileOptions = {}): Observable<ReadingBatch> {
  const { onProblem = refuse, onNotice = () => {}, ...given } = options;
  const settings = checkOptions(inputSettings, given);
  async function* batches(signal: AbortSignal) {
    yield* (await openInputs(inputs, settings, { onProblem, onNotice, signal })).batches;
  }
  return new Observable((subscriber) => {
    const stop = new AbortController();
    subscriber.add(() => stop.abort());
    return fromPaced(batches(stop.signal)).subscribe(subscriber);
  });
}
