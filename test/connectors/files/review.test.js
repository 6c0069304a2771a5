import { describe, expect, it } from 'vitest';
import { readInputs, scratchFiles } from '../../support/input-files.js';

const file = scratchFiles();
const range = (count) => Array.from({ length: count }, (_, i) => i);
const at = (hour) => new Date(Date.UTC(2024, 5, 3, hour)).toISOString().replace('.000', '');
const two = (number) => String(number).padStart(2, '0');
/** A table sorted by `owners`, with a row per hour. */
const table = (header, owners, hours, row) =>
  [
    header,
    ...owners.flatMap((owner, i) => range(hours).map((hour) => row(owner, hour, ((hour * 7 + i * 3) % 23) + 0.5))),
  ].join('\n');

async function read(files, settings) {
  const paths = Object.entries(typeof files === 'string' ? { 'site.csv': files } : files).map((entry) =>
    file(...entry),
  );
  const result = await readInputs(paths, settings);
  const series = [...new Set(result.lines.map((line) => line.split(' ').slice(1, -1).join(' ')))].sort();
  return { ...result, series, said: result.notices.join('\n') };
}

describe('readings that share a station, variable and time', () => {
  it.each([
    ['names', ['mast-a', 'mast-b']],
    ['numbers', ['31', '47']],
  ])('show a station column of %s in a file sorted by station', async (_, owners) => {
    const { series, said } = await read(
      table('time,tuuli,Masto', owners, 500, (owner, hour, x) => `${at(hour)},${x},${owner}`),
    );
    expect(series).toEqual(owners.map((owner) => `${owner} tuuli`));
    expect(said).toContain("--station-column 'Masto'");
    expect(said).not.toMatch(/averaged|One station per column/);
  });

  it('show a column of registers', async () => {
    const owners = ['m1,bezug', 'm1,lieferung', 'm2,bezug', 'm2,lieferung'];
    const { series } = await read(
      table('time,meter,Richtung,kwh', owners, 450, (owner, hour, x) => `${at(hour)},${owner},${x}`),
    );
    expect(series).toEqual(owners.map((owner) => owner.replace(',', ' ')));
  });

  it('show two overlooked columns', async () => {
    const owners = ['p1,inn', 'p1,ut', 'p2,inn', 'p2,ut'];
    const { series } = await read(
      table('time,value,Punkt,Retning', owners, 450, (owner, hour, x) => `${at(hour)},${x},${owner}`),
    );
    expect(series).toEqual(owners.map((owner) => owner.replace(',', ' ')));
  });

  it('show a column of hours', async () => {
    const text = table(
      'date,station,Uur,no2',
      ['a'],
      96,
      (owner, hour, x) => `${at(hour).slice(0, 10)},${owner},${hour % 24},${x}`,
    );
    expect((await read(text)).lines.slice(0, 2)).toEqual([`${at(0)} a no2 0.5`, `${at(1)} a no2 7.5`]);
  });

  it('show the station in records', async () => {
    const record = (box, hour, temperature) => JSON.stringify({ time: at(hour), box, temperature });
    expect((await read(table('', ['k1', 'k2'], 9, record))).series).toEqual(['k1 temperature', 'k2 temperature']);
  });

  it('are averaged where only a remark or an instrument number differs', async () => {
    const winds = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W'];
    const row = (poc, hour, x) => `${at(hour)},a,${x},${winds[(hour + poc) % 7]},${poc}`;
    const { series, said } = await read(table('time,station,pm10,sector,POC', [1, 2], 300, row));
    expect(series).toEqual(['a pm10']);
    expect(said).toMatch(/"POC" tells repeated readings apart.*300 of 600 readings repeat/s);
  });

  it('leave a column alone that the user ruled out', async () => {
    const text = table('time,no2,Masto', ['a', 'b'], 500, (owner, hour, x) => `${at(hour)},${x},${owner}`);
    expect((await read(text, { stationColumn: ['none'], variableColumn: 'none' })).series).toEqual(['site no2']);
  });

  it('stop the run where only titles tell tables apart', async () => {
    const section = (title, add) =>
      `${title}\n${table('time,energy', [''], 9, (_, hour, x) => `${at(hour)},${x + add}`)}\n`;
    await expect(read(section('Import', 0) + section('Export', 1))).rejects.toThrow(/2 tables.*Save each/);
  });

  it('report a bad line once, although the file is read twice', async () => {
    const text = table('time,no2,Masto', ['a', 'b'], 500, (owner, hour, x) => `${at(hour)},${x},${owner}`);
    expect((await read(`${text}\nsoon,1,b`)).problems).toEqual([expect.stringContaining('line 1002')]);
  });
});

describe('names', () => {
  const long = (names) =>
    table('entity_id,state,last_changed', names, 3, (name, hour, x) => `${name},${x},${at(hour)}`);
  const logger = (heading) => table(`time,${heading}`, [''], 3, (_, hour, x) => `${at(hour)},${x}`);

  it.each([
    (room, quantity) => `sensor.${room}_${quantity}`,
    (room, quantity) => `${room}/${quantity}`,
    (room, quantity) => `${quantity} - ${room}`,
  ])('that hold a station and a variable are parted %#', async (nameOf) => {
    const pairs = ['hall', 'wine_cellar'].flatMap((room) => ['co2', 'humidity'].map((quantity) => [room, quantity]));
    expect((await read(long(pairs.map((pair) => nameOf(...pair))))).series).toEqual(
      pairs.map((pair) => pair.join(' ')),
    );
  });

  it('of places stay whole', async () => {
    const names = ['East Wind', 'High Level', 'Low Level', 'Old Power'];
    expect((await read(long(names))).series).toEqual(names.map((name) => `${name} state`));
  });

  it('are parted as --split-names says, or not at all', async () => {
    const text = `time,a:x,b:x\n${at(0)},1,2`;
    expect((await read(text, { splitNames: '(?<station>.):(?<variable>.)' })).series).toEqual(['a x', 'b x']);
    expect((await read(long(['a_co2', 'a_rh', 'b_co2', 'b_rh']), { splitNames: 'none' })).series).toHaveLength(4);
  });

  it.each([
    ['Temp [20481]', 'Temp [20517]', 'Temp'],
    ['Temp_A20481', 'Temp_A20517', 'Temp'],
    ['88120 Temp', '88121 Temp', 'Temp'],
    ['a Temp', 'b Temp', 'Temp'],
    ['Verbrauch', 'Verbrauch', 'Verbrauch'],
  ])('of variables come to be shared: %s', async (first, second, variable) => {
    expect((await read({ 'a.csv': logger(first), 'b.csv': logger(second) })).series).toEqual([
      `a ${variable}`,
      `b ${variable}`,
    ]);
  });

  it('that no two stations share are pointed out', async () => {
    const { series, said } = await read({ 'a.csv': logger('PM_10'), 'b.csv': logger('PM_25') });
    expect(series).toEqual(['a PM_10', 'b PM_25']);
    expect(said).toContain('No two stations share a variable');
  });
});

describe('dates', () => {
  const dated = (write, hours) =>
    table(
      'time,station,x',
      ['a'],
      hours,
      (_, hour, x) =>
        `${write(3 + Math.floor(hour / 720))} ${two(Math.floor(hour / 30) % 24)}:${two(2 * (hour % 30))},a,${x}`,
    );

  it.each([
    ['the year first', (day) => `24.06.${two(day)}`],
    ['the month first', (day) => `06.${two(day)}.24`],
    ['the month first and the whole year', (day) => `06.${two(day)}.2024`],
  ])('with dots and %s are put right although the head shows one day', async (_, write) => {
    const { lines } = await read(dated(write, 2200));
    expect([lines[0].slice(0, 10), lines.at(-1).slice(0, 10)]).toEqual(['2024-06-03', '2024-06-06']);
  });

  it('on the first of each month keep their order', async () => {
    const { lines } = await read(
      table('date,station,x', ['a'], 6, (_, month, x) => `01.${two(month + 1)}.2024,a,${x}`),
    );
    expect(lines.at(-1)).toContain('2024-06-01');
  });
});

describe('codes for no reading', () => {
  const valuesOf = async (columns, settings) => {
    const text = table(
      `time,station,${Object.keys(columns)}`,
      ['a'],
      12,
      (_, hour) => `${at(hour)},a,${Object.values(columns).map((cell) => cell(hour))}`,
    );
    const { lines } = await read(text, settings);
    return (name) => lines.filter((line) => line.includes(` ${name} `)).map((line) => Number(line.split(' ').at(-1)));
  };
  const columns = {
    direction: (hour) => [99, 999, 999][hour] ?? 30 * hour,
    gust: (hour) => (hour === 4 ? 99 : hour),
    tide: () => 99,
    pressure: (hour) => (hour === 2 ? 999 : 1000 + hour),
    soil: (hour) => (hour % 6 ? hour : -6999),
  };

  it('are told from readings column by column', async () => {
    const of = await valuesOf(columns);
    expect(Object.keys(columns).map((name) => of(name).length)).toEqual([10, 11, 0, 12, 10]);
    expect(of('direction')).toContain(99);
  });

  it('are those of --missing where it is given', async () => {
    const of = await valuesOf(columns, { missing: ['gust=99', '-6999'] });
    expect(Object.keys(columns).map((name) => of(name).length)).toEqual([12, 11, 12, 12, 10]);
  });

  it('are not sought in a share that reaches 99', async () => {
    const of = await valuesOf({ rh: (hour) => (hour > 8 ? 99 : 35 + hour), full: () => 99 });
    expect([of('rh').length, of('full').length]).toEqual([12, 12]);
  });
});
