import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { decodeBytes } from '../support/input-files.js';

const table = (station) =>
  `time,station,x\n${'2024-03-15T00:00:00Z,a,1\n'.repeat(3)}2024-03-15T00:00:00Z,${station},1\n`;
const stationIn = (bytes, settings, chunkBytes) =>
  decodeBytes(bytes, settings, { chunkBytes }).batch.catalog[1]?.station;

it.each([
  ['windows-1252', 'Cœur – Süd'],
  ['gb18030', '万寿西宫'],
  ['shift_jis', '新宿ステーション'],
  ['windows-1251', 'Невский проспект'],
  ['cp949', '종로구 측정소'],
  ['big5', '臺北市萬華測站'],
  ['windows-1250', 'Łódź Gdańska Białystok'],
  ['windows-1253', 'Αθήνα Πατησίων'],
  ['windows-1254', 'Kadıköy Beşiktaş'],
  ['windows-1252', 'Århus Køge µg/m³ °C'],
])('guesses %s, and says so', (encoding, station) => {
  const { batch, notices } = decodeBytes(iconv.encode(table(station), encoding));
  expect(batch.catalog[1].station).toBe(station);
  expect(notices[0]).toMatch(new RegExp(`read as ${encoding}.*--encoding`));
});

it.each(['utf-8', 'utf-16le', 'utf-32be', 'gb18030'])('reads %s that arrives a byte at a time', (encoding) => {
  const bytes = iconv.encode(table('万寿西宫'), encoding, { addBOM: encoding !== 'utf-8' });
  expect(stationIn(bytes, {}, 1)).toBe('万寿西宫');
});

it('takes the setting over a guess, and a byte-order mark over the setting', () => {
  expect(stationIn(iconv.encode(table('Łódź'), 'windows-1250'), { encoding: 'windows-1250' })).toBe('Łódź');
  expect(stationIn(Buffer.from(`\ufeff${table('Łódź')}`), { encoding: 'windows-1250' })).toBe('Łódź');
});

it('reports a name that is not in the encoding', () => {
  const { problems } = decodeBytes(Buffer.from(table('Süd'), 'latin1'), { encoding: 'utf-8' });
  expect(problems).toEqual([expect.stringMatching(/^line 5: .*--encoding/)]);
});
