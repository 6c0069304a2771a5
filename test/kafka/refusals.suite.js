import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../scripts/kafka/broker.js';
import { messageOf, openSite, ready, waitFor } from './site.js';
import { simulate, WINDOWS } from './streams.js';

export const SMALL = [...WINDOWS, '--kafka-partitions', '1'];

/** A site whose pipeline has published a window and stopped. */
export async function usedSite(broker) {
  const site = await openSite(broker, { partitions: 1 });
  await site.send(simulate(27).flat().map(messageOf));
  const instance = await site.embed(SMALL);
  const lastOf = (type) => instance.events.findLastIndex((event) => event.type === type);
  await waitFor(() => expect(lastOf('clustering') >= 0 && lastOf('checkpoint') > lastOf('clustering')).toBe(true));
  await instance.stop();
  const state = `${site.group}.state`;
  const refusalOf = async (args = []) => (await (await site.embed([...SMALL, ...args])).failure).message;
  return { ...site, state, refusalOf, stateEnds: () => site.admin.fetchTopicOffsets(state) };
}

export function refusals(shared) {
  it('exits with 2 on state that does not fit, refuses damaged and missing state, and writes none', async () => {
    const site = await usedSite(shared.broker);
    const before = await site.stateEnds();
    const { code, stderr } = await site.start([...SMALL, '--bin', '30m']).ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('--bin was 1h and is now 30m')]);
    expect(await site.stateEnds()).toEqual(before);

    const key = `${site.group}.sums:0/model/0/"simulated"#0`;
    await site.send([{ partition: 0, key, value: `curvestream\u0009${'x'.repeat(50)}` }], site.state);
    expect(await site.refusalOf()).toMatch(/format version 9, from a newer/);
    await site.send([{ partition: 0, key, value: null }], site.state);
    const damaged = await site.stateEnds();
    expect(await site.refusalOf()).toMatch(/is damaged: its \d+ entries are not the \d+/);
    expect(await site.stateEnds()).toEqual(damaged);

    await site.admin.deleteTopics({ topics: [site.state] });
    expect(await site.refusalOf()).toMatch(/it is missing, though its offset was committed/);
  });

  it('does not skip deleted messages unless told to, and trims the sums that it has saved', async () => {
    const site = await usedSite(shared.broker);
    expect(Number((await site.admin.fetchTopicOffsets(`${site.group}.sums`))[0].high)).toBeGreaterThan(0);
    await site.send([{ value: 'deleted unread' }]);
    await site.admin.fetchTopicOffsets(site.topic);
    await site.admin.deleteTopicRecords({ topic: site.topic, partitions: [{ partition: 0, offset: '-1' }] });
    expect(await site.refusalOf()).toMatch(/deleted unread. Set --kafka-skip-deleted/);

    await site.send([{ value: 'kept' }, ...simulate(33).slice(27).flat().map(messageOf)]);
    await site.embed([...SMALL, '--kafka-skip-deleted', true]);
    const [letters] = await site.watch(['dead-letters']);
    await waitFor(() => expect(letters.map(({ value }) => value.message)).toEqual(['kept']));
    const sumsStart = async () => Number((await site.admin.fetchTopicOffsets(`${site.group}.sums`))[0].low);
    await waitFor(async () => expect(await sumsStart()).toBeGreaterThan(0));
  });

  it('says that the broker is unreachable, is not ready, and recovers by itself', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const port = await freePort();
    const instance = site.start([...SMALL, '--kafka-brokers', `127.0.0.1:${port}`, '--listen', '127.0.0.1:0']);
    const [url] = await instance.until('stderr', /http:\/\/127[\d.:]+/);
    await instance.until('stderr', new RegExp(`127.0.0.1:${port} is unreachable`));
    const unready = await fetch(`${url}/readyz`);
    expect([unready.status, await unready.text()]).toEqual([503, expect.stringContaining('unreachable')]);

    const relay = createServer((client) => {
      const upstream = connect(Number(shared.broker.address.split(':')[1]), '127.0.0.1');
      for (const socket of [client, upstream]) socket.on('error', () => [client, upstream].map((end) => end.destroy()));
      client.pipe(upstream).pipe(client);
    });
    await once(relay.listen(port, '127.0.0.1'), 'listening');
    onTestFinished(() => relay.close());
    await ready(instance);
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
  });

  it('ends with an error when its consumer crashes for good', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const { code, stderr } = await site.start([...SMALL, '--kafka-session-timeout', '500ms']).ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('Set --kafka-session-timeout within')]);
  });
}
