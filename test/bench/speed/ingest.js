// From bytes to assignments: whole commands, start-up included.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { scoreClusters } from '../../../dist/index.js';
import { median } from '../../../dist/math/median.js';
import { SimulatedNetwork } from '../../../dist/simulation/network.js';
import { python } from '../python.js';
import { takeTurns } from './contestants.js';
import { atLeast, atMost, medianSeconds, printTable, timing } from './report.js';

export const MAIN = join(import.meta.dirname, '../../../dist/cli/main.js');
export const FLAGS = ['--clusters', '3', '--window', '1h', '--hop', '10m', '--bin', '30s', '--log-level', 'error'];
const REPORT_PEAK = `data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))`;

export const LINES = {
  ndjson: (time, station, value) => `{"time":"${time}","station":"${station}","variable":"no2","value":${value}}`,
  csv: (time, station, value) => `${time},${station},no2,${value}`,
};

/** Per step, a line for each of 1,000 stations. The simulator's day passes in an hour. */
export function* readingLines(format, steps, stepMs = 1000) {
  const network = new SimulatedNetwork({ stations: 1000, variables: 1, missing: 0, stepMs: 24 * stepMs });
  let timeMs = network.scenario.startMs;
  for (const { values } of network.batches(steps)) {
    const time = new Date(timeMs).toISOString();
    yield network.stations.map((station, j) => LINES[format](time, station, values[j]));
    timeMs += stepMs;
  }
}

function writeReadings(path, format, steps, stepMs) {
  writeFileSync(path, format === 'csv' ? 'time,station,variable,value\n' : '');
  for (const lines of readingLines(format, steps, stepMs)) appendFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

function command(program, ...args) {
  const step = async () => {
    const startMs = performance.now();
    const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const [printed, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}.`);
    return { seconds: (performance.now() - startMs) / 1000, printed: JSON.parse(printed || 'null') };
  };
  return { step };
}

function lastAri(output) {
  const records = readFileSync(output, 'utf8').trimEnd().split('\n').map(JSON.parse);
  const last = records.filter(({ type }) => type === 'assignment').slice(-1000);
  return scoreClusters(
    last.map((_, j) => j % 3),
    last.map(({ cluster }) => cluster),
  ).ari;
}

/** Times only the query, without the start of Python and DuckDB. */
function duckdb(format, path) {
  const { step } = command(python('duckdb', ['duckdb']), join(import.meta.dirname, 'bin-only.py'), format, path);
  return { step: async () => (await step()).printed };
}

export async function ingest({ folder }) {
  const [rows, verdicts] = [[], []];
  let version;
  for (const format of ['ndjson', 'csv']) {
    const path = writeReadings(join(folder, `readings.${format}`), format, 10_000);
    const [output, outputAlone] = [join(folder, 'out'), join(folder, 'out-alone')];
    const run = (...flags) => command(process.execPath, MAIN, 'run', path, ...FLAGS, ...flags);
    const contestants = {
      ours: run('--output', output),
      alone: run('--output', outputAlone, '--threads', '1'),
      peer: duckdb(format, path),
    };
    const all = await takeTurns(contestants, 4);
    if (all.peer[0].readings !== 1e7) throw new Error(`DuckDB binned ${all.peer[0].readings} readings.`);
    if (!readFileSync(output).equals(readFileSync(outputAlone))) throw new Error('Threads have changed the records.');
    const [ours, alone, peer] = [all.ours, all.alone, all.peer].map((answers) => answers.slice(1));
    const name = format.toUpperCase();
    ({ version } = peer[0]);
    rows.push([name, timing(ours), timing(alone), lastAri(output).toFixed(3), timing(peer)]);
    verdicts.push(
      atLeast(`${name} file to records, rate over DuckDB's binning`, medianSeconds(peer) / medianSeconds(ours), 0.7),
    );
    rmSync(path);
  }
  const header = ['Format', 'curvestream, to records', 'With `--threads 1`', 'ARI', `DuckDB ${version}, to bins`];
  printTable('10 million readings: 1,000 stations at 1 Hz', header, rows);
  return verdicts;
}

export async function memory({ folder }) {
  const cases = {
    '2 million readings in 28 windows': [2000, 10_000],
    'Ten times the readings': [20_000, 1000],
    'Ten times the windows': [20_000, 10_000],
  };
  const run = ([name, [steps, stepMs]], at) => {
    const path = writeReadings(join(folder, `memory-${at}.csv`), 'csv', steps, stepMs);
    return [
      name,
      command(process.execPath, '--import', REPORT_PEAK, MAIN, 'run', path, ...FLAGS, '--output', join(folder, 'out')),
    ];
  };
  const all = await takeTurns(Object.fromEntries(Object.entries(cases).map(run)), 3);
  const peaks = Object.entries(all).map(([name, answers]) => [
    name,
    median(answers.map(({ printed }) => (printed * 1024) / 1e6)),
  ]);
  printTable(
    'Memory: 1,000 stations',
    ['Input', 'Peak resident'],
    peaks.map(([name, peak]) => [name, `${peak.toFixed(0)} MB`]),
  );
  return peaks.slice(1).map(([name, peak]) => atMost(`${name}, peak resident`, peak / peaks[0][1], 1.1));
}
