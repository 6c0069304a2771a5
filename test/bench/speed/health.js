// What the health stage adds to a hop. Processor time is compared, so the runs need no quiet machine.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { atMost, printTable } from './report.js';

const [SIZES, VARIABLES] = [[10_000, 100_000], 3];

function hops(request) {
  const script = join(import.meta.dirname, 'health-hops.js');
  return JSON.parse(
    execFileSync(process.execPath, [script, JSON.stringify(request)], { stdio: ['ignore', 'pipe', 2] }),
  );
}

export async function health() {
  const runs = SIZES.map((stations) => [false, true].map((health) => hops({ stations, variables: VARIABLES, health })));
  printTable(
    `The health stage: ${VARIABLES} variables, a hop of 24 bins`,
    ['Stations', 'Processor time without', 'With', 'Peak resident without', 'With', 'False incidents in five weeks'],
    runs.map((pair, at) => [
      SIZES[at].toLocaleString('en'),
      ...pair.map(({ seconds }) => `${seconds.toFixed(2)} s`),
      ...pair.map(({ megabytes }) => `${megabytes.toFixed(0)} MB`),
      pair[1].incidents,
    ]),
  );
  const [[without, small], [, large]] = runs;
  return [
    atMost('A hop of 10,000 stations, with the health stage over without', small.seconds / without.seconds, 2),
    atMost('The same, peak resident', small.megabytes / without.megabytes, 1.5),
    atMost('With the health stage, a hop of 100,000 stations over 10,000', large.seconds / small.seconds, 12),
  ];
}
