import { expect, it } from 'vitest';
import { formatDuration, parseDuration } from '../../src/duration.js';
import { windowSpecOf } from '../../src/windows/settings.js';

const specOf = (given) => {
  const spec = windowSpecOf(Object.fromEntries(Object.entries(given).map(([key, text]) => [key, parseDuration(text)])));
  return [spec.windowMs, spec.hopMs, spec.binMs, spec.graceMs].map(formatDuration).join(' ');
};

it.each([
  [{}, '7d 1d 1h 1h'],
  [{ window: '1d' }, '1d 6h 1h 1h'],
  [{ window: '10m' }, '10m 1m 30s 30s'],
  [{ bin: '1d' }, '12d 1d 1d 1d'],
  [{ hop: '30m', grace: '0s' }, '7d 30m 30m 0s'],
])('completes %j', (given, expected) => {
  expect(specOf(given)).toBe(expected);
});

it.each([
  [{ window: '90m', hop: '1h', bin: '1h' }, 'window (90m) is no whole number of bins'],
  [{ window: '2h', hop: '90m', bin: '1h' }, 'hop (90m) is no whole number of bins'],
  [{ window: '1d', hop: '2d' }, 'would skip readings'],
  [{ window: '7d', bin: '1s' }, 'over 100000 bins'],
  [{ bin: '0s' }, 'longer than 0s'],
])('refuses %j', (given, message) => {
  expect(() => specOf(given)).toThrow(message);
});
