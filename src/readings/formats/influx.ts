import { quote } from '../quote.js';
import type { Source } from '../source.js';
import { type Format, LF, type Report, tooLong } from './format.js';
import { type Fields, RecordDecoder } from './records.js';

const NAME = String.raw`(?:[^\\ ,=]|\\.)+`;
const MEASUREMENT = /(?:[^\\ ,]|\\.)+/y;
const TAG = new RegExp(String.raw`,(${NAME})=((?:[^\\ ,]|\\.)+)`, 'y');
const FIRST_FIELD = new RegExp(String.raw` +(${NAME})=("(?:[^"\\]|\\.)*"|[^ ,"]+)`, 'y');
const NEXT_FIELD = new RegExp(String.raw`,(${NAME})=("(?:[^"\\]|\\.)*"|[^ ,"]+)`, 'y');
/** The expressions above recurse per character; the protocol itself allows 64 KB for a string. */
const LONGEST = 2 ** 20;

const MOST_MEASUREMENTS = 100;

const unescaped = (text: string) => (text.includes('\\') ? text.replace(/\\([ ,="\\])/g, '$1') : text);

const TRUTHS: Readonly<Record<string, string>> = { t: 'true', T: 'true', f: 'false', F: 'false' };
const bareValue = (text: string) => (text.length === 1 ? (TRUTHS[text] ?? text) : text.replace(/(?<=\d)[iu]$/, ''));

/** Reads `measurement,tag=a field=1.5,other=2i 1700000000000000000` into the shape of Telegraf's JSON. */
export function parseLineProtocol(line: string): Fields | undefined {
  let at = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const measurement = line.length <= LONGEST && take(MEASUREMENT);
  if (!measurement) return undefined;
  const names = ['measurement'];
  const texts = [unescaped(measurement[0])];
  for (let tag = take(TAG); tag; tag = take(TAG)) {
    names.push(`tags.${unescaped(tag[1])}`);
    texts.push(unescaped(tag[2]));
  }
  const tagCount = names.length;
  for (let field = take(FIRST_FIELD); field; field = take(NEXT_FIELD)) {
    const [, name, value] = field;
    names.push(`fields.${unescaped(name)}`);
    texts.push(value.startsWith('"') ? unescaped(value.slice(1, -1)) : bareValue(value));
  }
  const time = line.slice(at).trim();
  if (names.length === tagCount || !/^(?:-?\d+)?$/.test(time)) return undefined;
  return { names: ['time', ...names], texts: [time, ...texts] };
}

/** InfluxDB's line protocol. */
export class InfluxFormat implements Format {
  line = 1;
  readonly terminator = LF;
  private readonly records: RecordDecoder;
  /** The fields that each measurement first had. */
  private readonly measurements = new Map<string, string[]>();

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {
    this.records = new RecordDecoder(source);
  }

  consume(bytes: Buffer): number {
    const { maxLineBytes } = this.source.settings;
    let at = 0;
    for (let end = bytes.indexOf(LF); end >= 0; end = bytes.indexOf(LF, at), this.line++) {
      const cause =
        end - at > maxLineBytes ? tooLong(maxLineBytes) : this.decode(bytes.toString('utf8', at, end).trim());
      if (cause !== undefined) this.report(cause);
      at = end + 1;
    }
    return at;
  }

  private decode(line: string): string | undefined {
    if (line === '' || line.startsWith('#')) return undefined;
    const fields = parseLineProtocol(line);
    if (!fields) return 'It is not line protocol, such as: air,station=a no2=41 1700000000.';
    this.noticeSharedFields(fields);
    return this.records.decode(fields);
  }

  private noticeSharedFields({ names, texts: [, measurement] }: Fields): void {
    if (this.measurements.has(measurement) || this.measurements.size >= MOST_MEASUREMENTS) return;
    const own = names.filter((name) => name.startsWith('fields.') && name !== 'fields.value');
    const shared = own.find((name) => [...this.measurements.values()].some((others) => others.includes(name)));
    this.measurements.set(measurement, own);
    if (shared && !this.source.settings.variableColumn) {
      this.source.notice(
        `Several measurements have ${quote(shared)}, which is taken as one variable. To keep them apart, set --variable-column measurement.`,
      );
    }
  }
}
