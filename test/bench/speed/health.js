// What the health stage adds to a hop. Processor time is compared, so the runs need no quiet machine.
import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { SimulatedNetwork } from '../../../dist/simulation/network.js';
import { atMost, printTable } from './report.js';

const [SIZES, VARIABLES, DAYS] = [[10_000, 100_000], 3, 35];
const MAIN = join(import.meta.dirname, '../../../dist/cli/main.js');
const REPORT_USAGE =
  'data:text/javascript,process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())))';

const printedBy = (...args) => JSON.parse(execFileSync(process.execPath, args, { stdio: ['ignore', 'pipe', 2] }));
const hops = (request) => printedBy(join(import.meta.dirname, 'health-hops.js'), JSON.stringify(request));

/** `run` without the stage and with it, on a CSV file with a row for each station and hour. */
function wholeRuns(folder, stations) {
  const path = join(folder, 'health.csv');
  const network = new SimulatedNetwork({ stations, variables: VARIABLES, missing: 0.2, lacking: 0 });
  appendFileSync(path, 'time,station,a,b,c\n');
  for (const { series, values, timesMs } of network.batches(24 * DAYS)) {
    const time = new Date(timesMs[0]).toISOString().slice(0, 16);
    const rows = network.stations.map((station) => [time, station, ...Array(VARIABLES).fill('')]);
    for (const [i, at] of series.entries()) rows[Math.floor(at / VARIABLES)][2 + (at % VARIABLES)] = values[i];
    appendFileSync(path, `${rows.join('\n')}\n`);
  }
  const flags = '--window 7d --hop 1d --bin 1h --clusters 3 --log-level error'.split(' ');
  return [['--no-health'], []].map((extra) => {
    const usage = printedBy('--import', REPORT_USAGE, MAIN, 'run', path, ...flags, ...extra, '--output', `${path}.out`);
    return { seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6 / DAYS, megabytes: usage.maxRSS / 1024 };
  });
}

export async function health({ folder }) {
  const whole = wholeRuns(folder, SIZES[0]);
  const pair = [false, true].map((health) => hops({ stations: SIZES[0], variables: VARIABLES, health }));
  const [few, many] = SIZES.map((stations) => hops({ stations, variables: 1, health: true }));
  const cells = (runs) => [
    ...runs.map(({ seconds }) => `${seconds.toFixed(2)} s`),
    ...runs.map(({ megabytes }) => `${megabytes.toFixed(0)} MB`),
    runs[1].incidents ?? '',
  ];
  printTable(
    `The health stage: 10,000 stations, ${VARIABLES} variables, a hop of 24 bins`,
    ['Work', 'Processor time without', 'With', 'Peak resident without', 'With', 'False incidents in five weeks'],
    [
      ['From closed bins to clusters', ...cells(pair)],
      ['From CSV to NDJSON', ...cells(whole)],
    ],
  );
  const [without, small] = pair;
  return [
    atMost('A hop of 10,000 stations, with the health stage over without', small.seconds / without.seconds, 2),
    atMost('The same, peak resident', small.megabytes / without.megabytes, 1.5),
    atMost('The same from CSV to NDJSON, processor time', whole[1].seconds / whole[0].seconds, 2),
    atMost(
      'With the health stage and one variable, a hop of 100,000 stations over 10,000',
      many.seconds / few.seconds,
      12,
    ),
  ];
}
