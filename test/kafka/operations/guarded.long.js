// A broker with logins, rights and limits, as a managed service has them.
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startBroker } from '../../../scripts/kafka/broker.js';
import { runCli, scratch } from '../../support/cli.js';
import { SMALL } from '../refusals.suite.js';
import { messageOf, openSite, waitFor } from '../site.js';
import { ndjson, simulate } from '../streams.js';
import { cells, limitWrites } from './quota.js';
import { serveJson } from './stand-in.js';

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
const LOGIN = 'org.apache.kafka.common.security';
const PASSWORD = 'only-for-this-test';

let broker;
beforeAll(async () => {
  broker = await startBroker({
    protocols: ['SASL_PLAINTEXT'],
    properties: {
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:slow;User:service',
      'sasl.enabled.mechanisms': 'PLAIN,OAUTHBEARER',
      // Kafka's own validator for tokens without a signature.
      'listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config': `${LOGIN}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";`,
      // A topic that asks for a longer lag is refused.
      'log.cleaner.max.compaction.lag.ms': 3_600_000,
      'listener.name.sasl_plaintext.plain.sasl.jaas.config': `${LOGIN}.plain.PlainLoginModule required user_pipeline="${PASSWORD}" user_slow="${PASSWORD}";`,
      'transaction.max.timeout.ms': 5000,
      'transaction.abort.timed.out.transaction.cleanup.interval.ms': 500,
    },
  });
});
afterAll(() => broker?.remove());

/** The flags of a user that logs in. */
function asUser(name) {
  vi.stubEnv('CURVESTREAM_KAFKA_USERNAME', name);
  vi.stubEnv('CURVESTREAM_KAFKA_PASSWORD', PASSWORD);
  onTestFinished(() => vi.unstubAllEnvs());
  return ['--kafka-brokers', broker.addressOf('SASL_PLAINTEXT'), '--kafka-sasl', 'plain'];
}

describe('rights', () => {
  /** A site whose user has the rights that docs/kafka.md lists, but for one that is denied. */
  async function siteWithout(denied, steps = simulate(27)) {
    const site = await openSite(broker, { partitions: 1 });
    const input = `input-of-${site.group}`;
    await site.admin.createTopics({ topics: [{ topic: input, numPartitions: 1 }], waitForLeaders: false });
    const entry = (permission, right) => {
      const [operation, resource, name] = right
        .replace('GROUP.', `${site.group}.`)
        .replace(/GROUP(:\*)?$/, `${site.group}$1`)
        .replace('INPUT', input)
        .split(' ');
      return {
        principal: 'User:pipeline',
        host: '*',
        permissionType: AclPermissionTypes[permission],
        operation: AclOperationTypes[operation.toUpperCase()],
        resourceType: AclResourceTypes[resource.toUpperCase()],
        resourceName: name.replace('*', ''),
        resourcePatternType: ResourcePatternTypes[name.endsWith('*') ? 'PREFIXED' : 'LITERAL'],
      };
    };
    const listed = [
      'read topic INPUT',
      'read group GROUP',
      'read topic GROUP.*',
      'write topic GROUP.*',
      'create topic GROUP.*',
      'describe_configs topic GROUP.state',
      'delete topic GROUP.sums',
      'write transactional_id GROUP:*',
    ];
    const acl = listed.filter((right) => right !== denied).map((right) => entry('ALLOW', right));
    await site.admin.createAcls({ acl: !denied || listed.includes(denied) ? acl : [...acl, entry('DENY', denied)] });
    await site.send(steps.flat().map(messageOf), input);
    return { site, ...(await site.embed([...SMALL, ...asUser('pipeline'), '--kafka-topic', input])) };
  }

  it('needs no more than those listed', async () => {
    const { site, logged } = await siteWithout();
    await waitFor(() => expect(logged).toContain('Ready.'));
    await waitFor(async () =>
      expect(Number((await site.admin.fetchTopicOffsets(`${site.group}.sums`))[0].low)).toBeGreaterThan(0),
    );
    expect(logged.filter((line) => /lacks|trimmed/.test(line))).toEqual([]);
  });

  it.each([
    ['read topic INPUT', /lacks Read on the topic input-of-site\d+ /],
    ['read group GROUP', /lacks Read on the group site\d+\./],
    ['create topic GROUP.*', /Create on the topic site\d+\.state, which does not exist/],
    ['write topic GROUP.windows', /lacks Write on the topic site\d+\.windows\. /],
    ['read topic GROUP.sums', /lacks Read on the topic site\d+\.sums\. /],
    ['describe_configs topic GROUP.state', /lacks DescribeConfigs on the topic site\d+\.state\. /],
    ['write transactional_id GROUP:*', /lacks Write on the transactional ids that start with site\d+:/],
  ])('names the resource and the operation without "%s"', async (denied, message) => {
    expect((await (await siteWithout(denied)).failure).message).toMatch(message);
  });

  it('warns at the start of a right that it can do without', async () => {
    const { logged, ready } = await siteWithout('delete topic GROUP.sums');
    await ready();
    expect(logged).toContainEqual(expect.stringMatching(/lacks Delete on the topic site\d+\.sums\. /));
  });

  it('sends incidents to the details where their own topic cannot be made', async () => {
    const faults = [{ station: 3, atMs: Date.UTC(2024, 0, 4), fault: 'dead' }];
    const { site, logged } = await siteWithout('create topic GROUP.incidents', simulate(144, { faults }));
    const incident = expect.objectContaining({ type: 'incident', station: 'sim-03', kind: 'silent' });
    const [details] = await site.watch(['details']);
    await waitFor(() => expect(details.map(({ value }) => value)).toContainEqual(incident));
    expect(logged).toContainEqual(expect.stringMatching(/incidents go to site\d+\.details/));
  });

  it('names what a replay lacks', async () => {
    const file = scratch({ 'a.ndjson': ndjson(simulate(2).flat()) })('a.ndjson');
    const { code, stderr } = await runCli(['replay', file, ...asUser('pipeline'), '--kafka-topic', 'closed']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('lacks Write on the topic closed')]);
  });
});

it('says why a commit cannot finish, and is not ready until one does', async () => {
  await limitWrites(broker, 20_000, '--user', 'slow');
  const site = await openSite(broker, { partitions: 1 });
  const { events, logged, ready } = await site.embed([...SMALL, ...asUser('slow')]);
  await ready();
  await site.send(cells(7500));
  const isReason = (line) => /took over the 5 s that the broker allows, as a quota.*producer_byte_rate/.test(line);
  await waitFor(() => expect(logged.filter(isReason).length).toBeGreaterThanOrEqual(2), 90_000);
  expect(logged.slice(logged.findIndex(isReason))).not.toContain('Ready.');
  expect(events.findLast(({ type }) => type === 'readiness').isReady).toBe(false);

  await limitWrites(broker, 1e9, '--user', 'slow');
  await waitFor(() => expect(events).toContainEqual({ type: 'readings', count: 7500 }));
  await ready();
});

it('goes on without a topic setting that is refused, and not with a topic that would lose sums', async () => {
  const site = await openSite(broker, { partitions: 1 });
  const instance = await site.embed(SMALL);
  await instance.ready();
  expect(instance.logged).toContainEqual(
    expect.stringMatching(/assignments without cleanup.policy, min.compaction.lag.ms/),
  );

  const configEntries = [{ name: 'cleanup.policy', value: 'compact' }];
  await site.admin.createTopics({
    topics: [{ topic: 'by-hand.sums', numPartitions: 1, configEntries }],
    waitForLeaders: false,
  });
  const { failure } = await site.embed([...SMALL, '--kafka-group', 'by-hand']);
  expect((await failure).message).toContain('by-hand.sums. Set its cleanup.policy to delete');
});

describe('OAuth', () => {
  function token(scope) {
    const iat = Math.floor(Date.now() / 1000);
    const parts = [{ alg: 'none' }, { sub: 'service', scope, iat, exp: iat + 600 }];
    return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
  }
  const embed = async (...flags) =>
    (await openSite(broker, { partitions: 1 })).embed([
      ...SMALL,
      ...asUser('my:client'),
      '--kafka-sasl',
      'oauthbearer',
      ...flags,
    ]);

  it('waits for the token endpoint, asks it once a thread, and logs no secret', async () => {
    const basic = `Basic ${Buffer.from(`my%3Aclient:${PASSWORD}`).toString('base64')}`;
    const endpoint = await serveJson(({ headers }, body) => {
      if (endpoint.requests === 1) return [503, {}];
      const form = Object.fromEntries(new URLSearchParams(body));
      if (headers.authorization !== basic || form.grant_type !== 'client_credentials')
        return [401, { error: 'invalid_client' }];
      return [200, { access_token: token(form.scope), token_type: 'Bearer', expires_in: 600 }];
    });
    const flags = [
      '--kafka-oauth-url',
      endpoint.url,
      '--kafka-oauth-scope',
      'kafka',
      '--kafka-oauth-extensions',
      'pool=a',
    ];
    const { ready, logged } = await embed(...flags);
    await ready();
    expect(endpoint.requests).toBeLessThanOrEqual(4);
    expect(logged.join()).not.toMatch(new RegExp(`${PASSWORD}|eyJ`));
  });

  it('takes a token from a file, and gives up on one that is refused', async () => {
    const path = scratch({ good: `${token('kafka')}\n`, bad: token('other') });
    await (await embed('--kafka-oauth-file', path('good'))).ready();
    const { message } = await (await embed('--kafka-oauth-file', path('bad'))).failure;
    expect(message).toMatch(/refuses the OAuth token.*insufficient_scope/);
  });

  it('gives up on a secret that the endpoint refuses', async () => {
    const { url } = await serveJson(() => [401, { error: 'invalid_client' }]);
    expect((await (await embed('--kafka-oauth-url', url)).failure).message).toMatch(/status 401 and no token/);
  });
});
