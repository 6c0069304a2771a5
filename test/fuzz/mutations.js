import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';

const at = (hour) => new Date(Date.UTC(2024, 2, 13, hour)).toISOString();
const table = (head, row) =>
  `${head}\n${Array.from({ length: 30 }, (_, i) => row(i >> 1, 'ab'[i % 2], i * 1.5)).join('\n')}\n`;

export const TABLES = [
  table('time,station,variable,value,unit', (h, s, x) => `${at(h)},${s},no2,${x},ppb`),
  table('Title;x\n\nDatum;Zeit (UTC+1);Ort;T [°C];Status\n;;;°C;', (h, s, x) => `13.03.24;${h}:00;${s};${x},5;V`),
  table('"#","Date Time, GMT+02:00","Temp, °C (LGR S/N: 1)"', (h, _, x) => `1,03/13/24 ${h % 12}:00:00 AM,"${x} °C"`),
  table('#YY MM DD hh mm WDIR WSPD', (h, _, x) => `2024 03 13 ${h} 00 999 ${x}`),
  table('Year,DOY,hhmm,site,TMP', (h, s) => `2024,73,${h}00,${s},"+0067,1"`),
  table('entity_id,state,last_changed', (h, s, x) => `sensor.${s}_${h % 2 ? 'co2' : 'rh'},${x},${at(h)}`),
  table('ts\tx\tPaal', (h, s, x) => `${Date.parse(at(h))}\t<${x}\t${s}`),
  table('date,site,00:00,06:00,12:00,18:00', (h, s, x) => `2024-03-${h + 10},${s},${x},NA,on,-999`),
  table('station,2024-03-13,2024-03-14', (h, s, x) => `${s}${h},${x},'-1`),
  table('# protocol', (h, s, x) => `air\\ q,site=${s} no2=${x},n=3i,t="x" ${Date.parse(at(h))}000000`),
  table('Import\ntime,kwh', (h, _, x) => `${at(h)},${x}`).repeat(2),
];

export const SETTINGS = [
  { timeFormat: '%d.%m.%y %H:%M' },
  { timezone: 'Europe/Paris', dateOrder: 'mdy' },
  { timeUnit: 'excel' },
  { decimal: 'comma', separator: 'semicolon' },
  { header: ['time', 'station', 'value'] },
  { headerLine: 3 },
  { columns: 'stations' },
  { splitNames: '(?<station>.)(?<variable>.*)' },
  { valueColumn: ['data.result.values.value', 'no2'], stationColumn: ['station'] },
  { missing: ['x=1', 'NA'], maxLineBytes: 200, maxNesting: 4 },
  { format: 'json' },
  { format: 'influx' },
];

const TOKENS = [
  ...'"\',;\t\n\r {}[]:<>=\\#.-+e(0\0',
  ...['null', 'true', '[]', '{}', '[[]]', '[null]', '1e999', '-0', '9'.repeat(30), '24:00', '__proto__', 'constructor'],
  ...['time', 'value', 'station', '"bn":', '"metric":{}', '&amp;', '\ufeff', 'µ', '东', '2024-02-30', ' '.repeat(3000)],
];

/** Each case has numbers of its own, so that it can be run alone. */
export function randomFor(seed, number) {
  let state = crc32(`${seed} ${number}`) || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

export function mutate(original, { below, pick }) {
  let text = original.toString('latin1');
  const token = () => Buffer.from(pick(TOKENS)).toString('latin1');
  for (let steps = 1 + below(4); steps > 0; steps--) {
    const start = below(text.length + 1);
    const end = start + below(30);
    const spliced = (middle, rest = end) => text.slice(0, start) + middle + text.slice(rest);
    const word = pick(text.match(/"[^"]{1,30}"|[\w.]+/g) ?? ['a']);
    text = pick([
      () => spliced(String.fromCharCode(below(256)), start + 1),
      () => spliced(String.fromCharCode(below(256)), start + 1),
      () => spliced(token(), start),
      () => spliced(''),
      () => spliced(text.slice(start, end).repeat(below(300))),
      () => text.replace(word, token),
      () => text.replaceAll(word, token()),
      () => (below(3) ? text : text.slice(0, start)),
    ])().slice(0, 2 ** 18);
  }
  return Buffer.from(text, 'latin1');
}

export async function unzip(bytes) {
  const archive = await yauzl.fromBufferPromise(bytes);
  const entries = [];
  for await (const entry of archive.eachEntry()) {
    entries.push({ name: entry.fileName, bytes: await buffer(await archive.openReadStreamPromise(entry)) });
  }
  return entries;
}

const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);

/** An archive that stores its entries as they are. */
export function zip(entries) {
  const [body, directory] = [[], []];
  let offset = 0;
  for (const { name, bytes } of entries) {
    const common = words(crc32(bytes), bytes.length, bytes.length, name.length);
    body.push(words(0x04034b50, 20, 0), Buffer.alloc(2), common, Buffer.from(name), bytes);
    directory.push(words(0x02014b50, 0x140014, 0, 0), common, Buffer.alloc(10), words(offset), Buffer.from(name));
    offset += 30 + name.length + bytes.length;
  }
  const end = words(0x06054b50, 0, entries.length * 0x10001, Buffer.concat(directory).length, offset);
  return Buffer.concat([...body, ...directory, end, Buffer.alloc(2)]);
}
