import { describe, expect, it } from 'vitest';
import { decodeBytes } from '../../support/input-files.js';

const T = '2024-03-15T00:00:00Z';
const json = (station, rest = '"variable":"x","value":1') => `{"time":"${T}","station":"${station}",${rest}}`;
const csv = (station, rest = 'x,1') => `${T},${station},${rest}`;
const influx = (station) => `air,station=${station} x=1 1710460800`;
const BOTH = [`${T} a x 1`, `${T} b x 1`];

describe.each([false, true])('a bad line is reported and the rest is read (live: %s)', (isLive) => {
  const expectSkipped = (lines, line, cause) => {
    const result = decodeBytes(`${lines.join('\n')}\n`, { maxLineBytes: 1000 }, { isLive, chunkBytes: 50 });
    expect(result.lines).toEqual(BOTH);
    expect(result.problems).toEqual([expect.stringMatching(new RegExp(`^line ${line}: .*${cause}`))]);
  };

  it.each([
    [csv('c', 'x,high'), '"high" is not a number'],
    [csv('c', 'x,1,5'), '5 cells, and the header has 4'],
    [csv('c', 'x'), '3 cells'],
    [csv('"c'), 'quote does not close'],
    [csv(''), 'station is missing'],
    [csv('c'.repeat(300)), '--max-name-length'],
    [csv('c'.repeat(3000)), '--max-line-bytes'],
    ['soon,c,x,1', '"soon" is not a time'],
    ['End', '1 cell'],
  ])('CSV %#', (bad, cause) =>
    expectSkipped(['time,station,variable,value', csv('a'), '', bad, ',,,', csv('b')], 4, cause),
  );

  it.each([
    [json('c').slice(0, -9), 'not valid JSON'],
    [json('c', '"variable":"x","value":"high"'), 'not a number'],
    [json('c', '"variable":"x","value":1e99'), 'beyond'],
    [json('c', '"variable":"x","value":{"a":[]}'), 'no value'],
    [json('c', '"variable":"x"'), 'no value'],
    [json('c', '"value":1'), 'variable is missing'],
    [`{"time":"${T}","variable":"x","value":1}`, 'station is missing'],
    ['{"station":"c","variable":"x","value":1}', 'no time'],
    ['42', 'must be a JSON object'],
    [json('c', `"z":${'['.repeat(40)}${']'.repeat(40)}`), '--max-nesting'],
    [json('c'.repeat(3000)), '--max-line-bytes'],
  ])('NDJSON %#', (bad, cause) => {
    expectSkipped([json('a'), bad, json('b')], 2, cause);
    // On a live stream a first line has nothing to be compared with.
    if (!(isLive && /missing/.test(cause))) expectSkipped([bad, json('a'), json('b')], 1, cause);
  });

  it('a JSON array', () =>
    expectSkipped(['[', `${json('a')},`, `${json('c', '"value":')},`, json('b'), ']'], 3, 'not valid JSON'));
  it('a JSON array that is cut short', () => expectSkipped(['[', `${json('a')},`, json('b')], '\\d', 'ends before'));
  it.each([
    ['air,station=c x= 1710460800', 'not line protocol'],
    ['air,station=c x=1', 'time is missing'],
  ])('line protocol %#', (bad, cause) => expectSkipped([influx('a'), '# note', bad, influx('b')], 3, cause));
});

it('counts the lines within quoted cells', () => {
  const { lines, problems } = decodeBytes(['time,station,variable,value', csv('"a\nb"'), 'bad'].join('\n'));
  expect([lines, problems[0].slice(0, 6)]).toEqual([[`${T} a\nb x 1`], 'line 4']);
});

it('keeps odd names as text, and keeps them from steering a terminal in messages', () => {
  const { lines, problems } = decodeBytes(
    `{"time":"${T}","station":"__proto__","__proto__":1,"constructor":2}\n${json('a', '"variable":"x","value":"\\u001b[2J"')}`,
  );
  expect(lines).toEqual([`${T} __proto__ __proto__ 1`, `${T} __proto__ constructor 2`]);
  expect(problems[0]).toContain('"\\u001b[2J"');
});

it('takes one spelling for names that look alike', () => {
  const names = ['Sü d', 'Su\u0308\u00a0d', 'Ｓü d\0'];
  expect(
    decodeBytes(`time,station,variable,value\n${names.map((name) => csv(name)).join('\n')}`).batch.catalog,
  ).toHaveLength(1);
});

it('reads a column that stays empty beyond the sample, and says when it turns out to hold text', () => {
  const { lines, problems, notices } = decodeBytes(`time,station,x,y,z\n${`${T},a,,,\n`.repeat(500)}${T},a,1,2,NE\n`);
  expect([lines, problems]).toEqual([[`${T} a x 1`, `${T} a y 2`], []]);
  expect(notices.at(-1)).toMatch(/"z" holds text such as "NE"/);
});

it.each(['time', ''])('finds a header whose first column is %j above rows that hold only a time', (name) => {
  const { lines, problems } = decodeBytes(`${name},a,b\n${`${T},,\n`.repeat(30)}${T},1,2\n`);
  expect([lines, problems]).toEqual([[`${T} a site 1`, `${T} b site 2`], []]);
});
