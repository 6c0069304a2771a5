// Run by `npm run test:faults`. FAULT_SEED chooses other moments, and FAULT_KILLS their number.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, expect, it } from 'vitest';
import { startCluster } from '../../scripts/kafka/broker.js';
import { describeWithData } from '../support/shared-data.js';
import { disturbable } from './disturbance.js';
import { expectBeijingAsFromFiles } from './messages.suite.js';
import { openSite, waitFor } from './site.js';
import { simulate, WINDOWS } from './streams.js';

const KILLS = Number(process.env.FAULT_KILLS ?? 200);
/** Enough days for the simulated faults, however few the kills. */
const LEAST_SLICES = 108;
const seed = Number(process.env.FAULT_SEED ?? 1);

let broker;
// A cluster for each test: minutes after brokers restart, Kafka moves coordinators back, and their groups join again.
beforeEach(async ({ onTestFinished }) => {
  broker = await startCluster();
  // The first to be registered runs last, when the test's clients have left.
  onTestFinished(broker.remove);
  // It keeps a core busy, and ends by itself if this process is killed.
  const busy = spawn(process.execPath, [
    '--eval',
    `while (process.ppid === ${process.pid}) for (let i = 0; i < 1e8; i++);`,
  ]);
  return () => busy.kill();
});

it(`publishes each record once through ${KILLS} kills, two freezes and killed brokers, seed ${seed}`, async () => {
  const pipeline = await disturbable(broker, LEAST_SLICES + KILLS, seed, 3);
  expect(await pipeline.replication()).toEqual(new Set([3]));
  let kills = 0;
  const killUpTo = async (share) => {
    while (kills < share * KILLS) kills += await pipeline.kill();
    console.log(`${kills} processes killed.`);
  };
  await killUpTo(0.05);
  await pipeline.resize(2);
  await pipeline.freeze();
  await pipeline.resize(3);
  await killUpTo(0.3);
  await pipeline.withoutBrokers([broker.nodes[seed % 3]], () => killUpTo(0.4));
  await killUpTo(0.6);
  await pipeline.withoutBrokers(broker.nodes, (instances) =>
    Promise.all(instances.map((instance) => instance.until('stderr', /is unreachable/))),
  );
  await killUpTo(0.95);
  await pipeline.resize(2);
  await killUpTo(1);
  await pipeline.freeze();
  const { published, aborted } = await pipeline.verify(LEAST_SLICES);
  console.log({ published, aborted });
  expect(aborted.assignments).toBeGreaterThan(0);
  expect(published.incidents).toBeGreaterThan(0);
}, 7_200_000);

describeWithData('on real data', () => {
  it('gives the records of the files for all six variables of Beijing 2016', async () => {
    const windows = await expectBeijingAsFromFiles(broker, ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2']);
    expect(windows).toBeGreaterThan(350);
    console.log(`${windows} windows, byte for byte.`);
  });
});

it('keeps its place in the group through a real fit that outlasts the heartbeat interval', async () => {
  const site = await openSite(broker);
  for (const step of simulate(26, { stations: 30_000 })) {
    const parts = Array.from({ length: 12 }, (_, part) =>
      step.filter(({ station }) => /\d+/.exec(station)[0] % 12 === part),
    );
    for (const [part, readings] of parts.entries())
      await site.send([{ partition: part % 6, value: JSON.stringify(readings) }]);
  }
  const slow = ['--method', 'aimfc', '--clusters', '12', '--backend', 'wasm'];
  const instance = await site.embed([...WINDOWS, ...slow, '--idle', '0', '--kafka-session-timeout', '6s']);
  const fits = () => instance.events.filter(({ type }) => type === 'clustering').map(({ seconds }) => seconds);
  await waitFor(() => expect(fits()).toHaveLength(1), 900_000);
  expect(fits()[0]).toBeGreaterThan(1);
  // A rebalance would show by the next heartbeats.
  await sleep(3000);
  const sinceReady = instance.logged.slice(instance.logged.indexOf('Ready.'));
  const isAboutTheData = (line) => /^(Comparing |There is too little history )/.test(line);
  expect(sinceReady.filter((line) => !isAboutTheData(line))).toEqual(['Ready.']);
  console.log(`A fit of ${fits()[0].toFixed(1)} s, with a heartbeat every second: no rebalance.`);
});
