import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/math/random.js';
import { longDecimalAt } from '../../../src/readings/values/decimal.js';

const read = (text) => longDecimalAt(Buffer.from(text), 0, text.length, text.split('.')[1]?.length ?? 0);

it('reads long numbers as Number does, and leaves next to none to it', () => {
  const random = seededRandom('decimals', 1);
  const texts = Array.from({ length: 20_000 }, (_, i) => (10 ** (9 * random() - 3)).toPrecision(16 + (i % 4)));
  const sure = texts.filter((text) => !Number.isNaN(read(text)));
  expect(sure.filter((text) => read(text) !== Number(text))).toEqual([]);
  expect(sure.length).toBeGreaterThan(0.999 * texts.length);
});

it('gives up on a tie, and on too many digits', () => {
  const texts = ['9007199254740993', '4503599627370496.5', '1'.repeat(22), `0.${'0'.repeat(22)}1`];
  expect(texts.map(read)).toEqual(texts.map(() => Number.NaN));
});
