import { kebabCase } from '../setting.js';
import { formatTime } from '../tracking/records.js';
import type { Drop } from '../windows/network-windows.js';
import type { PipelineEvent } from './events.js';
import type { Log } from './log.js';

/** Each kind of loss is logged this many times in full, and from then on ever more rarely. */
const LOGGED_IN_FULL = 20;

/** Counts what a run took and lost, and logs the losses without flooding the log. */
export class Tally {
  readings = 0;
  windows = 0;
  readonly #losses = new Map<string, number>();
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  note(event: PipelineEvent): void {
    if (event.type === 'readings') this.readings += event.count;
    if (event.type === 'clustering') this.windows++;
    if (event.type === 'problem') this.#lose('undecodable', () => `${event.problem.origin}: ${event.problem.cause}`);
    if (event.type === 'drop') this.#lose(kebabCase(event.drop.reason), () => describeDrop(event.drop));
  }

  logSummary(): void {
    const { readings, windows } = this;
    const losses = [...this.#losses].map(([reason, count]) => `${count} ${reason}`).join(', ');
    this.#log[losses ? 'warn' : 'info'](
      { readings, windows, dropped: Object.fromEntries(this.#losses) },
      `Read ${readings} readings and closed ${windows} windows.${losses && ` Dropped: ${losses}.`}`,
    );
  }

  #lose(reason: string, describe: () => string): void {
    const count = (this.#losses.get(reason) ?? 0) + 1;
    this.#losses.set(reason, count);
    if (count < LOGGED_IN_FULL) this.#log.warn({ reason }, describe());
    else if (count === LOGGED_IN_FULL || Number.isInteger(Math.log10(count))) {
      this.#log.warn({ reason, count }, `${describe()} That makes ${count}; further ones are counted, and few logged.`);
    }
  }
}

export function describeDrop({ reason, network, station, variable, timeMs }: Drop): string {
  const [series, time] = [[network, station, variable].join('/'), formatTime(timeMs)];
  const reading = `The reading of ${JSON.stringify(series)} at ${time}`;
  if (reason === 'late')
    return `${reading} came after its windows had closed, or after --grace. A longer --grace would keep it.`;
  if (reason === 'future')
    return `${reading} lies far in the future of the other stations. Check that station's clock.`;
  return `${reading} would take the stream past --${kebabCase(reason)}. Raise that limit, or split the input.`;
}
