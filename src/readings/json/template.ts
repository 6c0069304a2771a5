import { Cells } from '../cells.js';
import type { Fields } from '../formats/records.js';
import type { RowDecoder } from '../rows.js';
import { isSame } from '../stored-cells.js';

const [QUOTE, BACKSLASH, MINUS, POINT, ZERO, SPACE] = Buffer.from('"\\-.0 ');
const WORDS = ['null', 'true', 'false'].map((word) => Buffer.from(word));
const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|[-\w.+]+/g;
const LONGEST = 2 ** 16;

function digitsEnd(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && (bytes[at] - ZERO) >>> 0 < 10) at++;
  return at;
}

/** The end of a number without an exponent, or -1. */
function numberEnd(bytes: Buffer, start: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  const whole = digitsEnd(bytes, first);
  if (whole === first || (bytes[first] === ZERO && whole > first + 1)) return -1;
  if (bytes[whole] !== POINT) return whole;
  const end = digitsEnd(bytes, whole + 1);
  return end > whole + 1 ? end : -1;
}

/** Passes, four bytes at a time, over text without quotes, backslashes or control characters (Mycroft's trick). */
function plainEnd(view: DataView, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    const special = ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101) | (word - 0x20202020);
    if ((special & ~word & 0x80808080) !== 0) break;
  }
  return at;
}

/**
 * The text around the values of one JSON record. A record with the same text around other values is valid JSON with the
 * same fields, so its values can be read in place. Anything else, escapes included, is left to `JSON.parse`.
 */
export class JsonTemplate {
  readonly cells = new Cells();

  /** `literals` holds the text before each value and after the last; `literalEnds` says where each piece ends. */
  private constructor(
    private readonly literals: DataView,
    private readonly literalEnds: Int32Array,
    readonly rows: RowDecoder,
  ) {}

  /** The template of a record that `JSON.parse` made into `fields`, if its values stand in that same order. */
  static of(text: string, fields: Fields, rows: RowDecoder): JsonTemplate | undefined {
    // Whole-number keys are the ones that an object reorders.
    if (text.length > LONGEST || text.includes('[') || /"\d+"\s*:/.test(text)) return undefined;
    const values = [...text.matchAll(TOKEN)].filter(([, colon]) => colon === undefined);
    if (values.length !== fields.names.length) return undefined;
    const starts = [0, ...values.map((value) => value.index + value[0].length)];
    const pieces = starts.map((start, i) => Buffer.from(text.slice(start, values[i]?.index)));
    let end = 0;
    const ends = Int32Array.from(pieces, (piece) => {
      end += piece.length;
      return end;
    });
    return new JsonTemplate(new DataView(Uint8Array.from(Buffer.concat(pieces)).buffer), ends, rows);
  }

  /** Fills `cells` from the record at `start`, and returns its end; -1 if it is of another form or incomplete. */
  match(bytes: Buffer, start: number): number {
    const { literals, literalEnds, cells } = this;
    const last = literalEnds.length - 1;
    cells.startIn(bytes);
    let at = start;
    let literal = 0;
    for (let piece = 0; ; piece++) {
      const length = literalEnds[piece] - literal;
      if (at + length > bytes.length || !isSame(literals, literal, cells.view, at, length)) return -1;
      literal += length;
      at += length;
      if (piece === last) return at;
      at = bytes[at] === QUOTE ? this.matchString(bytes, at + 1) : this.matchBare(bytes, at);
      if (at < 0) return -1;
    }
  }

  private matchString(bytes: Buffer, start: number): number {
    let at = plainEnd(this.cells.view, start, bytes.length);
    for (let byte = bytes[at]; byte !== QUOTE; byte = bytes[++at])
      if (!(byte >= SPACE) || byte === BACKSLASH) return -1;
    this.cells.push(start, at);
    return at + 1;
  }

  private matchBare(bytes: Buffer, start: number): number {
    const end = numberEnd(bytes, start);
    if (end >= 0) {
      this.cells.push(start, end);
      return end;
    }
    const word = WORDS.find((letters) => letters.every((letter, i) => bytes[start + i] === letter));
    if (!word) return -1;
    this.cells.push(start, word === WORDS[0] ? start : start + word.length);
    return start + word.length;
  }
}
