import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeState, encodeState, FORMAT_VERSION } from '../../../src/connectors/state/encoding.js';

const roundTrip = (value) => decodeState(encodeState(value), 'The state');

describe('state encoding', () => {
  it('gives back any plain data', () => {
    const plain = fc.anything({ withMap: true, withSet: true, maxDepth: 3 });
    fc.assert(
      fc.property(plain, (value) => void expect(roundTrip(value)).toEqual(value)),
      { seed: 1 },
    );
  });

  it('keeps typed arrays, non-finite numbers and the sign of zero', () => {
    const value = {
      bytes: Uint8Array.of(1, 2, 3),
      part: Float64Array.of(1, Number.NaN, -0, 4).subarray(1, 3),
      rows: new Map([[-Infinity, [Float32Array.of(0.1), Int32Array.of(-5)]]]),
      numbers: [Infinity, Number.NaN, -0, undefined],
    };
    expect(roundTrip(value)).toStrictEqual(value);
  });

  it('keeps names that look like its own tags, or like a prototype, as text', () => {
    const value = [['undefined'], ['number', '1'], JSON.parse('{"__proto__":{"station":1}}')];
    expect(JSON.stringify(roundTrip(value))).toBe(JSON.stringify(value));
  });

  it('refuses to save what it could not restore', () => {
    expect(() => encodeState({ at: new Date(0) })).toThrow('holds a Date');
    expect(() => encodeState([() => 1])).toThrow('holds a Function');
  });

  it('notices any changed byte and any cut', () => {
    const bytes = encodeState({ sums: Float64Array.of(1, 2), name: 'a' });
    for (let index = 0; index < bytes.length; index++) {
      const changed = Buffer.from(bytes);
      // This takes the version to 0, as a higher one would be no damage.
      changed[index] ^= FORMAT_VERSION;
      expect(() => decodeState(changed, 'The state')).toThrow('The state is damaged');
      expect(() => decodeState(bytes.subarray(0, index), 'The state')).toThrow('The state is damaged');
    }
  });

  it('tells a newer version from damage', () => {
    const bytes = encodeState({});
    bytes['curvestream'.length] = 9;
    expect(() => decodeState(bytes, 'The state')).toThrow(/format version 9.*upgrade/);
  });
});
