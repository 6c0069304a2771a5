import type { Conventions } from './ambiguity.js';
import type { BatchBuilder } from './builder.js';
import type { Cells } from './cells.js';
import type { Layout } from './layout/layout.js';
import type { InputSettings } from './settings.js';

/** What a decoder knows about where its bytes come from, and where it puts what it finds. */
export interface Source {
  readonly settings: InputSettings;
  readonly builder: BatchBuilder;
  readonly conventions: Conventions;
  /** The file's name without folder and extensions. Standard input and messages have none. */
  readonly name?: string;
  /** The `VARIABLE=` prefix. */
  readonly variable?: string;
  /** How the bytes were understood, filled in as they are read. */
  readonly understanding: Understanding;
  /** Set where all readings are reviewed at the end, so that the head of the input need not be. */
  readonly isReviewed?: boolean;
  /** Shown each row that has a time. */
  onRow?(cells: Cells, timeMs: number, layout: Layout): void;
  /** Reports a guess. */
  notice(message: string): void;
}

export interface Understanding {
  format?: 'csv' | 'json' | 'influx' | 'xlsx' | 'parquet';
  encoding?: string;
  separator?: string;
  headerLine?: number;
  /** How many tables with headers or titles of their own follow each other, if more than one. */
  tables?: number;
  /** In JSON and line protocol, those of the first record. */
  columns?: readonly { readonly name: string; readonly role: string }[];
}
