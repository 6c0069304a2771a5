// Reads files into time-ordered batches, beside loops that do the least that reading them could take.
// Usage: node test/bench/decoding.js [READINGS]
import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInputs } from '../../dist/connectors/files/inputs.js';

const STATIONS = 1000;
const ROUNDS = 3;
const readings = Number(process.argv[2] ?? 2_000_000);

const FORMATS = {
  ndjson: {
    header: '',
    write: (time, station, value) => `{"time":"${time}","station":"${station}","variable":"no2","value":${value}}\n`,
    parse(line) {
      const { time, value } = JSON.parse(line);
      return Date.parse(time) + value;
    },
  },
  csv: {
    header: 'time,station,variable,value\n',
    write: (time, station, value) => `${time},${station},no2,${value}\n`,
    parse(line) {
      const cells = line.split(',');
      return Date.parse(cells[0]) + Number(cells[3]);
    },
  },
};

/** One reading a second from each station; with `jitterMs`, no two successive lines share a time. */
function writeFile(path, { header, write }, jitterMs) {
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, header);
  for (let second = 0; second < readings / STATIONS; second++) {
    const lines = Array.from({ length: STATIONS }, (_, station) => {
      const time = new Date(Date.UTC(2024, 0, 1, 0, 0, second, (station * 389) % jitterMs)).toISOString();
      return write(time, `station-${station}`, (50 + 40 * Math.sin(second / 60 + station)).toFixed(2));
    });
    writeSync(descriptor, lines.join(''));
  }
  closeSync(descriptor);
}

async function peer(path, { parse }) {
  let count = 0;
  let rest = '';
  for await (const chunk of createReadStream(path, { encoding: 'utf8', highWaterMark: 2 ** 18 })) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop();
    for (const line of lines) if (parse(line) > 0) count++;
  }
  return count;
}

async function ours(path) {
  let count = 0;
  const { batches } = await openInputs([path], {}, { onProblem: console.error, onNotice: console.error });
  for await (const batch of batches) count += batch.values.length;
  return count;
}

async function cpuSeconds(read) {
  const before = process.cpuUsage();
  const count = await read();
  const { user, system } = process.cpuUsage(before);
  if (count !== readings) throw new Error(`Read ${count} of ${readings} readings.`);
  return (user + system) / 1e6;
}

const rate = (seconds) => readings / 1e6 / seconds.sort((a, b) => a - b)[ROUNDS >> 1];
const folder = mkdtempSync(join(tmpdir(), 'curvestream-bench-'));
try {
  for (const [name, format] of Object.entries(FORMATS)) {
    for (const [times, jitterMs] of Object.entries({ 'shared times': 1, 'own times, unsorted': 1000 })) {
      const path = join(folder, `readings.${name}`);
      writeFile(path, format, jitterMs);
      const [peerSeconds, ourSeconds] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        peerSeconds.push(await cpuSeconds(() => peer(path, format)));
        ourSeconds.push(await cpuSeconds(() => ours(path)));
      }
      const [theirs, own] = [rate(peerSeconds), rate(ourSeconds)];
      console.log(
        `${name}, ${times}: ${own.toFixed(2)} million readings per CPU second, peer ${theirs.toFixed(2)}, ${(own / theirs).toFixed(2)}x`,
      );
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
