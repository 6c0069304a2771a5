import { gzipSync } from 'node:zlib';
import crc32c from 'crc-32/crc32c.js';
import { describe, expect, it } from 'vitest';
import { committedMessages } from '../../../src/kafka/client/record-batches.js';

const [GZIP, TRANSACTIONAL, MARKER] = [0x01, 0x10, 0x30];

function varint(value) {
  const bytes = [];
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return [...bytes, rest];
}

const text = (value) => (value === null ? varint(-1) : [...varint(value.length), ...Buffer.from(value)]);

/** A batch of keyless records that each have a header. `span` is how many offsets it took before compaction. */
function batch(baseOffset, values, { attributes = 0, producerId = -1, span = values.length, magic = 2 } = {}) {
  const records = values.flatMap((value, delta) => {
    const body = [0, ...varint(70_000), ...varint(delta), ...text(null), ...text(value), 2, ...text('a'), ...text('b')];
    return [...varint(body.length), ...body];
  });
  const bytes = Buffer.concat([Buffer.alloc(61), (attributes & GZIP ? gzipSync : Buffer.from)(Buffer.from(records))]);
  bytes.writeBigInt64BE(BigInt(baseOffset));
  bytes.writeInt32BE(bytes.length - 12, 8);
  bytes[16] = magic;
  bytes.writeInt16BE(attributes, 21);
  bytes.writeInt32BE(span - 1, 23);
  bytes.writeBigInt64BE(BigInt(producerId), 43);
  bytes.writeInt32BE(values.length, 57);
  return sealed(bytes);
}

function sealed(bytes) {
  bytes.writeInt32BE(crc32c.buf(bytes.subarray(21)), 17);
  return bytes;
}

function read(batches, from, aborted = []) {
  const { messages, next } = committedMessages({ batches: Buffer.concat(batches), aborted }, from);
  return { next, ...Object.fromEntries(messages.map(({ offset, value }) => [offset, value && String(value)])) };
}

describe('committedMessages', () => {
  it('starts within a batch, at offsets beyond 32 bits, and tells empty values from none', () => {
    const base = 2 ** 40;
    expect(read([batch(base, ['a', '', null])], base + 1)).toEqual({
      [base + 1]: '',
      [base + 2]: null,
      next: base + 3,
    });
  });

  it('leaves a cut-off batch for the next fetch', () => {
    const second = batch(1, ['b']);
    for (let cut = 0; cut < second.length; cut++) {
      expect(read([batch(0, ['a']), second.subarray(0, cut)], 0)).toEqual({ 0: 'a', next: 1 });
    }
  });

  it('moves past batches that compaction has emptied, and stays put when nothing came', () => {
    expect(read([batch(5, [], { span: 100, attributes: GZIP })], 3)).toEqual({ next: 105 });
    expect(read([], 3)).toEqual({ next: 3 });
  });

  it('leaves out interleaved aborted transactions, in whatever order the broker lists them', () => {
    const log = [
      [1, 'lost'],
      [2, 'kept'],
      [3, 'lost'],
      [1, 'marker'],
      [1, 'kept'],
      [3, 'lost'],
      [2, 'marker'],
      [3, 'marker'],
      [1, 'marker'],
    ].map(([producerId, value], offset) =>
      batch(offset, [value], { producerId, attributes: value === 'marker' ? MARKER : TRANSACTIONAL }),
    );
    const aborted = [
      { producerId: 3, firstOffset: 2 },
      { producerId: 1, firstOffset: 0 },
    ];
    expect(read(log, 0, aborted)).toEqual({ 1: 'kept', 4: 'kept', next: 9 });
  });

  it('reads a batch of 150,000 records', () => {
    const batches = batch(0, Array(150_000).fill('x'), { attributes: GZIP });
    expect(committedMessages({ batches, aborted: [] }, 0).messages.at(-1).offset).toBe(149_999);
  });

  it('stops in front of a batch with any byte changed that its CRC covers', () => {
    const second = batch(1, ['b', 'c']);
    for (let at = 17; at < second.length; at++) {
      const batches = Buffer.concat([batch(0, ['a']), second.with(at, second[at] ^ 1), batch(3, ['d'])]);
      const { messages, next, damage } = committedMessages({ batches, aborted: [] }, 0);
      expect([messages.length, next, damage.cause]).toEqual([1, 1, 'It fails its CRC']);
    }
  });

  it.each([
    ['a codec that it is not in', 22, 3],
    ['an unknown codec', 22, 7],
    ['too high a count', 60, 3],
    ['too low a count', 60, 1],
  ])('gives nothing of a batch with %s', (_, at, value) => {
    const batches = batch(0, ['a', 'b']);
    batches[at] = value;
    const read = committedMessages({ batches: sealed(batches), aborted: [] }, 0);
    expect(read).toMatchObject({ messages: [], next: 0, damage: { next: 2 } });
  });

  it('refuses the message format of before Kafka 0.11', () => {
    expect(() => read([batch(0, ['a'], { magic: 1 })], 0)).toThrow('--kafka-from latest');
  });
});
