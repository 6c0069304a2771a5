// Whole commands on small inputs, start-up included, beside those of the last release.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, medianSeconds, printTable, timing } from './report.js';
import { DATA, POLLUTANTS } from './workload.js';

const ROOT = join(import.meta.dirname, '../../..');
const RELEASE = 'b026b8c';

function builtRelease() {
  const cwd = join(ROOT, '.cache', RELEASE);
  if (existsSync(join(cwd, 'dist/page'))) return cwd;
  mkdirSync(cwd, { recursive: true });
  execFileSync('tar', ['-x'], {
    cwd,
    input: execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: 2 ** 28 }),
  });
  if (existsSync(join(ROOT, '.native')) && !existsSync(join(cwd, '.native'))) {
    symlinkSync(join(ROOT, '.native'), join(cwd, '.native'));
  }
  execSync('npm ci', { cwd, stdio: ['ignore', 2, 2] });
  return cwd;
}

function timed(root, args) {
  const startMs = performance.now();
  execFileSync(process.execPath, [join(root, 'dist/cli/main.js'), ...args], { stdio: 'ignore' });
  return { seconds: (performance.now() - startMs) / 1000 };
}

export function commands() {
  const release = builtRelease();
  const year = ['run', ...POLLUTANTS, ...'--clusters 3 --window 7d --hop 1d --bin 1h'.split(' ')];
  const works = [
    { name: 'A `fit` of 93 growth curves', args: ['fit', `${DATA}/curves/growth.csv`, '--clusters', '2'], turns: 9 },
    { name: 'A `run` on Beijing 2016, without the health stage', args: year, extra: ['--no-health'], turns: 3 },
  ].map(({ name, args, extra = [], turns }) => {
    const pairs = Array.from({ length: turns }, () => [timed(ROOT, [...args, ...extra]), timed(release, args)]);
    return { name, now: pairs.map(([now]) => now), before: pairs.map(([, before]) => before) };
  });
  printTable(
    'Whole commands',
    ['Work', 'curvestream', `Release ${RELEASE}`],
    works.map(({ name, now, before }) => [name, timing(now), timing(before)]),
  );
  return works.map(({ name, now, before }) =>
    atMost(`${name}, time over the release's`, medianSeconds(now) / medianSeconds(before), 0.5),
  );
}
