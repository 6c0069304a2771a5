import type { Conventions } from './ambiguity.js';
import type { BatchBuilder } from './builder.js';
import type { Cells } from './cells.js';
import type { Layout } from './layout/layout.js';
import type { Origin } from './origin.js';

/** What a decoder knows about where its bytes come from, and where it puts what it finds. */
export interface Source extends Origin {
  readonly builder: BatchBuilder;
  readonly conventions: Conventions;
  /** Set where all readings are reviewed at the end, so that the head of the input need not be. */
  readonly isReviewed?: boolean;
  /** Shown each row that has a time. */
  onRow?(cells: Cells, timeMs: number, layout: Layout): void;
}
