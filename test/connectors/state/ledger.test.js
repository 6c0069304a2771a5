import { describe, expect, it } from 'vitest';
import { CHUNK_BYTES, Ledger } from '../../../src/connectors/state/ledger.js';

/** A ledger, and what a compacted topic would keep of its chunks. */
function compacted() {
  const ledger = new Ledger();
  const topic = new Map();
  const save = (entries) => {
    const changes = [...ledger.update(Object.entries(entries))];
    for (const { key, value } of changes) value ? topic.set(key, value) : topic.delete(key);
    return changes;
  };
  return { topic, save, restore: () => Object.fromEntries(new Ledger().restore(topic, 'The state')) };
}

describe('Ledger', () => {
  it('cuts a large entry into chunks, and deletes those it no longer needs', () => {
    const { topic, save, restore } = compacted();
    const model = new Uint8Array(2.5 * CHUNK_BYTES).fill(7);
    expect(Math.max(...save({ model }).map(({ value }) => value.length))).toBe(CHUNK_BYTES);
    expect(Buffer.compare(restore().model, model)).toBe(0);
    save({ model: 'small' });
    expect([...topic.keys()].sort()).toEqual(['model#0', 'seal']);
    expect(restore()).toEqual({ model: 'small' });
  });

  it('writes only what changed', () => {
    const { save, restore } = compacted();
    save({ old: [0], same: [1], changed: [2] });
    const changes = save({ old: undefined, same: [1], changed: [3], 'new#0': [4] });
    expect(changes.map(({ key }) => key)).toEqual(['old#0', 'changed#0', 'new#0#0', 'seal']);
    expect(restore()).toEqual({ same: [1], changed: [3], 'new#0': [4] });
  });

  it('rewrites nothing after a restore', () => {
    const { topic, save } = compacted();
    save({ a: [1], b: [2] });
    const next = new Ledger();
    expect([...next.update(next.restore(topic, 'The state'))].map(({ key }) => key)).toEqual(['seal']);
  });

  it('refuses state with any chunk missing', () => {
    for (const key of ['a#0', 'b#0', 'b#1', 'seal']) {
      const { topic, save, restore } = compacted();
      save({ a: 1, b: new Uint8Array(CHUNK_BYTES) });
      topic.delete(key);
      expect(restore).toThrow('The state is damaged');
    }
  });

  it('refuses an entry from an earlier checkpoint', () => {
    const { topic, save, restore } = compacted();
    save({ a: 1 });
    const stale = topic.get('a#0');
    save({ a: 2 });
    topic.set('a#0', stale);
    expect(restore).toThrow('saved together');
  });
});
