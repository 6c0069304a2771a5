import { describe, expect, it } from 'vitest';
import { MessageDecoder } from '../../../src/readings/messages.js';
import { decodeBytes, linesOf } from '../../support/input-files.js';
import { RECORDS, uplink } from './records.js';

describe.each(RECORDS)('%s', (_, record, lines, settings = {}) => {
  it('in a file', () => {
    for (const indent of [0, 2]) {
      expect(decodeBytes(JSON.stringify(record, null, indent), settings)).toMatchObject({ lines, problems: [] });
    }
  });

  it('in messages', () => {
    const decoder = new MessageDecoder(settings);
    for (let i = 0; i < 2; i++) expect(decoder.decode(Buffer.from(JSON.stringify(record)))).toEqual([]);
    expect(linesOf(decoder.take())).toEqual([...lines, ...lines]);
  });
});

it('lists what it left out of a record', () => {
  const { notices } = decodeBytes(JSON.stringify(uplink({ depth: 1 })));
  expect(notices[0]).toMatch(/Left out: .*"uplink_message.rx_metadata\[\]".*"uplink_message.f_cnt"/);
});

it('takes no radio field for a reading where the payload was not decoded', () => {
  const { lines, problems } = decodeBytes(JSON.stringify(uplink(undefined)));
  expect([lines, problems]).toEqual([[], [expect.stringContaining('no value')]]);
});

it.each([`${'['.repeat(99)}${']'.repeat(99)}`, `${'{"a":'.repeat(99)}1${'}'.repeat(99)}`])(
  'names --max-nesting %#',
  (text) => {
    expect(decodeBytes(text).problems[0]).toContain('--max-nesting');
  },
);
