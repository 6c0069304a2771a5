import crc32c from 'crc-32/crc32c.js';
import { InputError, messageOf } from '../../errors.js';
import { decompress } from './codecs.js';

/*
 * Kafka's record batches, read in place. kafkajs's own reader costs more than all the rest of the pipeline, overflows
 * the stack on a batch of some 120,000 records, and takes a key of four zero bytes for the end of an aborted transaction.
 */

/** Where the fields of a batch's header start. */
const [LENGTH, BODY, MAGIC, CRC, ATTRIBUTES, LAST_OFFSET_DELTA, PRODUCER_ID, COUNT, RECORDS] = [
  8, 12, 16, 17, 21, 23, 43, 57, 61,
];
/** The bits of its attributes. */
const [CODEC, TRANSACTIONAL, CONTROL] = [0x07, 0x10, 0x20];

/** A piece of a partition's log. Its last batch may be cut off. */
export interface Stretch {
  readonly batches: Buffer;
  readonly aborted: readonly { readonly producerId: number; readonly firstOffset: number }[];
}

export interface Fetched {
  readonly offset: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  /** The value of the last header of this name. */
  header(name: string): Buffer | null;
}

/** A batch that cannot be read. It has the offsets before `next`. */
export interface Damage {
  readonly cause: string;
  readonly next: number;
}

/** Makes a Buffer only of what is asked for. A length of -1 stands for null. */
class Message implements Fetched {
  constructor(
    readonly offset: number,
    private readonly bytes: Buffer,
    private readonly keyAt: number,
    private readonly keyLength: number,
    private readonly valueAt: number,
    private readonly valueLength: number,
  ) {}

  get key(): Buffer | null {
    return this.keyLength < 0 ? null : this.bytes.subarray(this.keyAt, this.keyAt + this.keyLength);
  }

  get value(): Buffer | null {
    return this.valueLength < 0 ? null : this.bytes.subarray(this.valueAt, this.valueAt + this.valueLength);
  }

  header(name: string): Buffer | null {
    return new RecordReader(this.bytes, this.valueAt + Math.max(0, this.valueLength)).header(name);
  }
}

class RecordReader {
  #at: number;

  constructor(
    private readonly bytes: Buffer,
    at = 0,
  ) {
    this.#at = at;
  }

  get isAtEnd(): boolean {
    return this.#at === this.bytes.length;
  }

  /** A record is: length, attributes, timestamp delta, offset delta, key, value, headers. */
  next(baseOffset: number): Message {
    const length = this.#varint();
    const end = this.#at + length;
    this.#at++;
    while (this.bytes[this.#at++] & 0x80);
    const offset = baseOffset + this.#varint();
    const keyLength = this.#varint();
    const keyAt = this.#at;
    this.#at += Math.max(0, keyLength);
    const valueLength = this.#varint();
    const valueAt = this.#at;
    if (valueAt + Math.max(0, valueLength) >= end || end > this.bytes.length) throw new Error('A record is cut off');
    this.#at = end;
    return new Message(offset, this.bytes, keyAt, keyLength, valueAt, valueLength);
  }

  header(name: string): Buffer | null {
    let found: Buffer | null = null;
    for (let left = this.#varint(); left > 0 && this.#at < this.bytes.length; left--) {
      const [key, value] = [this.#sized(), this.#sized()];
      if (key?.toString() === name) found = value;
    }
    return found;
  }

  #sized(): Buffer | null {
    const length = this.#varint();
    if (length < 0) return null;
    this.#at += length;
    return this.bytes.subarray(this.#at - length, this.#at);
  }

  /** Seven bits a byte, lowest first, with the sign in the lowest bit. */
  #varint(): number {
    let zigzag = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = this.bytes[this.#at++];
      zigzag |= (byte & 0x7f) << shift;
    }
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }
}

function* wholeBatches(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start + BODY <= bytes.length; ) {
    const end = start + BODY + bytes.readInt32BE(start + LENGTH);
    if (end > bytes.length) return;
    if (bytes[start + MAGIC] !== 2) {
      throw new InputError('A topic holds messages in the format of before Kafka 0.11. Set --kafka-from latest.');
    }
    yield bytes.subarray(start, end);
    start = end;
  }
}

function messagesOf(batch: Buffer, baseOffset: number): Message[] {
  const count = batch.readInt32BE(COUNT);
  // Compaction can leave a batch without a record.
  if (count === 0) return [];
  const records = new RecordReader(decompress(batch.readInt16BE(ATTRIBUTES) & CODEC, batch.subarray(RECORDS)));
  const messages: Message[] = [];
  while (messages.length < count) messages.push(records.next(baseOffset));
  if (!records.isAtEnd) throw new Error('It holds more than its records');
  return messages;
}

/**
 * The committed messages from `from` on, and the offset after all that was read, transaction markers included. Reading
 * ends in front of a damaged batch.
 */
export function committedMessages(
  { batches, aborted }: Stretch,
  from: number,
): { messages: Fetched[]; next: number; damage?: Damage } {
  const upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const messages: Fetched[] = [];
  let next = from;
  for (const batch of wholeBatches(batches)) {
    const [baseOffset, producerId] = [0, PRODUCER_ID].map((at) => Number(batch.readBigInt64BE(at)));
    const attributes = batch.readInt16BE(ATTRIBUTES);
    const after = Math.max(next, baseOffset + batch.readInt32BE(LAST_OFFSET_DELTA) + 1);
    for (let due = upcoming.at(-1); due && due.firstOffset <= baseOffset; due = upcoming.at(-1)) {
      aborting.add(due.producerId);
      upcoming.pop();
    }
    if (attributes & CONTROL) aborting.delete(producerId);
    const isWanted = !(attributes & CONTROL || (attributes & TRANSACTIONAL && aborting.has(producerId)));
    try {
      if (crc32c.buf(batch.subarray(ATTRIBUTES)) !== batch.readInt32BE(CRC)) throw new Error('It fails its CRC');
      for (const message of isWanted ? messagesOf(batch, baseOffset) : [])
        if (message.offset >= from) messages.push(message);
    } catch (error) {
      return { messages, next, damage: { cause: messageOf(error), next: Math.max(after, next + 1) } };
    }
    next = after;
  }
  return { messages, next };
}
