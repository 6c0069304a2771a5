import { parseWrittenTime } from '../values/calendar.js';
import { type Column, freeColumns, type Sample } from './column.js';
import { isDayOnly, type TimeColumns } from './time-columns.js';

function holdsOnlyDays({ rows }: Sample, time: TimeColumns): boolean {
  const texts = rows.map((row) => time.join(time.columns.map((column) => row[column] ?? ''))).filter(parseWrittenTime);
  // A single midnight may be the first of many times of day.
  return texts.every(isDayOnly) && (new Set(texts).size > 1 || texts.some((text) => !text.includes(':')));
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
export function hourHeadingsOf(columns: readonly Column[], sample: Sample, time: TimeColumns): Map<Column, string> {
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
  return new Map(isDay && isOnTheHour && holdsOnlyDays(sample, time) ? headings : []);
}
