// Topics, partitions and offsets that change under a pipeline, and messages as other producers write them.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { lastValueFrom } from 'rxjs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../../../scripts/kafka/broker.js';
import { fromKafka, writeTo } from '../../../src/index.js';
import { SMALL, usedSite } from '../refusals.suite.js';
import { messageOf, openSite, waitFor } from '../site.js';
import { simulate } from '../streams.js';
import { framing } from './framing.suite.js';

const shared = {};
beforeAll(async () => {
  // Else a client's look at a deleted topic would create it.
  shared.broker = await startBroker({ properties: { 'auto.create.topics.enable': false } });
});
afterAll(() => shared.broker?.remove());

const STEPS = simulate(120);
const hours = (from, to) => STEPS.slice(from, to).flat().map(messageOf);

/** Waits until the instance has committed exactly so many readings. */
const expectRead = (instance, count) =>
  waitFor(
    () =>
      expect(instance.events.reduce((sum, event) => sum + (event.type === 'readings' ? event.count : 0), 0)).toBe(
        count,
      ),
    40_000,
  );

describe('an input topic that is deleted and created again', () => {
  async function recreate({ admin, topic }, messages, send) {
    await admin.deleteTopics({ topics: [topic] });
    await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
    await send(messages);
  }

  it('stops the next start, and is read whole once that is allowed', async () => {
    const site = await usedSite(shared.broker);
    const longer = hours(27, 120);
    await recreate(site, longer, site.send);
    const { failure } = await site.embed(SMALL);
    const outcome = await Promise.race([failure, new Promise((resolve) => setTimeout(resolve, 30_000))]);
    expect(outcome?.message).toMatch(/readings was deleted and created again.*Set --kafka-skip-deleted/);
    await expectRead(await site.embed([...SMALL, '--kafka-skip-deleted', true]), longer.length);
  });

  it('stops an instance that slept through it', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    await site.send(hours(0, 2));
    const instance = site.start([...SMALL, '--kafka-session-timeout', '60s']);
    const committed = async () =>
      (await site.admin.fetchOffsets({ groupId: site.group, topics: [site.topic] }))[0].partitions[0].offset;
    await waitFor(async () => expect(await committed()).toBe(String(hours(0, 2).length)));
    instance.child.kill('SIGSTOP');
    await recreate(site, hours(2, 10), site.send);
    instance.child.kill('SIGCONT');
    await waitFor(() => expect(instance.child.exitCode).toBe(2), 40_000);
    expect((await instance.ended).stderr).toContain('was deleted and created again');
  });

  it("ends a pipe of the user's own", async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    await site.send(hours(0, 2));
    const source = fromKafka({ kafkaBrokers: shared.broker.address, kafkaTopic: site.topic, kafkaGroup: site.group });
    const ended = lastValueFrom(source.pipe(writeTo(() => recreate(site, hours(2, 10), site.send))));
    await expect(ended).rejects.toThrow('was deleted and created again');
  });
});

it('starts a new group at the end, and reads a partition that is added later from its start', async () => {
  const site = await openSite(shared.broker, { partitions: 1 });
  await site.send(hours(0, 2));
  const latest = [...SMALL, '--kafka-from', 'latest'];
  const first = await site.embed(latest);
  await first.ready();
  await site.send(hours(2, 3));
  await expectRead(first, hours(2, 3).length);
  await first.stop();

  await site.admin.createPartitions({ topicPartitions: [{ topic: site.topic, count: 2 }] });
  await waitFor(async () => expect(await site.admin.fetchTopicOffsets(site.topic)).toHaveLength(2));
  const producer = await site.producerWith();
  await producer.send({ topic: site.topic, messages: hours(3, 5).map((message) => ({ ...message, partition: 1 })) });
  await expectRead(await site.embed(latest), hours(3, 5).length);
});

it("says that a reset of the group's offsets has no effect, and reprocesses as it advises", async () => {
  const site = await usedSite(shared.broker);
  const reset = (groupId, offset) =>
    site.admin.setOffsets({ groupId, topic: site.topic, partitions: [{ partition: 0, offset }] });
  await reset(site.group, '0');
  const instance = await site.embed(SMALL);
  await instance.ready();
  expect(instance.logged).toContainEqual(
    expect.stringMatching(/readings:0 was reset to 0\. That has no effect.*new --kafka-group/),
  );

  await reset(`${site.group}-again`, '100');
  await expectRead(await site.embed([...SMALL, '--kafka-group', `${site.group}-again`]), hours(0, 27).length - 100);
});

it('finds its state after partitions were added to the state topic, also without the offsets', async () => {
  const site = await usedSite(shared.broker);
  for (const [count, hour] of [
    [5, 27],
    [7, 28],
  ]) {
    await site.admin.createPartitions({ topicPartitions: [{ topic: site.state, count }] });
    if (count === 7) await site.admin.deleteGroups([site.group]);
    await site.send(hours(hour, hour + 1));
    const instance = await site.embed(SMALL);
    await expectRead(instance, hours(hour, hour + 1).length);
    expect(await instance.stop()).toBeUndefined();
  }
});

describe('batches', () => {
  it.each([['-BX'], ['-BX -BD --content-size'], ['--no-frame-crc']])(
    'reads LZ4 frames as "lz4 -B4 %s" writes them',
    async (flags) => {
      const { CompressionCodecs, CompressionTypes } = kafkajs;
      const compress = async ({ buffer }) =>
        execFileSync('lz4', ['-B4', ...flags.split(' '), '-c', '-q'], { input: buffer, stdio: 'pipe' });
      CompressionCodecs[CompressionTypes.LZ4] = () => ({ compress });
      const site = await openSite(shared.broker, { partitions: 1 });
      const producer = await site.producerWith();
      // Kafka's own decoder refuses blocks that depend on each other, so those stay within one.
      const messages = hours(0, flags.includes('-BD') ? 5 : 60);
      await producer.send({ topic: site.topic, compression: CompressionTypes.LZ4, messages });
      await expectRead(await site.embed(SMALL), messages.length);
    },
  );

  it('stops at a batch that was damaged on disk, and passes it only when told to, with a warning', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const [before, damaged, after] = [hours(0, 1), hours(1, 2), hours(2, 3)];
    for (const batch of [before, damaged, after]) await site.send(batch);
    const segment = join(shared.broker.logFolder, `${site.topic}-0`, `${'0'.repeat(20)}.log`);
    const file = openSync(segment, 'r+');
    onTestFinished(() => closeSync(file));
    // Another year: still a reading, so only the CRC can tell.
    writeSync(file, '3', readFileSync(segment).indexOf('4-01-01T01:00'));

    const place = `damaged batch at offsets ${before.length} to ${before.length + damaged.length - 1}. It fails its CRC`;
    const first = await site.embed(SMALL);
    const outcome = await Promise.race([first.failure, new Promise((resolve) => setTimeout(resolve, 30_000))]);
    expect(outcome?.message).toContain(place);
    const second = await site.embed([...SMALL, '--kafka-skip-deleted', true]);
    await expectRead(
      {
        get events() {
          return [...first.events, ...second.events];
        },
      },
      before.length + after.length,
    );
    expect(second.logged).toContainEqual(expect.stringContaining(place));
  });
});

describe('framing', () => framing(shared));
