import { describe, expect, it } from 'vitest';
import { runCli, scratch } from '../support/cli.js';
import { DAY, HOUR } from '../support/frames.js';
import { peakedDays } from '../support/labelled.js';

const known = peakedDays(1, [6, 12, 18], { stations: 12 });
const later = peakedDays(2, [7, 13, 19], { stations: 12 });
const csv = (rows) => rows.map((row) => `${row.join(',')}\n`).join('');
const labelFile = (labels) => csv([['station', 'label'], ...labels]);
const tableFile = ({ frame, curves, types }) =>
  csv([['id', 'label', ...curves[0].keys()], ...curves.map((curve, j) => [frame.stations[j], types[j], ...curve])]);

/** The same day over and over, from `startMs`. */
function readingsFile({ frame, curves }, startMs, hours) {
  const rows = Array.from({ length: hours }, (_, hour) => new Date(startMs + hour * HOUR)).flatMap((time) =>
    curves.map((curve, j) => [time.toISOString(), frame.stations[j], 'no2', curve[time.getUTCHours()]]),
  );
  return csv([['time', 'station', 'variable', 'value'], ...rows]);
}

const cli = (...args) => runCli([...args, '--backend', 'wasm']);
const DAILY = ['--window', '1d', '--hop', '1d', '--bin', '1h'];
const labelsIn = ({ records }) => records.filter(({ type }) => type === 'assignment').map(({ label }) => label);
const logOf = ({ stderr }, wanted) =>
  stderr
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map(JSON.parse)
    .filter(({ level }) => level === wanted);
const warningsOf = (result) => logOf(result, 'warn').map(({ msg }) => msg);

describe('--labels', () => {
  it('types a table, warns of an unknown station and a class of one, and scores only the other stations', async () => {
    // The table's own label of s0000 is wrong, which would lower a score that counted that station.
    const labels = known.labelsOf((j) => j < 5).set('S0007', 'type 1');
    const path = scratch({
      'x.csv': tableFile(known).replace('s0000,type 0', 's0000,type 2'),
      'labels.csv': labelFile(labels),
    });
    const result = await cli('fit', path('x.csv'), '--labels', path('labels.csv'), '--method', 'nge');
    expect(labelsIn(result)).toEqual(known.types);
    expect(warningsOf(result)).toEqual([
      expect.stringMatching(/class "type 2" has one member, "s0002"/),
      expect.stringMatching(/labels\.csv: 1 of the 6 .* Is "S0007" meant to be "s0007"\?/),
    ]);
    expect(logOf(result, 'info').at(-1).scores.acc).toBe(1);
  });

  it('refuses a table in which too few of the labelled stations are found', async () => {
    const path = scratch({ 'x.csv': tableFile(known), 'labels.csv': 'station,label\ns0000,a\nnowhere,b\n' });
    const { code, stdout, stderr } = await cli(
      'fit',
      path('x.csv'),
      '--labels',
      path('labels.csv'),
      '--method',
      'tisvm',
    );
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/not in the tables: "nowhere".*too few classes/);
  });

  it.each([1, 3])('types a stream of %i windows, and warns once of a station that never reports', async (days) => {
    const labels = known.labelsOf((j) => j < 6).set('nowhere', 'type 0');
    const path = scratch({ 'x.csv': readingsFile(known, 0, 24 * days), 'labels.csv': labelFile(labels) });
    const result = await cli('run', path('x.csv'), ...DAILY, '--labels', path('labels.csv'), '--method', 'sp-svm');
    expect(labelsIn(result)).toEqual(new Array(days).fill(known.types).flat());
    expect(warningsOf(result)).toEqual([expect.stringMatching(/not in the readings so far: "nowhere"/)]);
  });
});

describe('the source of dtlm', () => {
  const withSource = (path, kind, ...args) =>
    cli(
      ...args,
      '--method',
      'dtlm',
      '--param',
      `${kind}=${path('old.csv')}`,
      '--param',
      `source-labels=${path('labels.csv')}`,
    );
  const labels = labelFile(known.labelsOf(() => true));

  it('may be a curve table, and is never overwritten', async () => {
    const path = scratch({ 'old.csv': tableFile(known), 'new.csv': tableFile(later), 'labels.csv': labels });
    expect(labelsIn(await withSource(path, 'source', 'fit', path('new.csv')))).toEqual(later.types);
    const { code, stderr } = await withSource(path, 'source', 'fit', path('new.csv'), '--output', path('old.csv'));
    expect([code, stderr]).toEqual([2, expect.stringMatching(/both read and written/)]);
  });

  it('may be readings of another season, which start at another hour', async () => {
    const path = scratch({
      'old.csv': readingsFile(known, 9 * HOUR, 40),
      'new.csv': readingsFile(later, 200 * DAY, 24),
      'labels.csv': labels,
    });
    expect(labelsIn(await withSource(path, 'source-readings', 'run', path('new.csv'), ...DAILY))).toEqual(later.types);
  });

  it('must share a variable with the input', async () => {
    const path = scratch({ 'old.csv': tableFile(known), 'new.csv': tableFile(later), 'labels.csv': labels });
    const { code, stderr } = await withSource(path, 'source', 'fit', `a=${path('new.csv')}`, `b=${path('new.csv')}`);
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(/source has the variables "old", and the input "a", "b"/),
    ]);
  });
});
