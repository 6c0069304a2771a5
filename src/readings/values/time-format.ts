import { MONTHS, ordinalDate, type WrittenTime } from './calendar.js';
import { parseTimeOffset } from './zone.js';

const ZONE = String.raw`((?:[a-z]{3,4})?[+-]\d\d?(?::?\d\d)?|[a-z]{1,4})`;
const WORD = String.raw`\p{L}+\.?`;

/** What each directive of strptime matches. */
const DIRECTIVES: Readonly<Record<string, string>> = {
  Y: String.raw`(\d{4})`,
  y: String.raw`(\d\d)`,
  m: '(1[0-2]|0?[1-9])',
  b: `(${WORD})`,
  d: String.raw`(3[01]|[12]\d|0?[1-9])`,
  j: String.raw`(\d{1,3})`,
  H: String.raw`(2[0-4]|[01]?\d)`,
  I: '(1[0-2]|0?[1-9])',
  M: String.raw`([0-5]\d|\d)`,
  S: String.raw`([0-5]\d|60|\d)`,
  f: String.raw`(\d{1,9})`,
  p: String.raw`([ap])\.?m\.?`,
  z: ZONE,
  a: `(${WORD})`,
};
const SYNONYMS: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  R: '%H:%M',
  B: '%b',
  A: '%a',
  Z: '%z',
  e: '%d',
};
const LANGUAGES = ['de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da', 'pl', 'tr'];

let monthNames: string[][] | undefined;

/** The month that a name or its beginning stands for; 0 if none, or several. English comes first. */
function monthNamed(written: string): number {
  const start = written.toLowerCase().replace('.', '');
  monthNames ??= MONTHS.map((_, month) =>
    LANGUAGES.map((language) => new Date(2024, month, 15).toLocaleString(language, { month: 'long' }).toLowerCase()),
  );
  const english = MONTHS.findIndex((month) => month.toLowerCase().startsWith(start));
  const others = monthNames.flatMap((names, month) => (names.some((name) => name.startsWith(start)) ? [month] : []));
  return start.length < 3 ? 0 : 1 + (english < 0 && others.length === 1 ? others[0] : english);
}

export type TimeParser = (text: string) => WrittenTime | undefined;

/** A parser for a format as in strptime, such as `%d%m%Y %H%M`; undefined if the format does not give a whole date. */
export function parserOfFormat(format: string): TimeParser | undefined {
  const pieces = format.replace(/%(.)/g, (all, letter) => SYNONYMS[letter] ?? all).match(/%.?|\s+|[^%]/gu) ?? [];
  const letters = pieces.filter((piece) => piece.startsWith('%') && piece !== '%%').map((piece) => piece.slice(1));
  const has = (some: string) => letters.some((letter) => some.includes(letter));
  const isKnown = letters.every((letter) => letter in DIRECTIVES) && new Set(letters).size === letters.length;
  if (!isKnown || !has('Yy') || !has('mbj') || has('I') !== has('p')) return undefined;
  const sourceOf = (piece: string) =>
    piece.startsWith('%')
      ? (DIRECTIVES[piece[1]] ?? '%')
      : piece.replace(/[\\^$.*+?()[\]{}|/]/, '\\$&').replace(/\s+/, '\\s+');
  const pattern = new RegExp(`^${pieces.map(sourceOf).join('')}$`, 'iu');

  return (text) => {
    const match = text.length <= 100 && pattern.exec(text);
    if (!match) return undefined;
    const {
      Y,
      y,
      m,
      b,
      d = 1,
      j,
      H = 0,
      I,
      p,
      M = 0,
      S = 0,
      f = '',
      z,
    } = Object.fromEntries(letters.map((letter, i) => [letter, match[i + 1]]));
    const year = Y ? +Y : +y + (+y < 70 ? 2000 : 1900);
    const hour = I ? (+I % 12) + (p.toLowerCase() === 'p' ? 12 : 0) : +H;
    const timeOfDayMs = (hour * 3600 + +M * 60 + +S) * 1000 + Number(f.slice(0, 3).padEnd(3, '0'));
    const offsetMs = z ? parseTimeOffset(z) : undefined;
    if ((z && offsetMs === undefined) || timeOfDayMs > 86_400_000) return undefined;
    const date = j ? ordinalDate(year, +j) : ([year, b ? monthNamed(b) : +m, +d] as const);
    return { date, isOrdered: true, isDotted: false, timeOfDayMs, offsetMs };
  };
}
