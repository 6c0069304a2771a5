/** What a decoder makes of the holes of its rows, for as long as it learns nothing new. */
export interface HoleRules {
  readonly timeColumn: number;
  /** The offset of ISO times without one, or NaN; undefined if no time is read from its bytes. */
  readonly plainOffsetMs: number | undefined;
  readonly readsEpoch: boolean;
  /** Ascending. A column that has held only text is part of the skeleton. */
  readonly valueColumns: readonly number[];
  readonly unusedColumns: readonly number[];
  /** The decimal mark, or -1 while it is unknown. */
  readonly mark: number;
  readonly sentinels: readonly number[];
  readonly maxLineBytes: number;
}
