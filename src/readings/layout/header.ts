import { InputError } from '../../errors.js';
import type { Row } from '../formats/split.js';
import { quoteAll } from '../quote.js';
import type { InputSettings } from '../settings.js';
import { isDate } from '../values/calendar.js';
import { isMissing, isNumeral } from '../values/numbers.js';
import { parserOfFormat } from '../values/time-format.js';
import { isUnitCell } from './headings.js';
import { keyOf, TIME_NAMES, TIME_PART_NAMES, TIME_WORD, wordsOf } from './vocabulary.js';

/** Where a table starts, as places in its rows. Rows between the two give units and the like. */
export interface Header {
  readonly header: number;
  readonly firstData: number;
}

const filled = ({ texts }: Row) => texts.filter(Boolean).length;
const isValue = (text: string) => isNumeral(text) || isDate(text);

/** Prose is not as wide as the data below it. Otherwise a comment is the header only where no other row can be. */
function weightOf(rows: readonly Row[], { header, firstData }: Header): number {
  const row = rows[header];
  const fits = row.texts.length >= filled(rows[firstData]) && filled(row) <= rows[firstData].texts.length;
  return (fits ? 1e6 : 0) + filled(row) / (row.texts[0].startsWith('#') ? 1e6 : 1);
}

/** The first row of data below a header that is known, past any rows of units. */
export function firstDataBelow(rows: readonly Row[], header: number, { timeFormat }: InputSettings): number {
  const below = rows.slice(header + 1, header + 6);
  const offset = timeFormat ? 0 : below.findIndex(({ texts }) => texts.some(isValue));
  return header + 1 + Math.max(0, offset);
}

/** Where the row above the data gives only units, the names are in the most varied of the rows that stand on it. */
function aboveUnits(rows: readonly Row[], found: Header): Header {
  const { texts = [] } = rows[found.header] ?? {};
  const cells = texts.slice(1).filter(Boolean);
  if (cells.length === 0 || cells.filter(isUnitCell).length < 0.75 * cells.length) return found;
  const varietyOf = (index: number) => new Set(rows[index].texts.slice(1).filter(Boolean)).size;
  const isNames = (row: Row | undefined) =>
    row?.texts.length === texts.length && filled(row) >= cells.length && !row.texts.some(isValue);
  let header = found.header;
  for (let above = header - 1; isNames(rows[above]); above--) {
    if (header === found.header || varietyOf(above) > varietyOf(header)) header = above;
  }
  return { ...found, header };
}

/** The row above the first with a time in `--time-format`, in one cell or in neighbours. */
function headerByFormat(rows: readonly Row[], format: string): Header | undefined {
  const parse = parserOfFormat(format);
  const counts = format.split(' ').map((_, i) => i + 1);
  const hasTime = ({ texts }: Row) =>
    texts.length > 1 && counts.some((count) => texts.some((_, i) => parse?.(texts.slice(i, i + count).join(' '))));
  const firstData = rows.findIndex((row, i) => hasTime(row) && rows.slice(i + 1, i + 2).every(hasTime));
  return firstData < 0 ? undefined : { header: firstData - 1, firstData };
}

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
    const found = { header, firstData: header + 1 + offset };
    if (offset < 0 || rows[header].texts.some(isDate)) continue;
    if (!best || weightOf(rows, found) > weightOf(rows, best)) best = found;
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
    return { header, firstData: firstDataBelow(rows, header, settings) };
  }
  if (settings.header) return rows.length > 0 ? { header: -1, firstData: 0 } : undefined;
  const lowest =
    headerByName(rows, settings.timeColumn) ??
    (settings.timeFormat ? headerByFormat(rows, settings.timeFormat) : undefined) ??
    (isComplete || rows.length > 1 ? headerByContent(rows) : undefined);
  const found = lowest && aboveUnits(rows, lowest);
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
