import { Ambiguity, type Conventions, OtherDateOrder } from '../ambiguity.js';
import { quote } from '../quote.js';
import type { InputSettings } from '../settings.js';
import { dayStartMs, MONTHS, parseWrittenTime, type WrittenTime, ZONE_NAME } from './calendar.js';
import { type DateOrder, dayInOrder, ORDER_NAMES, WrittenDates } from './date-order.js';
import { parserOfFormat, type TimeParser } from './time-format.js';
import { type Zone, zoneNamed } from './zone.js';

/** The end of the year 9999, past which ISO 8601 needs another form. */
export const MAX_TIME_MS = 253_402_300_799_999;
/** 1970 in a spreadsheet's count of days. */
const SPREADSHEET_EPOCH = 25_569;
const NUMERAL = /^-?\d+(?:[.,]\d+)?(?:e\+?\d+)?$/i;
const DIGITS = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?$/;

type TimeSettings = Pick<InputSettings, 'timezone' | 'timeUnit' | 'timeFormat'>;

/** Whole milliseconds in a count whose last `finerDigits` are finer than that. */
function millisecondsOf(text: string, count: number, finerDigits: number): number {
  // Nanoseconds have more digits than a number holds.
  if (finerDigits > 0 && /^\d+$/.test(text)) return Number(text.slice(0, -finerDigits));
  // Rounding to microseconds first keeps float error from taking a millisecond off.
  return Math.floor(Math.round(count * 10 ** (3 - finerDigits)) / 1000);
}

/** Takes a date that does not exist in the order of those before it. */
function refuseOtherOrder({ date: [first, second, year], isOrdered }: WrittenTime, text: string): void {
  if (isOrdered || Number.isNaN(dayStartMs(year, Math.min(first, second), Math.max(first, second)))) return;
  throw new OtherDateOrder(
    `${quote(text)} has its day and month in another order than other dates. Set --date-order to skip those that differ.`,
  );
}

/** The order that one date shows, if any. */
function orderShownBy({ date, isDotted }: WrittenTime): DateOrder | undefined {
  const [dmy, mdy, ymd] = (['dmy', 'mdy', 'ymd'] as const).map((order) => !Number.isNaN(dayInOrder(date, order)));
  if (dmy) return !mdy || isDotted ? 'dmy' : undefined;
  return mdy ? 'mdy' : ymd && date[0] > 31 ? 'ymd' : undefined;
}

/** Reads times in any written form. Where it gives NaN, `cause` says why. */
export class TimeReader {
  cause = '';
  /** Above 0 if clocks showed the last time read twice: the gap from the instant returned to the later one. */
  repeatMs = 0;
  hasReadLocalTime = false;
  private readonly zone: Zone;
  private readonly parseFormat: TimeParser | undefined;
  unit: InputSettings['timeUnit'];

  constructor(
    private readonly settings: TimeSettings,
    private readonly conventions: Conventions,
    private readonly notice: (message: string) => void = () => {},
  ) {
    this.zone = zoneNamed(settings.timezone ?? 'UTC');
    this.unit = settings.timeUnit;
    this.parseFormat = settings.timeFormat === undefined ? undefined : parserOfFormat(settings.timeFormat);
  }

  /** Settles from a sample what single values leave open. */
  learn(texts: readonly string[]): void {
    if (this.parseFormat) return;
    const numerals = texts.filter((text) => NUMERAL.test(text));
    if (numerals.length > 1 && numerals.every((text) => DIGITS.test(text))) this.unit ??= 'digits';
    if (this.conventions.dateOrder) return;
    const dates = new WrittenDates();
    let guess: [order: DateOrder, example: string] | undefined;
    for (const text of new Set(texts)) {
      const written = parseWrittenTime(text);
      if (!written || written.isOrdered) continue;
      dates.add(written);
      const order = orderShownBy(written);
      if (order) guess ??= [order, text];
    }
    const rival = guess && dates.rivalOf(guess[0]);
    if (guess) this.adopt(rival?.isSure ? rival.order : guess[0], guess[1]);
  }

  read(text: string): number {
    this.repeatMs = 0;
    if (this.parseFormat && text) {
      const written = this.parseFormat(text);
      if (written) return this.instantOf(written, text);
      return this.fail(`${quote(text)} does not fit --time-format ${quote(this.settings.timeFormat ?? '')}.`);
    }
    // Ten digits alone are taken as seconds, although 2024013123 could be an hour.
    const isDigits = this.unit ? this.unit === 'digits' : text.length !== 10 && DIGITS.test(text);
    if (!isDigits && NUMERAL.test(text)) return this.readNumber(text);
    const written = parseWrittenTime(text);
    if (!written && ZONE_NAME.test(text)) {
      if (this.settings.timezone) return this.read(text.replace(ZONE_NAME, ''));
      return this.fail(`The zone in ${quote(text)} is unknown, or one of several with that name. Set --timezone.`);
    }
    if (written) return this.instantOf(written, text);
    if (!text) return this.fail('The time is missing.');
    return this.fail(`${quote(text)} is not a time such as 2024-01-31T23:00:00Z. If it is one, set --time-format.`);
  }

  private instantOf(written: WrittenTime, text: string): number {
    const wallMs = this.dayOf(written, text) + written.timeOfDayMs;
    if (Number.isNaN(wallMs)) {
      if (this.conventions.needsOneOrder) refuseOtherOrder(written, text);
      const order = written.isOrdered
        ? ''
        : ` in the order ${this.conventions.dateOrder ?? 'dmy or mdy'} (--date-order)`;
      return this.fail(`${quote(text)} is not a day of the calendar${order}.`);
    }
    return written.offsetMs === undefined ? this.fromWall(wallMs, text) : wallMs - written.offsetMs;
  }

  private readNumber(text: string): number {
    const count = Number(text.replace(',', '.'));
    if (/^\d(?:[.,]\d{1,6})?E\+\d+$/.test(text)) {
      return this.fail(`The time ${quote(text)} was rounded by a spreadsheet. Export it with all its digits.`);
    }
    if (this.unit === 'excel' && count > 0 && count < 1e6) {
      return this.fromWall(Math.round((count - SPREADSHEET_EPOCH) * 86_400) * 1000, text);
    }
    if (!this.unit && /^(?:19|20)\d\d[0-3]\d\d$/.test(text)) {
      return this.fail(
        `The time ${quote(text)} may be a year and its day. If so, set --time-format %Y%j, else --time-unit.`,
      );
    }
    if (!this.unit && count < 1e8) {
      return this.fail(`The time ${quote(text)} has no clear unit. Set --time-unit to s, ms or, for days, excel.`);
    }
    const unit = this.unit ?? (count < 1e11 ? 's' : count < 1e14 ? 'ms' : count < 1e17 ? 'us' : 'ns');
    const timeMs = millisecondsOf(text, count, unit === 's' ? -3 : unit === 'ms' ? 0 : unit === 'us' ? 3 : 6);
    if (unit !== 'excel' && Math.abs(timeMs) <= MAX_TIME_MS) return timeMs;
    return this.fail(`The time ${quote(text)} is out of range. Check --time-unit.`);
  }

  private fromWall(wallMs: number, text: string): number {
    const { timezone } = this.settings;
    if (!timezone && !this.hasReadLocalTime) {
      this.notice('Times without an offset are read as UTC. If they are local, set --timezone.');
    }
    this.hasReadLocalTime = true;
    const instants = this.zone.instantsOf(wallMs);
    if (instants.length > 1) this.repeatMs = instants[1] - instants[0];
    if (instants.length > 0) return instants[0];
    return this.fail(
      `Clocks in ${timezone} skipped ${quote(text)}. For standard time all year, give --timezone an offset such as +01:00.`,
    );
  }

  private adopt(order: DateOrder | undefined, example: string): void {
    if (!order) return;
    this.conventions.dateOrder = order;
    this.notice(`Dates are read as ${ORDER_NAMES[order]}, as in ${quote(example)}. If not, set --date-order.`);
  }

  private dayOf(written: WrittenTime, text: string): number {
    const [first, second, third] = written.date;
    if (written.isOrdered) return dayStartMs(first, second, third);
    if (!this.conventions.dateOrder) this.adopt(orderShownBy(written), text);
    const { dateOrder, isSearching, dates } = this.conventions;
    if (dateOrder) dates?.[dateOrder].add(written);
    const dayMs = dayInOrder(written.date, dateOrder ?? 'dmy');
    if (dateOrder || isSearching || first === second || Number.isNaN(dayMs)) return dayMs;
    const meanings = `${first} ${MONTHS[second - 1]} or ${second} ${MONTHS[first - 1]}`;
    throw new Ambiguity(`${quote(text)} could be ${meanings}. Set --date-order dmy or mdy.`, 'dateOrder');
  }

  private fail(cause: string): number {
    this.cause = cause;
    return Number.NaN;
  }
}
