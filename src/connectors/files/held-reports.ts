import type { Problem } from '../../readings/batch.js';
import type { InputHooks } from './decode.js';

const MOST_HELD = 10_000;

/** Holds back guesses and problems until it is clear that the reading they belong to will stand. */
export class HeldReports implements InputHooks {
  firstProblem: Problem | undefined;
  readonly signal: AbortSignal | undefined;
  private held: (string | Problem)[] = [];
  private problems = 0;
  /** Problems that were passed on because there were too many to hold. */
  private passedOn = 0;

  constructor(private readonly hooks: InputHooks) {
    this.signal = hooks.signal;
  }

  onNotice(message: string): void {
    this.held.push(message);
  }

  onProblem(problem: Problem): void {
    this.firstProblem ??= problem;
    if (++this.problems <= this.passedOn) return;
    if (this.held.push(problem) >= MOST_HELD) this.release();
  }

  /** Forgets what was held, for `notices` and a new reading. */
  startOver(notices: readonly string[]): void {
    this.held = [...notices];
    this.firstProblem = undefined;
    this.problems = 0;
  }

  release(): void {
    this.passedOn = Math.max(this.passedOn, this.problems);
    for (const report of this.held.splice(0)) {
      if (typeof report === 'string') this.hooks.onNotice(report);
      else this.hooks.onProblem(report);
    }
  }
}
