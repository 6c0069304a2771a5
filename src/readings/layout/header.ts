import { InputError } from '../../errors.js';
import type { Row } from '../formats/split.js';
import { quoteAll } from '../quote.js';
import type { InputSettings } from '../settings.js';
import { isDate } from '../values/calendar.js';
import { isMissing, isNumeral } from '../values/numbers.js';
import { keyOf, TIME_NAMES, TIME_PART_NAMES, TIME_WORD, wordsOf } from './vocabulary.js';

/** Where a table starts, as places in its rows. Rows between the two give units and the like. */
export interface Header {
  readonly header: number;
  readonly firstData: number;
}

const filled = ({ texts }: Row) => texts.filter(Boolean).length;
/** A comment is the header only where no other row can be. */
const weightOf = (row: Row) => filled(row) / (row.texts[0].startsWith('#') ? 1e6 : 1);
const isValue = (text: string) => isNumeral(text) || isDate(text);

function timeCellsOf({ texts }: Row, given: readonly string[] | undefined): number[] {
  const names = given ? given.map(keyOf) : [...TIME_NAMES, ...TIME_PART_NAMES.year];
  const isNamed = (text: string) =>
    names.includes(keyOf(text)) || (!given && wordsOf(text).some((word) => TIME_WORD.test(word)));
  return texts.flatMap((text, column) =>
    text.length < 60 && isNamed(text) && !isDate(text) && !/offset/i.test(text) ? [column] : [],
  );
}

/** A row that names a time, with times below that name. Of two such rows above the same data, the fuller. */
function headerByName(rows: readonly Row[], given: readonly string[] | undefined): Header | undefined {
  let best: Header | undefined;
  for (let header = 0; header < (best?.firstData ?? rows.length); header++) {
    const columns = filled(rows[header]) < 2 ? [] : timeCellsOf(rows[header], given);
    if (columns.length === 0) continue;
    const below = rows.slice(header + 1, header + 12);
    const offset = below.findIndex(
      (row) => row.texts.length > 1 && columns.some((column) => isValue(row.texts[column] ?? '')),
    );
    const isFuller = !best || weightOf(rows[header]) > weightOf(rows[best.header]);
    if (offset >= 0 && isFuller && !rows[header].texts.some(isDate)) best = { header, firstData: header + 1 + offset };
  }
  return best;
}

/** The row above the first run of dates in one column, or a row whose headings are dates. */
function headerByContent(rows: readonly Row[]): Header | undefined {
  for (const [index, row] of rows.entries()) {
    const dates = row.texts.flatMap((text, column) => (isDate(text) ? [column] : []));
    if (dates.length === 0 || row.texts.length < 2) continue;
    const next = rows.slice(index + 1, index + 3);
    if (next.every(({ texts }) => isDate(texts[dates[0]] ?? ''))) return { header: index - 1, firstData: index };
    if (dates.length > 1 && dates.length * 2 >= filled(row)) return { header: index, firstData: index + 1 };
  }
  return undefined;
}

/** The first of the rows that are as wide as most, for tables that need not hold times. */
export function widestHeader(rows: readonly Row[]): number {
  const widths = rows
    .slice(0, 200)
    .map(filled)
    .sort((a, b) => a - b);
  const usual = widths[widths.length >> 1];
  const isComment = (index: number) =>
    rows[index].texts[0].startsWith('#') && rows[index + 1]?.texts.length !== rows[index].texts.length;
  return Math.max(
    0,
    rows.findIndex((row, index) => filled(row) >= Math.max(2, 0.7 * usual) && !isComment(index)),
  );
}

export function headerAtLine(rows: readonly Row[], line: number): number {
  const header = rows.findIndex((row) => row.line === line);
  if (header < 0) throw new InputError(`Line ${line} is blank or past the end. Check --header-line.`);
  return header;
}

/** Finds the header among title rows; undefined if the rows do not show it yet. It is -1 if the names are given. */
export function headerOf(rows: readonly Row[], settings: InputSettings, isComplete: boolean): Header | undefined {
  const { headerLine } = settings;
  if (headerLine !== undefined) {
    if (!isComplete && !rows.some((row) => row.line > headerLine)) return undefined;
    const header = headerAtLine(rows, headerLine);
    return { header, firstData: header + 1 };
  }
  if (settings.header) return rows.length > 0 ? { header: -1, firstData: 0 } : undefined;
  const found =
    headerByName(rows, settings.timeColumn) ?? (isComplete || rows.length > 1 ? headerByContent(rows) : undefined);
  const names = found && rows[found.header]?.texts.filter((text) => !isMissing(text));
  if (found && (!names || names.length === 0)) {
    throw new InputError(
      `The first row, ${quoteAll(rows[0].texts, 4)}, is not a header. Name the columns with --header.`,
    );
  }
  if (found || !isComplete || rows.length === 0) return found;
  const header = widestHeader(rows);
  return { header, firstData: header + 1 };
}
