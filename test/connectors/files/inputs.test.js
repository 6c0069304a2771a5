import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { openInputs } from '../../../src/connectors/files/inputs.js';
import { InputError } from '../../../src/errors.js';
import { linesOf, readInputs, scratchFiles } from '../../support/input-files.js';

const file = scratchFiles();
const at = (hour) => `2024-03-15T0${hour}:00:00Z`;
const quiet = { onProblem() {}, onNotice() {} };

describe('files', () => {
  it('are merged by time, whatever their order, format and compression', async () => {
    const inputs = [
      file('newest-first.csv.gz', gzipSync(`time,station,x\n${at(3)},a,3\n${at(1)},a,1\n`)),
      `x=${file('wide.csv', `time,b\r${at(1)},1\r${at(2)},2\r`)}`,
      file('year=2024.ndjson', `{"time":"${at(0)}","station":"c","variable":"x","value":0}`),
    ];
    const { lines } = await readInputs(inputs);
    expect(lines).toEqual([`${at(0)} c x 0`, `${at(1)} a x 1`, `${at(1)} b x 1`, `${at(2)} b x 2`, `${at(3)} a x 3`]);
  });

  it('give their names to stations, and share one notice of their layout', async () => {
    const inputs = ['hill_2023.csv', 'dale_2024.csv'].map((name) => file(name, `time,no2\n${at(0)},1`));
    const { lines, notices } = await readInputs(inputs, { namePattern: '^(.+)_\\d+$' });
    expect(lines).toEqual([`${at(0)} hill no2 1`, `${at(0)} dale no2 1`]);
    expect(notices).toEqual([expect.stringMatching(/hill_2023.csv: .*Variables: "no2".*file's name/)]);
  });

  it('report repeated readings and names that differ only in case', async () => {
    const { lines, notices } = await readInputs([
      file('a.csv', `time,station,variable,value\n${at(0)},a,CO,1\n${at(0)},a,CO,3\n${at(0)},a,co,3`),
    ]);
    expect(lines).toHaveLength(3);
    expect(notices).toEqual([
      expect.stringMatching(/"CO", "co" are taken as two/),
      expect.stringMatching(/^1 of 3 readings repeat/),
    ]);
  });

  it('settle the order of dates from far into the file, without doubling anything', async () => {
    const text = `time,station,x\nbad\n${'01/01/2024,a,1\n'.repeat(30_000)}${'01/02/2024,a,2\n'.repeat(500)}01/13/2024,a,3\n`;
    const { lines, problems } = await readInputs([file('a.csv', text)]);
    expect([lines.length, problems.length]).toEqual([30_501, 1]);
    expect(lines.slice(-2)).toEqual(['2024-01-02T00:00:00Z a x 2', '2024-01-13T00:00:00Z a x 3']);
  });

  it('settle the order of dates and the decimal mark from another file', async () => {
    const inputs = [
      file('a.csv', 'time,station,x\n01/02/2024,a,"1,234"'),
      file('b.csv', 'time,station,x\n13/02/2024,a,"1,5"'),
    ];
    expect((await readInputs(inputs)).lines).toEqual([
      '2024-02-01T00:00:00Z a x 1.234',
      '2024-02-13T00:00:00Z a x 1.5',
    ]);
  });

  it('are refused when their dates turn out to be in both orders', async () => {
    const input = file('a.csv', 'time,station,x\n13/02/2024,a,1\n02/14/2024,a,1');
    await expect(readInputs([input])).rejects.toThrow(/line 3: .*--date-order/);
  });

  it('suggest a window, show progress, and stop on abort', async () => {
    const rows = Array.from({ length: 40_000 }, (_, hour) => `${1_700_000_000 + 3600 * hour},a,1\n`);
    const stop = new AbortController();
    const input = await openInputs(
      [file('a.csv', `time,station,x\n${rows.join('')}`)],
      {},
      { ...quiet, signal: stop.signal },
    );
    expect([input.finite, input.progress()]).toEqual([true, 0]);
    expect(await input.suggest()).toEqual({ windowMs: 604_800_000, hopMs: 86_400_000, binMs: 3_600_000 });
    const shares = [];
    for await (const _ of input.batches) if (shares.push(input.progress()) === 2) stop.abort();
    expect(shares).toHaveLength(2);
    expect(shares[0] < shares[1] && shares[1] < 1).toBe(true);
  });

  it.each([
    ['a missing file', () => file('none.csv'), /none.csv: there is no such file/],
    ['a folder', () => dirname(file('a')), /is a folder/],
    ['an empty file', () => file('a.csv', ''), /no reading in .*a.csv/],
    ['a header alone', () => file('a.csv', 'time,station,x\n'), /no rows/],
    ['bad lines alone', () => file('a.csv', 'time,station,x\n5,a,1'), /a.csv line 2: .*--time-unit/],
    ['unclear dates', () => file('a.csv', 'time,station,x\n03/04/2024,a,1'), /a.csv line 2: "03\/04\/2024" could be/],
    ['a workbook', () => file('a.xlsx', 'PK\x03\x04...'), /workbook is damaged or cut short/],
    ['damaged gzip', () => file('a.gz', gzipSync(`time,station,x\n${at(0)},a,1`).subarray(0, 30)), /cut short/],
    [
      'a prefix that contradicts the table',
      () => `z=${file('a.csv', `time,station,x,y\n${at(0)},a,1,2`)}`,
      /"z=" does not apply/,
    ],
  ])('refuse %s', async (_, input, message) => {
    const error = await readInputs([input()]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('refuse a variable that is asked for and not there', async () => {
    await expect(
      readInputs([file('a.csv', `time,station,x\n${at(0)},a,1`)], { variables: ['x', 'y'] }),
    ).rejects.toThrow(/--variables names "y"/);
  });
});

describe.skipIf(process.platform !== 'linux')('a named pipe', () => {
  const pipe = () => {
    const path = file('pipe');
    execFileSync('mkfifo', [path]);
    return path;
  };

  it('is read like a file', async () => {
    const path = pipe();
    const [{ lines }] = await Promise.all([
      readInputs([path]),
      writeFile(path, gzipSync(`time,station,x\n${at(1)},a,1\n${at(0)},a,0`)),
    ]);
    expect(lines).toEqual([`${at(0)} a x 0`, `${at(1)} a x 1`]);
  });

  it('is let go on abort, even if nobody writes to it', async () => {
    const stop = new AbortController();
    const { batches } = await openInputs([pipe()], {}, { ...quiet, signal: stop.signal });
    const next = batches[Symbol.asyncIterator]().next();
    setImmediate(() => stop.abort());
    expect((await next).done).toBe(true);
  });
});

describe('standard input', () => {
  afterEach(() => vi.restoreAllMocks());

  async function live() {
    const stdin = new PassThrough();
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(stdin);
    const stop = new AbortController();
    const input = await openInputs(['-'], {}, { ...quiet, signal: stop.signal });
    return { stdin, stop, input, batches: input.batches[Symbol.asyncIterator]() };
  }
  const json = (hour) => `{"time":"${at(hour)}","station":"a","variable":"x","value":1}\n`;

  it.each([
    ['NDJSON', json(2), json(1)],
    ['gzipped NDJSON', gzipSync(json(2)), gzipSync(json(1))],
    ['CSV', `time,station,x\n${at(2)},a,1\n`, `${at(1)},a,1\n`],
    ['line protocol', 'air,site=a x=1 1710468000\n', 'air,site=a x=1 1710464400\n'],
  ])('gives %s line by line, in the order of arrival, until aborted', async (_, first, second) => {
    const { stdin, stop, input, batches } = await live();
    expect([input.finite, await input.suggest()]).toEqual([false, undefined]);
    for (const [chunk, hour] of [
      [first, 2],
      [second, 1],
    ]) {
      stdin.write(chunk);
      expect(linesOf((await batches.next()).value)).toEqual([`${at(hour)} a x 1`]);
    }
    const waiting = batches.next();
    stop.abort();
    expect((await waiting).done).toBe(true);
  });

  it('is read only as fast as batches are taken', async () => {
    const { stdin, stop, batches } = await live();
    for (let i = 0; i < 100; i++) stdin.write(json(0).repeat(500));
    await batches.next();
    await new Promise(setImmediate);
    expect(stdin.writableLength).toBeGreaterThan(90 * 500 * json(0).length);
    stop.abort();
  });
});
