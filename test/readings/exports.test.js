import { describe, expect, it } from 'vitest';
import { decodeBytes } from '../support/input-files.js';

const T = '2024-03-15T09:30:00Z';

describe('times', () => {
  it.each([
    ['"Date Time, GMT-05:00"', '2024-03-15 04:30'],
    ['Time (UTC+1)', '2024-03-15 10:30', { timezone: 'Asia/Tokyo' }],
    ['Zeit [UTC+05:30]', '15.03.2024 15:00'],
    ['Time (EST)', '2024-03-15 04:30'],
    ['time', '15 03 2024 09:30'],
    ['time', '2024 03 15 09 30 00'],
    ['time', '2024:03:15 09:30:00'],
    ['time', '2024-03-15 11:30:00 CEST+0200'],
    ['time', 'Fri Mar 15 10:30:00 CET 2024'],
    ['time', 'Fri Mar 15 2024 10:30:00 GMT+0100 (Central European Standard Time)'],
    ['time', '2024-075T09:30:00Z'],
    ['time', '15/Mar/2024:10:30:00 +0100'],
    ['year,doy,hhmm', '2024,75,930'],
    ['Year,Day,Time', '2024,75,0930'],
    ['date,time', '20240315,930'],
    ['Date(dd:mm:yyyy),Time(hh:mm:ss)', '15:03:2024,09:30:00'],
    ['datetime,tz_cd', '2024-03-15 05:30,EDT'],
    ['when', '15032024-0930', { timeFormat: '%d%m%Y-%H%M' }],
    ['when', '15 mars 24 à 10h30', { timeFormat: '%d %b %y à %Hh%M', timezone: 'Europe/Paris' }],
    ['a,b', '24075,0930', { timeFormat: '%y%j %H%M' }],
  ])('%s: %s', (heading, cells, settings) => {
    expect(decodeBytes(`station,${heading},x\ns,${cells},1`, settings)).toMatchObject({
      lines: [`${T} s x 1`],
      problems: [],
    });
  });

  it('name --time-format where their form is unknown', () => {
    expect(decodeBytes('time,station,x\n15032024-0930,a,1').problems[0]).toContain('--time-format');
  });
});

describe('values', () => {
  it.each([
    ['a unit', ['3 ppb', '4.5 ppb', '12ppb'], [3, 4.5, 12]],
    ['a share', ['40%', '41 %', '5%'], [40, 41, 5]],
    ['a guard', ["'-1.5", '2', "'+3"], [-1.5, 2, 3]],
    ['a quality code', ['"+0067,1"', '"-0012,1"', '"+0100,5"'], [67, -12, 100]],
    ['a packed code for none', ['"+0067,1"', '"+9999,9"', '"+0100,5"'], [67, 100]],
    ['a decimal comma', ['"167,1"', '"112,5"', '"100,5"'], [167.1, 112.5, 100.5]],
    ['limits', ['<0.2', '<1', '>50'], [0.1, 0.5, 50]],
    ['states', ['on', 'OFF', 'On'], [1, 0, 1]],
    ['a door', ['open', 'closed', 'unavailable'], [1, 0]],
  ])('with %s', (_, cells, values) => {
    const { batch, problems } = decodeBytes(
      `time,station,x\n${cells.map((cell, i) => `${T},s${i},${cell}`).join('\n')}`,
    );
    expect([[...batch.values], problems]).toEqual([values, []]);
  });

  it('are not sought in names such as 1A', () => {
    expect(decodeBytes(`time,room,co2\n${T},1A,5\n${T},2A,6`).lines).toEqual([`${T} 1A co2 5`, `${T} 2A co2 6`]);
  });

  it('in a long id are no variable', () => {
    const rows = ['a', 'b'].map((meter, i) => `${T},${meter},54144881000000001${i},${i}`);
    expect(decodeBytes(`time,meter,Aansluiting,kwh\n${rows.join('\n')}`).lines).toEqual([
      `${T} a kwh 0`,
      `${T} b kwh 1`,
    ]);
  });
});

describe('headers', () => {
  it('are found above a row of units', () => {
    const text = `Inverter 1\n,Grid.Hz,Grid.W\ndd.MM.yyyy HH:mm,[Hz],[W]\n15.03.2024 09:30,50,7`;
    expect(decodeBytes(text)).toMatchObject({ lines: [`${T} site Grid.Hz 50`, `${T} site Grid.W 7`], problems: [] });
  });

  it.each([`${T},a,1\n${T},b,2`, '1710495000,a,1\n1710495000,b,2', 'a;1710495000;1,5\nb;1710495000;2,5', `${T},a,1`])(
    'are asked for where there are none: %j',
    (text) => expect(() => decodeBytes(text)).toThrow(/--header/),
  );
});
