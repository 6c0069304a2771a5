import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../../scripts/kafka/broker.js';
import { fromKafka } from '../../../src/index.js';
import { readingsOf } from '../../../src/readings/collect.js';
import { SMALL } from '../refusals.suite.js';
import { expectRecords, openSite, waitFor } from '../site.js';
import { OUTPUTS, recordsFromFile, simulate } from '../streams.js';
import { serveJson } from './stand-in.js';

const { schemas, messages } = JSON.parse(readFileSync(new URL('../../fixtures/framed.json', import.meta.url), 'utf8'));
const framed = (name) => Buffer.from(messages[name], 'base64');
const TIME = '2024-03-04T15:00:00Z';

/** Answers the two requests of Confluent's REST reference that a reader makes. */
function serveRegistry(port) {
  return serveJson(({ url, headers }) => {
    if (headers.authorization !== `Basic ${btoa('reader:sesame')}`)
      return [401, { error_code: 401, message: 'Unauthorized' }];
    const path = decodeURIComponent(url.split('?')[0]);
    const found = schemas.find(({ id, subject, version }) =>
      [`/schemas/ids/${id}`, `/subjects/${subject}/versions/${version}`].includes(path),
    );
    return found ? [200, found] : [404, { error_code: 40403, message: 'Schema not found' }];
  }, port);
}

function logIn(password = 'sesame') {
  vi.stubEnv('CURVESTREAM_SCHEMA_REGISTRY_USERNAME', 'reader');
  vi.stubEnv('CURVESTREAM_SCHEMA_REGISTRY_PASSWORD', password);
  onTestFinished(() => vi.unstubAllEnvs());
}

export function framing(shared) {
  /** Sends messages, and requires these readings of them, all at TIME, and problems that match. */
  async function expectDecoded(sent, options, readings, problems = []) {
    const site = await openSite(shared.broker, { partitions: 1 });
    await site.send(sent);
    const found = { readings: [], problems: [] };
    const gist = ({ time, station, variable, value }) =>
      `${Date.parse(time) === Date.parse(TIME) ? '' : time}${station} ${variable} ${value}`;
    const onProblem = ({ cause }) => found.problems.push(cause);
    const subscription = fromKafka({
      kafkaBrokers: shared.broker.address,
      kafkaTopic: site.topic,
      kafkaGroup: site.group,
      onProblem,
      ...options,
    }).subscribe({
      next: (batch) => found.readings.push(...readingsOf(batch).map(gist)),
      error: (error) => found.problems.push(error),
    });
    onTestFinished(() => subscription.unsubscribe());
    await waitFor(
      () => expect(found).toEqual({ readings, problems: problems.map((pattern) => expect.stringMatching(pattern)) }),
      15_000,
    );
  }

  it("reads Avro, Protobuf and JSON Schema as Confluent's client writes them, beside plain messages", async () => {
    logIn();
    const registry = await serveRegistry();
    const values = [
      ...['avro', 'avro of longs', 'protobuf', 'nested protobuf', 'json', 'avro'].map(framed),
      JSON.stringify({ time: TIME, station: 'e', no2: 1 }),
      Buffer.from(framed('avro').with(1, 9)),
      framed('avro').subarray(0, 12),
    ];
    const avro = ['a no2 41.5', 'a co -1.25'];
    await expectDecoded(
      values.map((value) => ({ value })),
      { kafkaSchemaRegistry: registry.url },
      [...avro, '1152921504606846977 no2 7', 'b no2 0', 'b co 2.5', 'c so2 -3', 'd no2 9', ...avro, 'e no2 1'],
      [/the registry has no schemas\/ids\/\d+/, /its bytes do not fit the schema/],
    );
    expect(registry.requests).toBeLessThan(10);
  });

  it('reads framed JSON of any id without a registry, and says what Avro needs', async () => {
    const withId = (id) => ({ value: Buffer.concat([Buffer.of(0, 0, 0, id >> 8, id), framed('json').subarray(5)]) });
    const sent = [...[1, 33, 123, 4000].map(withId), { value: framed('avro') }];
    await expectDecoded(sent, {}, Array(4).fill('d no2 9'), [
      /framed for a Schema Registry.*Set --kafka-schema-registry/,
    ]);
  });

  it('waits, not ready and without a dead letter, while the registry is down, and stops at a wrong password', async () => {
    logIn();
    const site = await openSite(shared.broker, { partitions: 1 });
    await site.send([{ value: framed('avro') }]);
    const port = await freePort();
    const flags = [...SMALL, '--kafka-schema-registry', `http://127.0.0.1:${port}`];
    const { events, logged, isReady, ready, stop } = await site.embed(flags);
    const isOutage = (line) => /Schema Registry at \S+ is unreachable/.test(line);
    await waitFor(() => expect(logged.filter(isOutage).length).toBeGreaterThanOrEqual(3));
    expect([isReady(), logged.slice(logged.findIndex(isOutage)).includes('Ready.')]).toEqual([false, false]);

    await serveRegistry(port);
    await waitFor(() => expect(events).toContainEqual({ type: 'readings', count: 2 }));
    await ready();
    await stop();
    await site.send([{ value: framed('avro') }]);
    logIn('mistyped');
    expect((await (await site.embed(flags)).failure).message).toMatch(/status 401.*SCHEMA_REGISTRY_USERNAME/);
    expect((await site.admin.fetchTopicOffsets(`${site.group}.dead-letters`))[0].high).toBe('0');
  });

  it('clusters readings whose station is the key and whose variable is a header', async () => {
    const site = await openSite(shared.broker, { partitions: 2 });
    const readings = simulate(30).flat();
    await site.send(
      readings.map(({ station, variable, ...rest }) => ({
        key: station,
        headers: { other: 'x', kind: variable },
        value: JSON.stringify(rest),
      })),
    );
    await site.embed([...SMALL, '--idle', '1s', '--station-column', '@key', '--variable-column', '@header.kind']);
    await expectRecords(await site.watch(OUTPUTS), await recordsFromFile(readings), 40_000);
  });

  it('takes a key in the forms that producers give it, for each kind of value', async () => {
    const value = JSON.stringify({ time: TIME, no2: 1 });
    const sent = [
      { key: 'a "b"', value: `[${value},${value}]` },
      { key: 'c, d=e', value: `air no2=2 ${Date.parse(TIME)}000000\nair o3=3 ${Date.parse(TIME)}000000` },
      { key: '"quoted"', value },
      { key: Buffer.from('0000000000000107', 'hex'), value },
      { key: Buffer.from('00000108', 'hex'), value },
      { key: null, value },
    ];
    const readings = [
      'a "b" no2 1',
      'a "b" no2 1',
      'c, d=e no2 2',
      'c, d=e o3 3',
      'quoted no2 1',
      '263 no2 1',
      '264 no2 1',
    ];
    await expectDecoded(sent, { stationColumn: '@key' }, readings, [/has no @key/]);
  });

  it('takes a field of a structured key, and a bare number with its time in a header', async () => {
    logIn();
    const options = {
      stationColumn: '@key.site.id',
      timeColumn: '@header.at',
      kafkaSchemaRegistry: (await serveRegistry()).url,
    };
    const sent = [
      { key: framed('avro key'), value: framed('avro without a station'), headers: { at: TIME } },
      { key: '{"site":{"id":7},"kind":"o3"}', value: '21.5', headers: { at: TIME } },
    ];
    await expectDecoded(sent.slice(0, 1), options, ['k no2 3']);
    await expectDecoded(sent.slice(1), { ...options, variableColumn: '@key.kind' }, ['7 o3 21.5']);
  });
}
