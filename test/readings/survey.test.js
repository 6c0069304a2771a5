import { expect, it } from 'vitest';
import { formatDuration, parseDuration } from '../../src/duration.js';
import { Survey } from '../../src/readings/survey.js';

function suggestionFor(interval, span) {
  const length = parseDuration(span) / parseDuration(interval);
  const survey = new Survey(1);
  survey.add({
    values: new Float64Array(length),
    series: new Uint32Array(length),
    timesMs: Float64Array.from({ length }, (_, i) => i * parseDuration(interval)),
  });
  const suggestion = survey.suggest();
  return suggestion && Object.values(suggestion).map(formatDuration).join(' ');
}

it('suggests the bin that suits most stations, although a few send most readings', () => {
  const everyMinutes = [1, 1, 60, 60, 360];
  const due = Array.from({ length: 9000 }, (_, minute) =>
    everyMinutes.flatMap((every, j) => (minute % every ? [] : [[j, minute]])),
  ).flat();
  const survey = new Survey(everyMinutes.length);
  survey.add({
    series: due.map(([j]) => j),
    timesMs: due.map(([, minute]) => minute * 60_000),
    values: due.map(() => 2),
  });
  expect(formatDuration(survey.suggest().binMs)).toBe('1h');
});

it.each([
  ['1h', '365d', '7d 1d 1h'],
  ['1h', '3d', '1d 3h 1h'],
  ['1h', '5h', '5h 1h 1h'],
  ['1s', '1h', '5m 1m 1s'],
  ['61s', '61h', '1h 10m 1m'],
  ['15m', '60d', '3d 12h 15m'],
  ['1d', '3650d', '84d 7d 1d'],
  ['30d', '3600d', '1440d 240d 30d'],
  ['1h', '1h', undefined],
])('readings every %s for %s suggest %s', (interval, span, expected) =>
  expect(suggestionFor(interval, span)).toBe(expected),
);
