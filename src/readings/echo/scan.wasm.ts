// AssemblyScript: the loop of `Scanner`, which lays out the memory. Text may be read a few bytes past its end.

/** NaN unless the text is a time in one of the commonest forms. */
declare function timeAt(start: usize, end: usize, isBare: bool): f64;
/** For numbers of more digits than are exact. */
declare function longDecimalAt(start: usize, end: usize, decimals: i32): f64;

const LF: u8 = 0x0a;
const SPACE: u8 = 0x20;
const QUOTE: u8 = 0x22;
const MINUS: u8 = 0x2d;
const ZERO: u8 = 0x30;
const BACKSLASH: u8 = 0x5c;
const ODD = usize(-1);
const EXACT_DIGITS = 15;
const EVERY_BYTE: u64 = 0x0101010101010101;

// A hole is a kind, a stop, whether it is bare, a lead and a count of leads. One of kind END stands for the line's end.
const HOLE: usize = 8;
const TIME: u8 = 0;
const VALUE: u8 = 1;
const END: u8 = 3;

// A skeleton is the one that last followed it, its number, and then each piece's length and bytes.
const NUMBER: usize = 4;
const PIECES: usize = 8;
const SLOT_MASK: usize = (1 << 21) - 1;

let holes: usize = 0;
let mark: i32 = -1;
let sentinels: usize = 0;
let sentinelsEnd: usize = 0;
let lowest: f64 = 0;
let highest: f64 = 0;
/** The start and end of each piece of the row that was last searched. */
let found: usize = 0;
let foundEnd: usize = 0;

let powers: usize = 0;
let slots: usize = 0;
let storeStart: usize = 0;
let storeEnd: usize = 0;
let storeLimit: usize = 0;
let seed: u64 = 0;
let skeletons: usize = 0;

let aboveStart: usize = 0;
let aboveLength: usize = 0;
let aboveMs: f64 = 0;
let timeStart: usize = 0;
let timeLength: usize = 0;
let timeMs: f64 = 0;

export function place(powersAt: usize, foundAt: usize, slotsAt: usize, storeAt: usize, limit: usize, key: u32): void {
  powers = powersAt;
  found = foundAt;
  slots = slotsAt;
  storeStart = storeAt;
  storeEnd = storeAt;
  storeLimit = limit;
  seed = key;
}

/** Forgets all skeletons, for rows of another form. The sentinels ascend. */
export function use(holesAt: usize, decimalMark: i32, sentinelsAt: usize, count: usize): void {
  if (skeletons > 0) memory.fill(slots, 0, 4 * (SLOT_MASK + 1));
  skeletons = 0;
  storeEnd = storeStart;
  holes = holesAt;
  mark = decimalMark;
  sentinels = sentinelsAt;
  sentinelsEnd = sentinelsAt + 8 * count;
  lowest = count > 0 ? f64.load(sentinels) : Infinity;
  highest = count > 0 ? f64.load(sentinelsEnd - 8) : -Infinity;
}

/** The first `count` bytes of a word, for a count below 8. */
function head(word: u64, count: usize): u64 {
  return word & ((u64(1) << u64(8 * count)) - 1);
}

function isSame(a: usize, b: usize, length: usize): bool {
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) if (load<u64>(a + at) !== load<u64>(b + at)) return false;
  return head(load<u64>(a + at) ^ load<u64>(b + at), length - at) === 0;
}

/** The top bit of each byte that is `byte`. */
function matches(word: u64, byte: u8): u64 {
  const other = word ^ (EVERY_BYTE * byte);
  return ~(((other & (EVERY_BYTE * 0x7f)) + EVERY_BYTE * 0x7f) | other) & (EVERY_BYTE * 0x80);
}

/** Where the text ends after its `count`th byte `lead`; 0 if the line ends first. */
function pieceEnd(start: usize, lead: u8, count: i32): usize {
  let left = count;
  for (let word = start; left > 0; word += 8) {
    const bytes = load<u64>(word);
    for (let marks = matches(bytes, lead) | matches(bytes, LF); marks !== 0; marks &= marks - 1) {
      const at = word + usize(ctz(marks) >> 3);
      if (load<u8>(at) !== lead) return 0;
      if (--left === 0) return at + 1;
    }
  }
  return start;
}

/** The end of text that means the same in any format. */
function textEnd(start: usize, stop: u8): usize {
  let at = start;
  for (let byte = load<u8>(at); byte !== stop && byte >= SPACE && byte !== QUOTE && byte !== BACKSLASH; ) {
    byte = load<u8>(++at);
  }
  return at;
}

function readTime(start: usize, stop: u8, isBare: bool): usize {
  timeStart = start;
  if (aboveLength > 0 && inline.always(isSame(aboveStart, start, aboveLength + 1))) {
    timeLength = aboveLength;
    timeMs = aboveMs;
  } else {
    timeLength = textEnd(start, stop) - start;
    timeMs = timeAt(start, start + timeLength, isBare);
  }
  return start + timeLength;
}

/** Passes over `null`, and outside JSON's bare values also over `NA`, `NaN`, `nan` or nothing. */
function gapEnd(start: usize, isBare: bool): usize {
  const word = load<u32>(start);
  if (word === 0x6c6c756e) return start + 4;
  if (isBare) return 0;
  if ((word & 0xffffff) === 0x4e614e || (word & 0xffffff) === 0x6e616e) return start + 3;
  return (word & 0xffff) === 0x414e ? start + 2 : start;
}

function isSentinel(value: f64): bool {
  for (let at = sentinels; at < sentinelsEnd; at += 8) if (f64.load(at) === value) return true;
  return false;
}

/** Takes a number as JSON writes it, without an exponent. Returns its end, or 0. */
function readValue(start: usize, isBare: bool, into: usize): usize {
  const first = load<u8>(start) === MINUS ? start + 1 : start;
  let at = first;
  let mantissa: i64 = 0;
  for (let digit = u32(load<u8>(at)) - ZERO; digit < 10; digit = u32(load<u8>(++at)) - ZERO) {
    mantissa = mantissa * 10 + digit;
  }
  const whole = i32(at - first);
  if (whole === 0) {
    f64.store(into, NaN);
    return gapEnd(start, isBare);
  }
  if (whole > 1 && load<u8>(first) === ZERO) return 0;
  let decimals = 0;
  if (i32(load<u8>(at)) === mark) {
    for (let digit = u32(load<u8>(++at)) - ZERO; digit < 10; digit = u32(load<u8>(++at)) - ZERO) {
      mantissa = mantissa * 10 + digit;
      decimals++;
    }
    if (decimals === 0) return 0;
  }
  const size =
    whole + decimals > EXACT_DIGITS
      ? longDecimalAt(first, at, decimals)
      : f64(mantissa) / f64.load(powers + 8 * decimals);
  const value = first === start ? size : -size;
  if (isNaN(value) || (value <= highest && value >= lowest && isSentinel(value))) return 0;
  f64.store(into, value);
  return at;
}

/** Reads a row by a skeleton, or with 0 searches for its own. Returns its end, or 0. */
function read(start: usize, skeleton: usize, values: usize): usize {
  let at = start;
  let piece = skeleton === 0 ? found : skeleton + PIECES;
  let value = values;
  for (let hole = holes; ; hole += HOLE) {
    if (skeleton === 0) {
      store<usize>(piece, at);
      at = pieceEnd(at, load<u8>(hole, 3), load<i32>(hole, 4));
      if (at === 0) return 0;
      store<usize>(piece, at, 4);
      piece += 8;
      foundEnd = piece;
    } else {
      const length: usize = load<usize>(piece);
      if (!inline.always(isSame(piece + 4, at, length))) return 0;
      at += length;
      piece += 4 + length;
    }
    const kind = load<u8>(hole);
    if (kind === END) break;
    const stop = load<u8>(hole, 1);
    const isBare = load<bool>(hole, 2);
    if (kind === TIME) at = inline.always(readTime(at, stop, isBare));
    else if (kind === VALUE || isBare) {
      at = inline.always(readValue(at, isBare, value));
      if (kind === VALUE) value += 8;
    } else at = textEnd(at, stop);
    if (at === 0 || load<u8>(at) !== stop) return 0;
  }
  return at;
}

function mixed(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * 0x9e3779b97f4a7c15;
  return rotl(product, 29) * (seed | 1) + (product >> 32);
}

function isFound(skeleton: usize): bool {
  let stored = skeleton + PIECES;
  for (let piece = found; piece < foundEnd; piece += 8) {
    const length: usize = load<usize>(piece, 4) - load<usize>(piece);
    if (load<usize>(stored) !== length || !isSame(stored + 4, load<usize>(piece), length)) return false;
    stored += 4 + length;
  }
  return true;
}

/** The skeleton of the row that was last searched, which is added if it is new; 0 if there is no room. */
function lookUp(): usize {
  let hash = seed;
  let size = PIECES;
  for (let piece = found; piece < foundEnd; piece += 8) {
    const end: usize = load<usize>(piece, 4);
    let at: usize = load<usize>(piece);
    size += 4 + end - at;
    for (; at + 8 <= end; at += 8) hash = mixed(hash, load<u64>(at));
    hash = mixed(hash, head(load<u64>(at), end - at));
  }
  let slot = usize(mixed(hash, 0) >> 32) & SLOT_MASK;
  for (; load<usize>(slots + 4 * slot) !== 0; slot = (slot + 1) & SLOT_MASK) {
    if (isFound(load<usize>(slots + 4 * slot))) return load<usize>(slots + 4 * slot);
  }
  if (skeletons > SLOT_MASK / 2 || storeEnd + size > storeLimit) return 0;
  const skeleton = storeEnd;
  store<usize>(slots + 4 * slot, skeleton);
  store<usize>(skeleton, 0);
  store<usize>(skeleton, skeletons++, NUMBER);
  storeEnd += PIECES;
  for (let piece = found; piece < foundEnd; piece += 8) {
    const length: usize = load<usize>(piece, 4) - load<usize>(piece);
    store<usize>(storeEnd, length);
    memory.copy(storeEnd + 4, load<usize>(piece), length);
    storeEnd += 4 + length;
  }
  return skeleton;
}

/** Returns the end of the row at `start` if it has the form, and then its pieces have been found. */
export function search(start: usize, values: usize): usize {
  aboveLength = 0;
  return read(start, 0, values);
}

/** Fills the columns of a `Segment` from text that ends in LF, and returns how many rows they hold. */
export function scan(
  text: usize,
  length: usize,
  maxLineBytes: usize,
  mostRows: usize,
  width: usize,
  starts: usize,
  keys: usize,
  timesMs: usize,
  values: usize,
): usize {
  let at = text;
  let row: usize = 0;
  let last: usize = 0;
  aboveLength = 0;
  for (; at < text + length && row < mostRows; row++) {
    // Stations mostly report in the same order, which spares the search.
    let skeleton: usize = last === 0 ? 0 : load<usize>(last);
    let end: usize = skeleton === 0 ? 0 : inline.always(read(at, skeleton, values + 8 * width * row));
    if (end === 0) {
      end = read(at, 0, values + 8 * width * row);
      skeleton = end === 0 ? 0 : lookUp();
      if (end === 0) end = pieceEnd(at, LF, 1);
      if (last !== 0 && skeleton !== 0) store<usize>(last, skeleton);
    }
    const isOdd = skeleton === 0 || end - at > maxLineBytes;
    store<usize>(starts + 4 * row, at - text);
    store<usize>(keys + 4 * row, isOdd ? ODD : load<usize>(skeleton, NUMBER));
    f64.store(timesMs + 8 * row, timeMs);
    aboveStart = timeStart;
    aboveLength = isOdd ? 0 : timeLength;
    aboveMs = isNaN(timeMs) ? Infinity : timeMs;
    last = skeleton;
    at = end;
  }
  store<usize>(starts + 4 * row, at - text);
  return row;
}
