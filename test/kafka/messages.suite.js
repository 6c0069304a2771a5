import { execFileSync, spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { schemaFaults } from '../support/schemas.js';
import { dataPath, describeGiven, describeWithData } from '../support/shared-data.js';
import { expectRecords, hasCommand, messageOf, openSite, waitFor } from './site.js';
import { fileRecords, HOUR_MS, ndjson, OUTPUTS, recordsFromFile, simulate, WINDOWS } from './streams.js';

const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];
const SMALL = [...WINDOWS, '--idle', '1s', '--kafka-partitions', '1'];

/** Replays Beijing 2016 through six partitions, and requires the records of a run on the files. */
export async function expectBeijingAsFromFiles(broker, variables) {
  const files = variables.map((variable) => `${variable}=${dataPath('beijing35', `2016.${variable}.csv.gz`)}`);
  const windows = ['--clusters', '3', '--window', '7d', '--hop', '1d', '--bin', '1h'];
  const site = await openSite(broker);
  const [replay, expected] = await Promise.all([
    runCli(['replay', ...files, ...site.flags]),
    fileRecords([...files, ...windows]),
  ]);
  expect(replay.code, replay.stderr).toBe(0);
  // The end of a file closes its last bin, so that it is judged. On a stream only later readings do.
  const time = new Date(Date.parse(expected.at(-1).windowEnd) + 3 * HOUR_MS).toISOString();
  const later = ['badaling', 'tiantan'].map((station) => ({ time, station, variable: variables[0], value: 1 }));
  await site.send(later.map(messageOf));
  site.start([...windows, '--idle', '0']);
  await expectRecords(await site.watch(OUTPUTS), expected, 500_000);
  return expected.filter(({ type }) => type === 'window').length;
}

export function messages(shared) {
  describeWithData('on real data', () => {
    it('gives the records of the files for Beijing 2016', async () => {
      expect(await expectBeijingAsFromFiles(shared.broker, ['NO2'])).toBeGreaterThan(350);
    }, 600_000);
  });

  describeGiven(hasCommand('kcat', '-V'), 'kcat', 'from another client', () => {
    it('reads gzip, snappy, lz4 and zstd', async () => {
      const site = await openSite(shared.broker, { partitions: 1 });
      const steps = simulate(40 * CODECS.length);
      for (const [at, codec] of CODECS.entries()) {
        const input = ndjson(steps.slice(40 * at, 40 * (at + 1)).flat());
        const args = ['-P', '-b', shared.broker.address, '-t', site.topic, '-z', codec, '-X', 'linger.ms=200'];
        execFileSync('kcat', args, { input });
      }
      // librdkafka falls back to no compression without a word, so look at what the broker holds.
      const args = ['-C', '-e', '-b', shared.broker.address, '-t', site.topic, '-f', '', '-d', 'fetch'];
      const fetchLog = spawnSync('kcat', [...args, '-X', 'fetch.message.max.bytes=1'], { encoding: 'utf8' }).stderr;
      expect(CODECS.filter((codec) => fetchLog.includes(` ${codec})`))).toEqual(CODECS);

      await site.embed(SMALL);
      await expectRecords(await site.watch(OUTPUTS), await recordsFromFile(steps.flat()));
    });
  });

  it('reads each codec as Java writes it, from several topics', async () => {
    const steps = simulate(30 * CODECS.length);
    const sites = [];
    for (const [at, codec] of CODECS.entries()) {
      // The broker itself compresses what comes to such a topic.
      sites.push(await openSite(shared.broker, { partitions: 1, config: { 'compression.type': codec } }));
      await sites[at].send(steps.flatMap((step) => step.filter((_, index) => index % 4 === at)).map(messageOf));
    }
    await sites[0].embed([...SMALL, '--kafka-topic', sites.map(({ topic }) => topic).join()]);
    await expectRecords(await sites[0].watch(OUTPUTS), await recordsFromFile(steps.flat()));
  });

  it('reads arrays and Influx lines under other field names, and keys what it publishes', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const steps = simulate(90, { network: 'north/east', moves: [{ station: 0, atMs: Date.UTC(2024, 0, 2) }] });
    const renamed = ({ station, value, ...rest }) => ({ ...rest, device: station, value: String(value) });
    const line = ({ time, station, variable, value, network }) =>
      `air,device=${station},host=gateway,network=${network} ${variable}=${value} ${Date.parse(time)}000000\n`;
    const values = steps.map((step, at) => (at % 2 ? JSON.stringify(step.map(renamed)) : step.map(line).join('')));
    await site.send(values.map((value) => ({ value })));
    await site.embed([...SMALL, '--station-column', 'device']);

    const outputs = await site.watch(OUTPUTS);
    await expectRecords(outputs, await recordsFromFile(steps.flat()));
    expect(outputs.map(([{ value }]) => value.type)).toEqual(['assignment', 'change', 'window']);
    for (const { key, value } of outputs.flat()) {
      expect(key).toBe(value.station ? `north%2Feast/${value.station}` : 'north%2Feast');
      expect(schemaFaults(value)).toEqual([]);
    }
  });

  it('sends what it cannot use to the dead letters, with cause and origin, and goes on', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const steps = simulate(40);
    const [before, after] = [steps.slice(0, 20).flat(), steps.slice(20).flat()];
    const late = JSON.stringify({ ...before[0], value: 1e6 });
    const future = JSON.stringify({ ...before[0], time: '2099-01-01T00:00:00Z' });
    const partly = JSON.stringify([after.shift(), { station: 'no time', variable: 'no2', value: 1 }]);
    const bad = ['{"time":', Buffer.of(0xff, 0xfe, 0), null, '\u0001x'.repeat(200_000), late, future, partly];
    await site.send([...before.map(messageOf), ...bad.map((value) => ({ value })), ...after.map(messageOf)]);
    const { events } = await site.embed(SMALL);

    const [letters, ...outputs] = await site.watch(['dead-letters', ...OUTPUTS]);
    await expectRecords(outputs, await recordsFromFile(steps.flat()));
    expect(letters.map(({ value }) => value)).toMatchObject([
      { reason: 'undecodable', cause: expect.stringContaining('not valid JSON'), message: '{"time":' },
      { reason: 'undecodable', message: '//4A', encoding: 'base64' },
      { reason: 'undecodable', message: null },
      { reason: 'undecodable', truncated: true },
      { reason: 'late', cause: expect.stringContaining('--grace'), message: late },
      { reason: 'future', message: future },
      { reason: 'undecodable', message: partly },
    ]);
    const origins = bad.map((_, at) => ({ topic: site.topic, partition: 0, offset: before.length + at }));
    expect(letters.map(({ value }) => value.origin)).toEqual(origins);
    expect(letters.flatMap(({ value }) => schemaFaults(value))).toEqual([]);
    expect(events.filter(({ type }) => type === 'drop').map(({ drop }) => drop.reason)).toEqual(['late', 'future']);
  });

  it('leaves out aborted readings, also after a key of four zero bytes, and catches up past markers', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const readings = simulate(30).flat();
    const producer = await site.producerWith({ transactionalId: site.group });
    const wrong = readings.slice(0, 50).map((reading) => messageOf({ ...reading, value: 1e6 }));
    const aborted = await producer.transaction();
    await aborted.send({ topic: site.topic, messages: [{ ...wrong[0], key: Buffer.alloc(4) }, ...wrong] });
    await aborted.abort();
    const committed = await producer.transaction();
    await committed.send({ topic: site.topic, messages: readings.map(messageOf) });
    await committed.commit();
    const { events } = await site.embed(SMALL);

    await expectRecords(await site.watch(OUTPUTS), await recordsFromFile(readings));
    expect(events.findLast(({ type, topic }) => type === 'lag' && topic === site.topic).messages).toBe(0);
    const [{ partitions }] = await site.admin.fetchOffsets({ groupId: site.group, topics: [site.topic] });
    expect(Number(partitions[0].offset)).toBe(wrong.length + readings.length + 3);
  });

  it('keeps a state larger than a message, and a checkpoint costs what changed', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const steps = simulate(52, { stations: 1500, variables: 3 });
    const args = [...SMALL, '--window', '2d', '--hop', '1h', '--idle', '0', '--method', 'aimfc'];
    const arrays = (step) => [{ value: JSON.stringify(step) }];
    for (const step of steps.slice(0, -1)) await site.send(arrays(step));
    const first = await site.embed(args);
    const [windows] = await site.watch(['windows']);
    const [chunks] = await site.watch(['state'], { parse: (bytes) => bytes.length });
    await waitFor(() => expect(windows).toHaveLength(2));
    expect(await first.stop()).toBeUndefined();

    const bytesOf = (list) => list.reduce((sum, { value }) => sum + (value ?? 0), 0);
    const seals = () => chunks.filter(({ key }) => key.includes('.sums:0/seal')).length;
    const [{ high }] = await site.admin.fetchTopicOffsets(`${site.group}.windows`);
    await waitFor(() => expect(seals()).toBeGreaterThanOrEqual(Number(high) - windows.length));
    const [known, commits] = [chunks.length, seals()];
    await site.send(arrays(steps.at(-1)));
    await site.embed(args);
    await waitFor(() => expect(windows).toHaveLength(3));
    await waitFor(() => expect(seals()).toBeGreaterThan(commits));

    const latest = [...new Map(chunks.map((chunk) => [chunk.key, chunk])).values()];
    expect(bytesOf(latest)).toBeGreaterThan(1 << 20);
    const closedBins = chunks.slice(known).filter(({ key, value }) => key.includes('/closed/') && value);
    expect(closedBins).toHaveLength(1);
    expect(bytesOf(chunks.slice(known))).toBeLessThan(bytesOf(latest) / 2);
  });
}
