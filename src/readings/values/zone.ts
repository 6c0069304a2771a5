const DAY_MS = 86_400_000;

/** Hours ahead of UTC. CST, IST and BST each stand for several zones, and are left out. */
const ABBREVIATIONS = new Map(
  Object.entries({
    WET: 0,
    WEST: 1,
    CET: 1,
    MEZ: 1,
    CEST: 2,
    MESZ: 2,
    EET: 2,
    EEST: 3,
    JST: 9,
    KST: 9,
    AEST: 10,
    AEDT: 11,
    EDT: -4,
    EST: -5,
    CDT: -5,
    MDT: -6,
    MST: -7,
    PDT: -7,
    PST: -8,
  }),
);

/** The offset that follows a time, which unlike a zone's name may be an abbreviation such as `CEST`. */
export function parseTimeOffset(text: string): number | undefined {
  const hours = ABBREVIATIONS.get(text);
  // In `CEST+0200` the number says what the name does.
  return hours === undefined
    ? parseOffset(text.replace(/^(?:[A-Z]{3,4} ?|Z)(?=[+-]\d\d:?\d\d$)/, ''))
    : hours * 3_600_000;
}

/** Reads `Z`, `UTC`, `+08`, `-0330` or `GMT+1` as milliseconds ahead of UTC. */
export function parseOffset(text: string): number | undefined {
  if (/^(z|utc?|gmt)$/i.test(text)) return 0;
  const match = /^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d)(?::(\d\d))?)?$/i.exec(text);
  if (!match || Number(match[2]) > 23) return undefined;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

export function isZone(name: string): boolean {
  try {
    return Boolean(zoneNamed(name));
  } catch {
    return false;
  }
}

export interface Zone {
  /** The instants at which clocks show a time: none in the hour skipped in spring, two in the hour repeated in autumn. */
  instantsOf(wallMs: number): number[];
  /** How far clocks are ahead of UTC at an instant. */
  offsetAt(timeMs: number): number;
}

class RegionalZone implements Zone {
  private readonly format: Intl.DateTimeFormat;
  /** Intl takes microseconds a call, so it is asked once per day, and per reading only around a change. */
  private readonly offsetByDay = new Map<number, number>();

  constructor(timeZone: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  instantsOf(wallMs: number): number[] {
    const day = Math.floor(wallMs / DAY_MS);
    const before = this.offsetOnDay(day - 1);
    const after = this.offsetOnDay(day + 2);
    if (before === after) return [wallMs - before];
    return [before, after]
      .filter((offset) => this.offsetAt(wallMs - offset) === offset)
      .map((offset) => wallMs - offset);
  }

  offsetAt(timeMs: number): number {
    const day = Math.floor(timeMs / DAY_MS);
    const offset = this.offsetOnDay(day);
    return offset === this.offsetOnDay(day + 1) ? offset : this.lookUp(timeMs);
  }

  private offsetOnDay(day: number): number {
    const offset = this.offsetByDay.get(day) ?? this.lookUp(day * DAY_MS);
    this.offsetByDay.set(day, offset);
    return offset;
  }

  private lookUp(timeMs: number): number {
    const text = this.format.format(timeMs);
    return parseOffset(text.slice(text.indexOf('GMT'))) ?? 0;
  }
}

const regionalZones = new Map<string, Zone>();

/** An IANA zone or a fixed offset. Throws a RangeError for any other name. */
export function zoneNamed(name: string): Zone {
  const offsetMs = parseOffset(name);
  if (offsetMs !== undefined) return { instantsOf: (wallMs) => [wallMs - offsetMs], offsetAt: () => offsetMs };
  const zone = regionalZones.get(name) ?? new RegionalZone(name);
  regionalZones.set(name, zone);
  return zone;
}
