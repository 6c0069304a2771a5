import { describe, expect, it } from 'vitest';
import { evidenceOf } from '../../src/health/evidence.js';
import { evened, slotOf } from '../../src/health/expectation.js';
import { History } from '../../src/health/history.js';
import { learn } from '../../src/health/learn.js';
import { Residuals } from '../../src/health/residuals.js';
import { advance, advanceAll, REACH, RUNNING, restart } from '../../src/health/running.js';
import { HOUR_MS } from '../../src/health/steps.js';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { zeroRows } from '../../src/math/simd.js';

const WIDTH = 37;
const columns = [...Array(WIDTH).keys()];

function expectClose(actual, expected, digits) {
  expect([...actual]).toEqual([...expected].map((x) => (Number.isNaN(x) ? x : expect.closeTo(x, digits))));
}

it('advances all running tests as it does those of one column', () => {
  const random = seededRandom('running');
  const [fast, plain] = [zeroRows(RUNNING, WIDTH), zeroRows(RUNNING, WIDTH)];
  for (const running of [fast, plain]) {
    running[REACH].fill(4);
    for (const j of columns) restart(running, j);
  }
  const limits = [3, 1, 0.5, 0.3, 0.4].map((limit) => new Float32Array(WIDTH).fill(limit));
  const overLimit = new Float32Array(WIDTH);
  const verdicts = new Set();
  for (let step = 0; step < 100; step++) {
    const residuals = Float32Array.from(columns, (j) => (random() < 0.2 ? NaN : (j / 10) * gaussian(random)));
    const expected = Float32Array.from(columns, (j) => (j % 5) * Math.sin(step / 4));
    advanceAll(fast, [residuals, expected], limits, overLimit);
    for (const j of columns) advance(plain, j, residuals[j], expected[j]);
    for (const [row, values] of fast.entries()) expectClose(values, plain[row], 3);
    const isOver = (j) => !Number.isNaN(residuals[j]) && limits.some((row, test) => Math.abs(fast[test][j]) > row[j]);
    expect([...overLimit]).toEqual(columns.map((j) => Number(isOver(j))));
    for (const verdict of overLimit) verdicts.add(verdict);
  }
  expect(verdicts.size).toBe(2);
});

function historyOf(steps, readingAt) {
  const history = new History();
  for (let step = 0; step < steps; step++) {
    const values = Float32Array.from(columns, (j) => readingAt(step, j));
    history.add(step, { values, centre: 0, deviation: 0, isOutage: false });
  }
  return history;
}

function learnt(history, until) {
  const steps = learn(history, 0, until, HOUR_MS);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

describe.each([
  ['amounts that rest at night', (level, noise) => Math.max(0, level * (1 + 0.2 * noise)), false],
  ['signed readings', (level, noise) => level - 20 + noise, true],
])('%s', (_, read, isPlain) => {
  const random = seededRandom('expectation');
  const levelAt = (step, j) => Math.max(0, (20 + j) * Math.sin((step * Math.PI) / 12)) * (1 + Math.sin(step / 17) / 4);
  const history = historyOf(360, (step, j) => {
    if (random() < 0.3) return NaN;
    return step >= 336 && random() < 0.05 ? 300 * gaussian(random) : read(levelAt(step, j), gaussian(random));
  });
  const model = learnt(history, 336);

  it('predicts all columns as it does one', () => {
    expect(Number.isNaN(model.shift[0])).toBe(isPlain);
    const judged = new Residuals();
    for (let step = 336; step < 360; step++) {
      judged.take(model, step, history.at(step).values, []);
      const plain = columns.map((j) => evidenceOf(history, model, j, [step, step + 1]));
      expectClose(
        judged.residuals,
        plain.map(({ residuals }) => residuals[0] - judged.centre),
        2,
      );
      expectClose(
        judged.expected,
        plain.map(({ evenExpected }) => evenExpected[0]),
        2,
      );
    }
  });
});

it('learns a profile that is the plain mean of each slot, where the network has no weather', () => {
  const history = historyOf(672, (step, j) => (step % 97 === 0 ? NaN : j - 20 + 5 * Math.cos((step * Math.PI) / 12)));
  const { profile, calendar, shift } = learnt(history, 672);
  for (let step = 1; step <= 24; step++) {
    const first = slotOf(calendar, step) * WIDTH;
    const plain = columns.map((j) => evened(history.value(step, j), shift[j]));
    expectClose(profile.subarray(first, first + WIDTH), plain, 1);
  }
});
