// Run by `npm run test:faults`. FAULT_SEED chooses other moments.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startBroker } from '../../scripts/kafka/broker.js';
import { describeWithData } from '../support/shared-data.js';
import { disturbable } from './disturbance.js';
import { expectBeijingAsFromFiles } from './messages.suite.js';
import { openSite, waitFor } from './site.js';
import { simulate, WINDOWS } from './streams.js';

const KILLS = 24;
const seed = Number(process.env.FAULT_SEED ?? 1);

let broker;
beforeAll(async () => {
  broker = await startBroker();
});
afterAll(() => broker?.remove());

it(`publishes each window once through ${KILLS} kills, two freezes and a killed broker, seed ${seed}`, async () => {
  const pipeline = await disturbable(broker, KILLS + 11, seed);
  let kills = 0;
  const kill = async (rounds) => {
    for (let round = 0; round < rounds; round++) kills += await pipeline.kill();
  };
  await kill(KILLS / 3);
  await pipeline.resize(3);
  await kill(KILLS / 3);
  await pipeline.resize(2);
  await pipeline.freeze();
  await pipeline.restartBroker();
  await kill(KILLS / 3);
  await pipeline.freeze();
  const { published, aborted } = await pipeline.verify();
  expect(aborted).toBeGreaterThan(0);
  console.log(
    `${kills} processes killed; ${published} assignments published once, ${aborted} more written and aborted.`,
  );
});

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
  expect(sinceReady).toEqual(['Ready.']);
  console.log(`A fit of ${fits()[0].toFixed(1)} s, with a heartbeat every second: no rebalance.`);
});
