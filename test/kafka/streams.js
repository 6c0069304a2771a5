import { expect } from 'vitest';
import { readingsOf } from '../../src/readings/collect.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';
import { runCli, scratch } from '../support/cli.js';

export const HOUR_MS = 3_600_000;
export const WINDOWS = ['--clusters', '3', '--window', '1d', '--hop', '6h', '--bin', '1h', '--grace', '1h'];
export const WINDOW_OPTIONS = { window: '1d', hop: '6h', bin: '1h', grace: '1h' };
export const OUTPUTS = ['assignments', 'changes', 'windows'];
export const WITH_INCIDENTS = [...OUTPUTS, 'incidents'];

/** Per step of `stepMs`, the readings of a simulated network. */
export function simulate(steps, scenario) {
  const network = new SimulatedNetwork({ stations: 24, variables: 2, missing: 0.1, ...scenario });
  return [...network.batches(steps)].map(readingsOf);
}

/** The records of a run on files that go to some topics. */
export async function fileRecords(args, topics = OUTPUTS) {
  const { code, stderr, records } = await runCli(['run', ...args]);
  expect(code, stderr).toBe(0);
  return records.filter(({ type }) => topics.includes(`${type}s`));
}

export const ndjson = (readings) => readings.map((reading) => `${JSON.stringify(reading)}\n`).join('');

export function recordsFromFile(readings, args = WINDOWS, topics = OUTPUTS) {
  return fileRecords([scratch({ 'readings.ndjson': ndjson(readings) })('readings.ndjson'), ...args], topics);
}
