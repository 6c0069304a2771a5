import { Subject } from 'rxjs';
import type { Result } from '../network/unit.js';
import type { Problem } from '../readings/batch.js';
import { once } from '../readings/notices.js';
import type { Clustering } from '../tracking/clustering.js';
import type { PipelineEvent } from './events.js';
import type { Log } from './log.js';
import { Tally } from './tally.js';

/** What a pipeline has around it, whatever its source: the log, the signal to stop, and those who watch it. */
export class Runtime {
  readonly events = new Subject<PipelineEvent>();
  /** Awaited for each window before it is published. After a crash they may see a window again. */
  readonly observers: ((clustering: Clustering) => Promise<void>)[] = [];
  readonly tally: Tally;
  /** For the readers of files. */
  readonly hooks: { onProblem(problem: Problem): void; onNotice(message: string): void; signal: AbortSignal };

  /** For the windows: a guess about a variable, or a doubt. Networks share their variables, so each is logged once. */
  readonly onTreatment: (message: string, isWarning: boolean) => void;

  /** @param signal Aborted when the pipeline should stop at the next clean point. */
  constructor(
    readonly log: Log,
    readonly signal: AbortSignal,
  ) {
    this.tally = new Tally(log);
    this.events.subscribe((event) => this.tally.note(event));
    const [inform, warn] = [once((message) => log.info(message)), once((message) => log.warn(message))];
    this.onTreatment = (message, isWarning) => (isWarning ? warn : inform)(message);
    this.hooks = {
      onProblem: (problem) => this.report({ type: 'problem', problem }),
      onNotice: (message) => log.info(message),
      signal,
    };
  }

  report(event: PipelineEvent): void {
    this.events.next(event);
  }

  /** Tells those who watch of a result, before it is published. */
  readonly observe = async (result: Result): Promise<void> => {
    if (!result.clustering) return;
    for (const observe of this.observers) await observe(result.clustering);
    this.report({ type: 'clustering', ...result });
  };
}
