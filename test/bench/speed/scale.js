// Large networks: a million stations, and scrapes during long fits.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { methods } from '../../../dist/methods/registry.js';
import { freePort } from '../../../scripts/kafka/broker.js';
import { ours } from './contestants.js';
import { atMost, printTable } from './report.js';
import { simulatedWorkload } from './workload.js';

export function scale() {
  const script = join(import.meta.dirname, 'large-network.js');
  const runs = [100_000, 1_000_000].map((stations) => ({
    stations,
    ...JSON.parse(execFileSync(process.execPath, [script, stations], { stdio: ['ignore', 'pipe', 2] })),
  }));
  printTable(
    'From readings to records through the library: 3 variables, no health stage',
    ['Stations', 'Readings', 'Windows', 'Processor time', 'Peak resident', 'Last ARI'],
    runs.map(({ stations, readings, windows, seconds, gigabytes, ari }) => [
      ...[stations, readings, windows].map((count) => count.toLocaleString('en')),
      `${seconds.toFixed(1)} s`,
      `${gigabytes.toFixed(2)} GB`,
      ari.toFixed(3),
    ]),
  );
  return [
    atMost('A million stations, time over 100,000', runs[1].seconds / runs[0].seconds, 12),
    atMost('A million stations, peak resident', runs[1].gigabytes, 12, ' GB'),
  ];
}

const STATIONS = 100_000;
/** A scrape waits for one step, not for the whole fit, so a few steps will do. */
const ITERATIONS = 2;

export async function scrapes({ folder }) {
  const workload = simulatedWorkload(folder, STATIONS, 2, { views: 1, spec: { bins: 48, hop: 12, binMs: 3_600_000 } });
  const rows = [];
  for (const { id, kind, params, maxStations = Infinity } of methods) {
    if (kind !== 'clustering' || maxStations < STATIONS) continue;
    const [listen, waits] = [await freePort(), []];
    const param = 'iterations' in params ? { iterations: ITERATIONS } : {};
    const { step, end } = await ours('node', { task: 'windows', ...workload, method: id, param, listen });
    const url = `http://127.0.0.1:${listen}/metrics`;
    await (await fetch(url)).text();
    const fits = [await whileScraping(url, waits, step()), await whileScraping(url, waits, step())];
    end();
    const inFit = waits.filter(({ atMs }) => fits.some(({ fromMs, untilMs }) => fromMs <= atMs && atMs < untilMs));
    rows.push({ id, seconds: fits[0].seconds, count: inFit.length, slowest: Math.max(...inFit.map(({ ms }) => ms)) });
  }
  printTable(
    'Scrapes of `/metrics` during two fits of 100,000 stations',
    ['Method', 'First fit', 'Scrapes', 'Slowest'],
    rows.map(({ id, seconds, count, slowest }) => [id, `${seconds.toFixed(1)} s`, count, `${slowest.toFixed(0)} ms`]),
  );
  return [atMost('Slowest scrape during any fit', Math.max(...rows.map(({ slowest }) => slowest)), 100, ' ms')];
}

/** Scrapes until `work` is done, and notes when each scrape began and how long it took. */
async function whileScraping(url, waits, work) {
  const pending = [];
  for (let result; ; ) {
    result = await Promise.race([work, setTimeout(100)]);
    if (result) return Promise.all(pending).then(() => result);
    const [atMs, startMs] = [Date.now(), performance.now()];
    const scraped = fetch(url).then((reply) => reply.text());
    pending.push(scraped.then(() => waits.push({ atMs, ms: performance.now() - startMs })));
  }
}
