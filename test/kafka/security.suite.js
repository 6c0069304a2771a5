import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startBroker } from '../../scripts/kafka/broker.js';
import { messageOf, openSite, waitFor } from './site.js';
import { simulate, WINDOWS } from './streams.js';

const [USERNAME, PASSWORD] = ['tester', 'only-for-this-test'];
const LOGIN = 'org.apache.kafka.common.security';

/** A broker that also listens with TLS for clients with a certificate, and with SASL over TLS. */
export async function secureBroker() {
  const folder = mkdtempSync(join(tmpdir(), 'curvestream-tls-'));
  const [cert, key, store] = ['cert.pem', 'key.pem', 'store.pem'].map((name) => join(folder, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  writeFileSync(store, Buffer.concat([key, cert].map((path) => readFileSync(path))));
  const broker = await startBroker({
    protocols: ['SSL', 'SASL_SSL'],
    scram: [256, 512].map((bits) => `SCRAM-SHA-${bits}=[name=${USERNAME},password=${PASSWORD}]`),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': store,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': cert,
      'listener.name.ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.sasl_ssl.plain.sasl.jaas.config': `${LOGIN}.plain.PlainLoginModule required user_${USERNAME}="${PASSWORD}";`,
      'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': `${LOGIN}.scram.ScramLoginModule required;`,
      'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': `${LOGIN}.scram.ScramLoginModule required;`,
    },
  });
  const remove = () => broker.remove().finally(() => rmSync(folder, { recursive: true }));
  return { broker, cert, key, remove };
}

export function security(shared) {
  async function embed(protocol, args, password = PASSWORD) {
    vi.stubEnv('CURVESTREAM_KAFKA_USERNAME', USERNAME);
    vi.stubEnv('CURVESTREAM_KAFKA_PASSWORD', password);
    onTestFinished(() => vi.unstubAllEnvs());
    const site = await openSite(shared.broker, { partitions: 1 });
    await site.send(simulate(27).flat().map(messageOf));
    const brokers = ['--kafka-brokers', shared.broker.addressOf(protocol)];
    return { site, ...(await site.embed([...WINDOWS, '--kafka-partitions', '1', ...brokers, ...args])) };
  }
  const login = (mechanism) => ['--kafka-ca-file', shared.cert, '--kafka-sasl', mechanism];

  it.each(['plain', 'scram-sha-256', 'scram-sha-512'])(
    'logs in with %s, and neither logs nor saves it',
    async (mechanism) => {
      const { site, logged } = await embed('SASL_SSL', login(mechanism));
      const [windows, state] = await site.watch(['windows', 'state'], { parse: String });
      await waitFor(() => expect(windows.length > 0 && state.some(({ key }) => key.includes('/model/'))).toBe(true));
      expect(JSON.stringify([logged, state])).not.toContain(PASSWORD);
    },
  );

  it('shows a client certificate', async () => {
    const { cert, key } = shared;
    await (await embed('SSL', ['--kafka-ca-file', cert, '--kafka-cert-file', cert, '--kafka-key-file', key])).ready();
  });

  it.each(['plain', 'scram-sha-256'])(
    'gives up on a wrong password with %s, without repeating it',
    async (mechanism) => {
      const { message } = await (await embed('SASL_SSL', login(mechanism), 'mistyped')).failure;
      expect(message).toContain('CURVESTREAM_KAFKA_PASSWORD');
      expect(message).not.toContain('mistyped');
    },
  );

  it('gives up on a certificate that it cannot trust', async () => {
    const { failure } = await embed('SASL_SSL', ['--kafka-tls', true, '--kafka-sasl', 'plain']);
    expect((await failure).message).toMatch(/certificate.*--kafka-ca-file/);
  });
}
