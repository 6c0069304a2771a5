import type { InputSettings } from './settings.js';

/** What is known of bytes beside their content, which helps to tell their layout. */
export interface Origin {
  readonly settings: InputSettings;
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
  format?: 'csv' | 'json' | 'influx' | 'xlsx' | 'parquet';
  encoding?: string;
  separator?: string;
  headerLine?: number;
  /** How many tables with headers or titles of their own follow each other, if more than one. */
  tables?: number;
  /** In JSON and line protocol, those of the first record. */
  columns?: readonly { readonly name: string; readonly role: string }[];
}
