import type { Conventions } from './ambiguity.js';
import type { BatchBuilder } from './builder.js';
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
  /** Reports a guess. */
  notice(message: string): void;
}

export interface Understanding {
  format?: 'csv' | 'json' | 'influx';
  encoding?: string;
  separator?: string;
  headerLine?: number;
  /** In JSON and line protocol, those of the first record. */
  columns?: readonly { readonly name: string; readonly role: string }[];
}
