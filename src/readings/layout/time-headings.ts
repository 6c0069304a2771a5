import type { DateOrder } from '../values/date-order.js';
import { parseOffset, parseTimeOffset } from '../values/zone.js';
import { wordsOf } from './vocabulary.js';

const OFFSET = /(?:utc|gmt) ?([+\u2212-]) ?(\d\d?(?::?[0-5]\d|\.5)?)(?!\d)|[ ([]([+-])(\d\d:?[0-5]\d)(?!\d)/i;

/** The offset, as text, that a heading such as `Date Time, GMT+02:00` or `time (UTC)` gives its times. */
export function offsetInHeading(name: string): string | undefined {
  const [sign, size] = OFFSET.exec(name)?.slice(1).filter(Boolean) ?? [];
  const offset = sign && `${sign === '+' ? '+' : '-'}${size.replace('.5', ':30')}`;
  if (offset && parseOffset(offset) !== undefined) return offset;
  return wordsOf(name).some((word) => word === 'utc' || word === 'gmt') ? 'UTC' : undefined;
}

/** The offset of a zone's abbreviation in brackets, as in `Time (EST)`. It often stands for summer time as well. */
export function abbreviationInHeading(name: string): string | undefined {
  const offsetMs = parseTimeOffset(/[([]([A-Z]{3,4})[)\]]/.exec(name)?.[1] ?? '');
  return offsetMs === undefined ? undefined : `${offsetMs < 0 ? '' : '+'}${offsetMs / 3_600_000}`;
}

/** The order of a pattern in a heading, as in `Date (dd:mm:yyyy)`. */
export function dateOrderInHeading(name: string): DateOrder | undefined {
  const parts = /(?<![a-z])(dd|mm|yy)\W(dd|mm)\W(dd|yy)/i.exec(name)?.slice(1) ?? [];
  const order = parts.map((part) => part[0].toLowerCase()).join('');
  return order === 'dmy' || order === 'mdy' || order === 'ymd' ? order : undefined;
}
