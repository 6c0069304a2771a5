import type { Cells } from '../cells.js';
import { dayStartMs } from './calendar.js';

const [PLUS, DASH, POINT, ZERO, COLON, T, Z, SPACE] = Buffer.from('+-.0:TZ ');

/** Far below zero for anything but two digits, so that one range check covers both faults. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -1e6;
}

function offsetMsAt(bytes: Uint8Array, at: number, end: number): number {
  if (end - at === 1 && bytes[at] === Z) return 0;
  if (end - at !== 6 || bytes[at + 3] !== COLON || (bytes[at] !== PLUS && bytes[at] !== DASH)) return Number.NaN;
  const hours = pair(bytes, at + 1);
  const minutes = pair(bytes, at + 4);
  if (hours >>> 0 > 23 || minutes >>> 0 > 59) return Number.NaN;
  return (bytes[at] === PLUS ? 60_000 : -60_000) * (hours * 60 + minutes);
}

/** NaN unless the bytes are all digits. */
function wholeNumberAt(bytes: Uint8Array, start: number, end: number): number {
  let number = start < end ? 0 : Number.NaN;
  for (let at = start; at < end; at++) {
    if ((bytes[at] - ZERO) >>> 0 > 9) return Number.NaN;
    number = number * 10 + bytes[at] - ZERO;
  }
  return number;
}

/** Reads seconds, or their thousandths, millionths or billionths, from 2001 to 2286; NaN for any other form. */
export function epochTimeAt(bytes: Uint8Array, start: number, end: number): number {
  const digits = end - start;
  if (digits < 10 || digits > 19 || digits % 3 !== 1 || bytes[start] === ZERO) return Number.NaN;
  if (digits === 10) return 1000 * wholeNumberAt(bytes, start, end);
  return wholeNumberAt(bytes, start + 12, end) >= 0 ? wholeNumberAt(bytes, start, start + 13) : Number.NaN;
}

/** Reads a year, month, day and any of hour, minute and second from a column each, as if in UTC; NaN if they are odd. */
export function timeFromParts({ bytes, starts, ends }: Cells, columns: readonly number[]): number {
  const part = (i: number) => (i < columns.length ? wholeNumberAt(bytes, starts[columns[i]], ends[columns[i]]) : 0);
  const isPlain = columns.every((column, i) =>
    i === 0 ? part(0) >= 1000 && ends[column] - starts[column] === 4 : ends[column] - starts[column] <= 2,
  );
  if (!(isPlain && part(3) < 24 && part(4) < 60 && part(5) < 60)) return Number.NaN;
  return dayStartMs(part(0), part(1), part(2)) + (part(3) * 3600 + part(4) * 60 + part(5)) * 1000;
}

let lastDate = 0;
let lastDayMs = Number.NaN;

/**
 * Reads `2024-01-31T23:00[:00[.123]][Z|+01:00]` without making a string; NaN for any other form.
 * `plainOffsetMs` is the offset of a time that has none, or NaN to leave such times unread.
 */
export function isoTimeAt(bytes: Uint8Array, start: number, end: number, plainOffsetMs: number): number {
  if (end - start < 16 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return Number.NaN;
  if ((bytes[start + 10] !== T && bytes[start + 10] !== SPACE) || bytes[start + 13] !== COLON) return Number.NaN;
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
  const month = pair(bytes, start + 5);
  const day = pair(bytes, start + 8);
  const hour = pair(bytes, start + 11);
  const minute = pair(bytes, start + 14);
  const hasSeconds = end - start >= 19 && bytes[start + 16] === COLON;
  const second = hasSeconds ? pair(bytes, start + 17) : 0;
  if (year < 1000 || (month | day) < 0 || hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return Number.NaN;

  let at = start + (hasSeconds ? 19 : 16);
  let milliseconds = 0;
  if (hasSeconds && at + 1 < end && bytes[at] === POINT && (bytes[at + 1] - ZERO) >>> 0 < 10) {
    for (let scale = 100; ++at < end && (bytes[at] - ZERO) >>> 0 < 10; scale = (scale / 10) | 0) {
      milliseconds += scale * (bytes[at] - ZERO);
    }
  }
  const date = (year * 100 + month) * 100 + day;
  if (date !== lastDate) {
    lastDate = date;
    lastDayMs = dayStartMs(year, month, day);
  }
  const wallMs = lastDayMs + (hour * 3600 + minute * 60 + second) * 1000 + milliseconds;
  return wallMs - (at === end ? plainOffsetMs : offsetMsAt(bytes, at, end));
}
