import { Ambiguity, type Conventions } from '../ambiguity.js';
import { MAX_VALUE } from '../batch.js';
import { withoutFullWidth } from '../names.js';
import { quote } from '../quote.js';
import { mayBeCode } from './codes.js';
import { EXACT_DIGITS, longDecimalAt, POWERS } from './decimal.js';
import { isUnit } from './units.js';

const MISSING =
  /^(?:|[-–—.?*/_]+|#?n[./]?a\.?|[+-]?nan|nat|null|none|nil|n[./]?d\.?|no ?data|mm|missing|unavailable|unknown|undefined|\\n|<na>|#(?:value!|div\/0!|nv))$/i;
const SENTINELS = [-999, -999.9, -999.99, -999.999, -9999, -9999.9, -9999.99, -99_999, -999_999];
const PLAIN = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
/** One mark before three digits: a fraction, or thousands. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;
/** A number with a limit's sign before it, or a unit after it. */
const REMARKED = /^([<>≤≥]=?)?\s?([+-]?[.,]?\d(?:[\d.,'’]|\s(?=\d)|e[+-]?(?=\d))*)\s?([^\d\s].{0,11})?$/;
const TRUTHS = new Map(Object.entries({ true: 1, false: 0, on: 1, off: 0, open: 1, closed: 0 }));
const [COMMA, MINUS, POINT, ZERO] = Buffer.from(',-.0');

/** A numeral in ASCII, with its minus in front, and without the apostrophe that guards it in a spreadsheet. */
const inAscii = (text: string) =>
  withoutFullWidth(text)
    .replace('\u2212', '-')
    .replace(/^'(?=[-+.\d])/, '')
    .replace(/^(\d[\d.,]*)-$/, '-$1');
export const isMissing = (text: string) => MISSING.test(text);
export const isNumeral = (text: string) => PLAIN.test(inAscii(text)) || GROUPED.test(inAscii(text));
export const isTruth = (text: string) => text.length <= 6 && TRUTHS.has(text.toLowerCase());

function partsOf(text: string): { limit: string; numeral: string; unit: string } {
  const [, limit = '', numeral = text, unit = ''] = (text.length < 50 && REMARKED.exec(text)) || [];
  return { limit, numeral, unit };
}

export const hasUnit = (text: string) => isUnit(partsOf(inAscii(text)).unit);

/** Whether text is a number, or one with a remark, such as `<0.5`, `(3)` or `12 ppb`. `1A` is more likely a name. */
export const isNumberLike = (text: string) =>
  isNumeral(text) ||
  (hasUnit(text) && !/^\d+[A-UX-Za-z]$/.test(text)) ||
  /^[<>≤≥(~]? ?-?\d[\d.,]*(?:[)*#]| ?[%°].?| [\p{L}/³]{1,6})?$/u.test(text);

/** The decimal mark that a numeral proves, if any. */
function decimalOf(text: string): Conventions['decimal'] {
  if (EITHER.test(text)) return undefined;
  const [, group, fraction] = GROUPED.exec(text) ?? [];
  const opposite = group === ',' ? '.' : group === '.' ? ',' : undefined;
  const mark = PLAIN.test(text) ? /[.,]/.exec(text)?.[0] : (fraction ?? opposite);
  return mark === undefined ? undefined : mark === '.' ? 'point' : 'comma';
}

export interface NumberOptions {
  readonly missing?: readonly string[];
  /** Whether thousands may be marked, as they are in tables from spreadsheets. */
  readonly isGrouped?: boolean;
  /** Whether states, and numbers with a limit or a unit, are faults. */
  readonly isLiteral?: boolean;
}

/** Reads values. It gives NaN for no value, and then `cause` is empty if the cell says so, and else names the fault. */
export class NumberReader {
  cause = '';
  /** The unit that followed the last value read from text, if any. */
  unit = '';
  /** Words that follow the numbers of the sample, and are taken as units. */
  private readonly ownUnits = new Set<string>();
  private readonly words: ReadonlySet<string>;
  readonly sentinels: readonly number[];
  /** Values outside this range need no comparison with the sentinels. */
  private readonly lowest: number;
  private readonly highest: number;
  private isPointInDoubt = false;

  constructor(
    private readonly options: NumberOptions,
    readonly conventions: Conventions,
    private readonly notice: (message: string) => void,
  ) {
    this.words = new Set(options.missing?.map((word) => word.toLowerCase()));
    this.sentinels = options.missing?.filter((word) => PLAIN.test(word)).map(Number) ?? SENTINELS;
    this.lowest = Math.min(...this.sentinels);
    this.highest = Math.max(...this.sentinels);
  }

  /** Points out a value of a sample that looks like a sentinel and comes too often to be chance. */
  noticeSuspects(texts: readonly string[]): void {
    const suspects = this.options.missing
      ? []
      : texts
          .map((text) => Number(text.replace(',', '.')))
          .filter((value) => mayBeCode(value) && value !== 99 && !this.isSentinel(value));
    if (suspects.length < Math.max(2, texts.length / 500)) return;
    const written = new Set(suspects);
    this.notice(
      `Some values look like marks of no reading, and are kept. To drop them, set --missing=${[...written]}.`,
    );
  }

  /** Takes a word as a unit if it follows most numbers in a column's sample. */
  learnUnit(texts: readonly string[]): void {
    const { unit } = partsOf(texts[0] ?? '');
    const isShared = (text: string) => text.endsWith(` ${unit}`);
    if (unit && new Set(texts).size > 2 && texts.filter(isShared).length * 2 > texts.length) this.ownUnits.add(unit);
  }

  /** Settles the decimal mark from a sample of cells, by majority. */
  learn(texts: readonly string[], separator: string | undefined): void {
    if (this.conventions.decimal) return;
    const marks = texts.filter((text) => /[.,]/.test(text)).map((text) => decimalOf(partsOf(inAscii(text)).numeral));
    const commas = marks.filter((mark) => mark === 'comma').length;
    const points = marks.filter((mark) => mark === 'point').length;
    if (commas + points > 0) this.adopt(commas > points ? 'comma' : 'point');
    if (separator !== 'semicolon') return;
    // Semicolons come from countries with decimal commas, where 1.234 among whole numbers is over a thousand.
    const hasWholeNumbers = texts.some((text) => /^-?[1-9]\d*$/.test(text));
    this.isPointInDoubt = hasWholeNumbers;
    if (!hasWholeNumbers && texts.some((text) => EITHER.test(text) && text.includes(','))) this.adopt('comma');
  }

  /** Reads digits with an optional sign and decimal mark without making a string; NaN for whatever needs `read`. */
  readAt(bytes: Buffer, start: number, end: number): number {
    const isNegative = bytes[start] === MINUS;
    let mantissa = 0;
    let digits = 0;
    let wholeDigits = -1;
    for (let at = isNegative ? start + 1 : start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 < 10) {
        mantissa = mantissa * 10 + digit;
        digits++;
      } else if (wholeDigits < 0 && this.isDecimalMark(bytes[at])) wholeDigits = digits;
      else return Number.NaN;
    }
    if (digits === 0) return Number.NaN;
    const decimals = wholeDigits < 0 ? 0 : digits - wholeDigits;
    const size = digits > EXACT_DIGITS ? longDecimalAt(bytes, start, end, decimals) : mantissa / POWERS[decimals];
    const value = isNegative ? -size : size;
    return this.isSentinel(value) ? Number.NaN : value;
  }

  read(written: string): number {
    this.cause = '';
    this.unit = '';
    if (this.meansMissing(written)) return Number.NaN;
    let value = this.parse(inAscii(written));
    if (Number.isNaN(value) && !this.options.isLiteral) value = this.parseRemarked(inAscii(written));
    if (this.isSentinel(value)) {
      if (!this.options.missing) this.notice(`${value} is read as a missing value. To keep it, set --missing none.`);
      return Number.NaN;
    }
    if (Math.abs(value) <= MAX_VALUE) return value;
    if (!Number.isNaN(value)) this.cause = `${quote(written)} is beyond ±${MAX_VALUE}.`;
    else if (isNumeral(written))
      this.cause = `${quote(written)} has another decimal mark than expected. Set --decimal.`;
    else this.cause = `${quote(written)} is not a number. If it means no reading, add it to --missing.`;
    return Number.NaN;
  }

  meansMissing(text: string): boolean {
    return isMissing(text) || this.words.has(text.toLowerCase());
  }

  private isDecimalMark(byte: number): boolean {
    const { decimal } = this.conventions;
    return decimal === 'point' ? byte === POINT : decimal === 'comma' && byte === COMMA;
  }

  private isSentinel(value: number): boolean {
    return value <= this.highest && value >= this.lowest && this.sentinels.includes(value);
  }

  private adopt(decimal: Conventions['decimal']): void {
    if (this.conventions.decimal || !decimal) return;
    this.conventions.decimal = decimal;
    if (decimal === 'comma') this.notice('Numbers are read with a decimal comma. If not, set --decimal point.');
  }

  private parse(text: string): number {
    if (!this.conventions.decimal) this.settleDecimal(text);
    const [mark, other] = this.conventions.decimal === 'comma' ? ',.' : '.,';
    if (PLAIN.test(text) && !text.includes(other)) return Number(text.replace(',', '.'));
    const [, group, fraction = mark] = (this.options.isGrouped && GROUPED.exec(text)) || [];
    if (group && group !== mark && fraction === mark) return Number(text.replaceAll(group, '').replace(',', '.'));
    return PLAIN.test(text) && other === '.' ? Number(text) : Number.NaN;
  }

  private parseRemarked(text: string): number {
    if (isTruth(text)) return TRUTHS.get(text.toLowerCase()) ?? Number.NaN;
    const { limit, numeral, unit } = partsOf(text);
    if (numeral === text || (unit && !isUnit(unit) && !this.ownUnits.has(unit))) return Number.NaN;
    const value = this.parse(numeral);
    this.unit = unit;
    if (!limit || Number.isNaN(value)) return value;
    const isHalved = /[<≤]/.test(limit) && value > 0;
    this.notice(
      `A value beyond a limit counts as ${isHalved ? 'half of it' : 'the limit'}, as in ${quote(text)}. To drop it, add it to --missing.`,
    );
    return isHalved ? value / 2 : value;
  }

  private settleDecimal(text: string): void {
    if (!EITHER.test(text)) this.adopt(decimalOf(text));
    else if (text.includes('.') && !this.isPointInDoubt) this.adopt('point');
    else if (!this.conventions.isSearching) {
      const meanings = `${text.replace(',', '.')} or ${text.replace(/[.,]/, '')}`;
      throw new Ambiguity(`${quote(text)} could be ${meanings}. Set --decimal point or comma.`, 'decimal');
    }
  }
}
