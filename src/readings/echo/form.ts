import type { Cells } from '../cells.js';
import type { Steady } from '../formats/format.js';
import type { HoleRules } from './rules.js';

/*
 * A row is text with holes: its time, its values, and the cells that are left out. The rest is its skeleton, which holds
 * its names, units and flags. A row that repeats the skeleton of an earlier one is an echo of it: it has the same
 * series, and only its holes need to be read.
 *
 *     {"time":"2024-03-04T15:00:00Z","station":"dongsi","no2":98.5}
 *              ^^^^^^^^^^^^^^^^^^^^                           ^^^^
 */

const [LF, QUOTE, LETTER_N, MINUS, NINE] = Buffer.from('\n"n-9');

export const [TIME, VALUE, UNUSED, END] = [0, 1, 2, 3];
export const MOST_HOLES = 2 ** 16 - 1;
const MOST_SENTINELS = 1000;

export interface Hole {
  readonly column: number;
  readonly kind: number;
  /** The skeleton before the hole ends with the `leadCount`th of this byte. */
  readonly lead: number;
  readonly leadCount: number;
  /** The byte after the hole. */
  readonly stop: number;
  /** In JSON and without quotes, where only a number or `null` may stand. */
  readonly isBare: boolean;
}

/** Plain data, so that it can be sent to a thread. */
export interface RowForm extends HoleRules {
  readonly holes: readonly Hole[];
}

export const isBareAt = ({ bytes, starts }: Cells, column: number, separator: Steady['separator']) =>
  separator === undefined && bytes[starts[column] - 1] !== QUOTE;

/** A template gives `null` as an empty cell. */
export const holeEnd = ({ starts, ends }: Cells, column: number, isBare: boolean) =>
  isBare && ends[column] === starts[column] ? starts[column] + 'null'.length : ends[column];

/** The form of the row that was decoded last. It only guides the search for holes, which `Echo` checks per skeleton. */
export function formOf({ rows, cells, separator }: Steady): RowForm | undefined {
  const rules = rows.holeRules();
  const { bytes, starts, count } = cells;
  if (!rules || rules.mark === (separator ?? ','.charCodeAt(0))) return undefined;
  const kinds = new Map([
    ...rules.unusedColumns.map((column) => [column, UNUSED] as const),
    ...rules.valueColumns.map((column) => [column, VALUE] as const),
    [rules.timeColumn, TIME],
  ]);
  if (kinds.size > MOST_HOLES || rules.sentinels.length > MOST_SENTINELS) return undefined;
  if ([...kinds.keys()].some((column) => column >= count)) return undefined;

  const holes: Hole[] = [];
  let at = starts[0] > 0 ? bytes.lastIndexOf(LF, starts[0] - 1) + 1 : 0;
  for (const [column, kind] of [...kinds].sort(([a], [b]) => a - b)) {
    const [start, isBare] = [starts[column], isBareAt(cells, column, separator)];
    const isNumber = bytes[start] === LETTER_N || (bytes[start] >= MINUS && bytes[start] <= NINE);
    if (kind === UNUSED && isBare && !isNumber) continue;
    const lead = bytes[start - 1];
    const leadCount = bytes.subarray(at, start).filter((byte) => byte === lead).length;
    at = holeEnd(cells, column, isBare);
    holes.push({ column, kind, lead: lead ?? 0, leadCount, stop: bytes[at], isBare });
  }
  // No hole may lie past the end of its line.
  const isOneLine = holes.every(
    ({ lead, leadCount, stop }, i) => (lead !== LF || leadCount === 0) && (stop !== LF || i === holes.length - 1),
  );
  return isOneLine ? { ...rules, holes } : undefined;
}
