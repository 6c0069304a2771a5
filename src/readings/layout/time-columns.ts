import { InputError } from '../../errors.js';
import { isDate, parseWrittenTime } from '../values/calendar.js';
import { assign, type Column, columnByKey, freeColumns, isMostly, namedColumns, namesOf } from './column.js';
import { SECONDARY_TIME_WORD, TIME_NAMES, TIME_PART_NAMES, TIME_WORD, wordsOf } from './vocabulary.js';

/** Where a row's time is. */
export interface TimeColumns {
  readonly columns: readonly number[];
  /** Whether the header says that the times are in UTC. */
  readonly isUtc: boolean;
  /** Makes one text of those columns' cells. */
  join(texts: readonly string[]): string;
}

const MIDNIGHT = /[T ]00?:00(?::00(?:\.0+)?)?$/;
const isClock = (text: string) => /^\d\d?[:h]\d\d(?!\d)/.test(text) || /^\d\d? ?[ap]m$/i.test(text);
const isLargeNumber = (text: string) => /^\d{8,19}(?:[.,]\d+)?$|^\d(?:[.,]\d+)?e\+?(?:0?9|1\d)$/i.test(text);
const isDayOnly = (text: string) => /^\d{8}$/.test(text) || parseWrittenTime(text)?.timeOfDayMs === 0;
const saysUtc = ({ name }: Column) => wordsOf(name).some((word) => word === 'utc' || word === 'gmt');
const isNamedAsTime = ({ key, name }: Column) =>
  TIME_NAMES.includes(key) || wordsOf(name).some((w) => TIME_WORD.test(w));
const holdsDates = (column: Column) =>
  isMostly(column, isDate) || (isNamedAsTime(column) && isMostly(column, isLargeNumber));

/** The reading's own time before others, then a time that needs no zone, then the surer name. */
function rankOf(column: Column): number {
  const isSecondary = wordsOf(column.name).some((word) => SECONDARY_TIME_WORD.test(word));
  const isAbsolute = saysUtc(column) || isMostly(column, (text) => parseWrittenTime(text)?.offsetMs !== undefined);
  if (column.key === 'time' && !isMostly(column, isDayOnly) && !isMostly(column, isClock) && isAbsolute) return -1;
  return (
    (isSecondary ? 8 : 0) +
    (isNamedAsTime(column) ? 0 : 4) +
    (isAbsolute ? 0 : 2) +
    (TIME_NAMES.includes(column.key) ? 0 : 1)
  );
}

function partColumns(columns: readonly Column[], parts: readonly (keyof typeof TIME_PART_NAMES)[]): Column[] {
  const found: Column[] = [];
  for (const part of parts) {
    // Weather services write the month as MM and the minute as mm.
    const names = part === 'minute' ? [...TIME_PART_NAMES.minute, 'mm'] : TIME_PART_NAMES[part];
    const column = columnByKey(
      columns.filter((other) => !found.includes(other)),
      names,
    );
    if (!column || !isMostly(column, (text) => part === 'month' || /^\d{1,4}(?:\.0)?$/.test(text))) break;
    // "Min" beside an hour may be a minimum.
    if (column.key === 'min' && columns.some(({ key }) => key === 'max')) break;
    found.push(column);
  }
  return found;
}

function clockColumns(columns: readonly Column[], date: Column): Column[] {
  const clocks = columns.filter((column) => isMostly(column, isClock)).sort((a, b) => rankOf(a) - rankOf(b));
  const clock = clocks.find((column) => saysUtc(column) === saysUtc(date)) ?? clocks[0];
  if (clock) return [clock];
  const parts = partColumns(columns, ['hour', 'minute', 'second']);
  const time = columnByKey(
    columns.filter((column) => column !== date),
    ['time', 'zeit', 'uhrzeit'],
  );
  return parts.length === 0 && time && isMostly(time, (text) => /^\d{1,6}$/.test(text)) ? [time] : parts;
}

function guessColumns(columns: readonly Column[]): Column[] {
  const dated = columns.filter(holdsDates).sort((a, b) => rankOf(a) - rankOf(b));
  const parts = partColumns(columns, ['year', 'month', 'day']);
  const [best] = dated;
  if (best && (parts.length < 3 || rankOf(best) < 8)) {
    if (!best.texts.every(isDayOnly)) return [best];
    const clock = clockColumns(columns, best);
    const stamp = dated.find((column) => rankOf(column) < 8 && !column.texts.every(isDayOnly));
    // A sample that holds only midnight leaves a date and a full time alike; the longer one is the time.
    const longest = dated.find((column) => rankOf(column) < 8 && column.texts[0].length > best.texts[0].length);
    return clock.length > 0 ? [best, ...clock] : [stamp ?? longest ?? best];
  }
  if (parts.length === 3)
    return [
      ...parts,
      ...clockColumns(
        columns.filter((column) => !parts.includes(column)),
        parts[0],
      ),
    ];
  const named =
    columnByKey(columns, TIME_NAMES) ?? columns.find((column) => column.key === 't' && isMostly(column, isLargeNumber));
  return named ? [named] : [];
}

function joinerOf(chosen: readonly Column[]): TimeColumns['join'] {
  if (chosen.length <= 1) return ([text = '']) => text;
  const dateParts = chosen.length >= 3 && !isMostly(chosen[0], (text) => text.length > 6) ? 3 : 1;
  const clock = chosen[dateParts];
  // Loggers write 00:30 as 30, and 01:00 as 100.
  const longest = Math.max(
    0,
    ...(clock?.texts ?? []).map((text) => (/^\d+$/.test(text) && +text > 24 ? text.length : 0)),
  );
  const width = longest > 4 ? 6 : longest > 0 || /^h[hr]m[mn]$/.test(clock?.key ?? '') ? 4 : 2;
  return (cells) => {
    if (cells.includes('')) return cells.every((text) => text === '') ? '' : cells.map((text) => text || '?').join(' ');
    const texts = cells.map((text) => (text.endsWith('.0') ? text.slice(0, -2) : text));
    const date = dateParts === 1 ? texts[0].replace(MIDNIGHT, '') : `${fullYear(texts[0])}-${texts[1]}-${texts[2]}`;
    const time = texts.slice(dateParts).map((text, part) => text.padStart(part === 0 ? width : 2, '0'));
    return time.length > 0 ? `${date} ${time.join(':')}` : date;
  };
}

const fullYear = (year: string) => (year.length === 2 ? `${Number(year) < 70 ? 20 : 19}${year}` : year);

/** Finds the time, and marks the other columns that hold times, so that they are not taken as variables. */
export function timeColumnsOf(
  columns: readonly Column[],
  given: readonly string[] | undefined,
  isOptional: boolean,
): TimeColumns {
  const chosen = given
    ? namedColumns(columns, given, '--time-column')
    : isOptional
      ? []
      : guessColumns(freeColumns(columns));
  if (chosen.length === 0 && !isOptional) {
    throw new InputError(`There is no time among ${namesOf(columns)}. Name it with --time-column.`);
  }
  assign(chosen, 'time');
  assign(
    freeColumns(columns).filter((column) => holdsDates(column) || isMostly(column, isClock)),
    'other time',
  );
  return { columns: chosen.map((column) => column.index), isUtc: chosen.some(saysUtc), join: joinerOf(chosen) };
}

/** The time of day that a heading such as `H07`, `7` or `07:30` stands for. */
function clockOfHeading(name: string): string | undefined {
  const match =
    /^(?:(?:h|hr|he|hour|hora|stunde)[ _]?)?(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)?(?: ?h|时)?( ?[ap]m)?(?: ?- ?[\d:]+)?$/i.exec(
      name,
    );
  return match && Number(match[1]) <= 24
    ? `${match[1].padStart(2, '0')}:${match[2] ?? '00'}${match[3] ?? ''}`
    : undefined;
}

/** For a table with a row per day: the columns that divide the day evenly, with their times of day. */
export function hourHeadingsOf(columns: readonly Column[]): Map<Column, string> {
  const headings = freeColumns(columns).flatMap((column) => {
    const clock = clockOfHeading(column.name);
    return clock ? [[column, clock] as const] : [];
  });
  const isBare = headings.every(([{ name }]) => /^\d+$/.test(name));
  // Stations may be numbered too, so bare numbers count only as the full set of 24.
  const isDay = isBare
    ? new Set(headings.map(([, clock]) => clock)).size === 24 && headings.length === 24
    : headings.length >= 4;
  const isOnTheHour = !isBare || headings.every(([, clock]) => clock.endsWith(':00'));
  return new Map(isDay && isOnTheHour ? headings : []);
}

export function holdsOnlyDays(rows: readonly (readonly string[])[], time: TimeColumns): boolean {
  const texts = rows.map((row) => time.join(time.columns.map((column) => row[column] ?? '')));
  return texts.some(isDayOnly) && texts.every((text) => isDayOnly(text) || !parseWrittenTime(text));
}
