// Runs one network's unit for five weeks, and prints the processor time of its last seven hops and its peak memory.
import { useBackend } from '../../../dist/math/backend.js';
import { gaussian, seededRandom } from '../../../dist/math/random.js';
import { NetworkUnit } from '../../../dist/network/unit.js';
import { loadConfig } from '../../../dist/pipeline/config.js';
import { runGroups } from '../../../dist/pipeline/settings.js';
import { Framer } from '../../../dist/windows/framer.js';

const HOUR_MS = 3_600_000;
/** The history is full after four weeks, and the fifth holds one refit, as every week does. */
const [DAYS, TIMED_DAYS, TYPES, MISSING] = [35, 7, 6, 0.2];
const { stations: n, variables, health } = JSON.parse(process.argv[2]);

const config = await loadConfig(runGroups, [], { clusters: TYPES });
await useBackend(config.backend);
const unit = new NetworkUnit('bench', { ...config, incidents: health ? config : undefined });
const spec = { windowMs: 168 * HOUR_MS, hopMs: 24 * HOUR_MS, binMs: HOUR_MS, graceMs: 0 };
const framer = new Framer('bench', spec);
const stations = Array.from({ length: n }, (_, j) => String(j).padStart(6, '0'));
const random = seededRandom('health');
const noise = Float32Array.from({ length: 65_536 }, () => gaussian(random));

function rowAt(hour, v) {
  const weather = Math.sin(hour / 11 + v) + Math.sin(hour / 29);
  const levels = Array.from(
    { length: TYPES },
    (_, type) => 50 + 6 * weather + 12 * Math.cos(2 * Math.PI * (hour / 24 + (type + v) / TYPES)),
  );
  const row = { Y: new Float32Array(n), O: new Uint8Array(n) };
  for (let j = 0; j < n; j++) {
    const draw = random();
    if (draw < MISSING) continue;
    row.Y[j] = levels[j % TYPES] + 4 * noise[(draw * 2 ** 30) & 65_535];
    row.O[j] = 1;
  }
  return row;
}

let [microseconds, incidents] = [0, 0];
for (let day = 0; day < DAYS; day++) {
  const bins = Array.from({ length: 24 }, (_, at) => 24 * day + at).map((index) => {
    const rows = Array.from({ length: variables }, (_, v) => [`variable ${v}`, rowAt(index, v)]);
    return { index, stations, rows: new Map(rows) };
  });
  const start = process.cpuUsage();
  for (const bin of bins) {
    framer.add(bin);
    const { emitted } = await unit.takeBin({
      network: 'bench',
      bin,
      window: { ...spec, startMs: 0, endMs: spec.windowMs },
    });
    incidents += emitted.filter(({ event }) => event === 'opened').length;
  }
  for (const frame of framer.frames(24 * (day + 1) * HOUR_MS)) await unit.takeFrame(frame);
  const { user, system } = process.cpuUsage(start);
  if (day >= DAYS - TIMED_DAYS) microseconds += user + system;
}
console.log(
  JSON.stringify({
    seconds: microseconds / 1e6 / TIMED_DAYS,
    megabytes: process.resourceUsage().maxRSS / 1024,
    incidents,
  }),
);
