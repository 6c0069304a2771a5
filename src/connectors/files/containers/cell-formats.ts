import { clockTime, numberCell, wallTime } from './container.js';

const DAY_MS = 86_400_000;
/** 1970 in a workbook's count of days, from 1900 or from 1904. */
const EPOCHS = { 1900: 25_569, 1904: 24_107 };

/** Writes a cell's number as what its format shows it to be. Unlike the format, it rounds nothing. */
export type CellFormat = (value: number) => string;

/** The kind of each format that workbooks use without defining it (ECMA-376, part 1, 18.8.30). */
export function builtInCode(id: number): string {
  const within = (first: number, last: number) => id >= first && id <= last;
  if (within(18, 21) || within(32, 35) || within(45, 47)) return 'h:mm';
  if (id === 22) return 'yyyy h:mm';
  return within(14, 17) || within(27, 36) || within(50, 58) ? 'yyyy' : 'General';
}

export function formatOf(code: string, firstYear: 1900 | 1904): CellFormat {
  if (/^00+$/.test(code))
    return (value) =>
      Number.isInteger(value) && value >= 0 ? String(value).padStart(code.length, '0') : numberCell(value);
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|[ap]m?\/[ap]m?/gi, '');
  const hasClock = /[hs]/i.test(letters);
  const hasDate = /[yd]/i.test(letters) || (!hasClock && /m/i.test(letters));
  if ((!hasClock && !hasDate) || /#|(?<!s\.0*)0/i.test(letters)) return numberCell;
  const msOf = (days: number) => {
    const exactMs = Math.round(days * DAY_MS);
    const secondMs = Math.round(exactMs / 1000) * 1000;
    // Times that were filled down a column by adding a step drift off their second.
    return Math.abs(exactMs - secondMs) <= 10 && !letters.includes('.0') ? secondMs : exactMs;
  };
  return (value) => {
    if (hasClock && value >= 0 && value <= 1) return clockTime(msOf(value));
    if (!hasDate && value < 366) return numberCell(value);
    const time = wallTime(msOf(value - EPOCHS[firstYear]));
    return hasClock ? time : time.replace('T00:00:00', '');
  };
}
