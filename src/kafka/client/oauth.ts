import { readFile } from 'node:fs/promises';
import type { Mechanism } from 'kafkajs';
import { InputError, messageOf } from '../../errors.js';
import type { ConnectionSettings } from '../settings.js';
import { requestJson, serviceUrl } from './http.js';

/** A token is replaced once this share of its life has passed. */
const RENEW_AT = 0.8;
const ASSUMED_LIFE_S = 300;

/** Tokens by OAuth's client credentials grant (RFC 6749, section 4.4), each shared by all connections. */
function grantedTokens(url: string, scope: string | undefined): () => Promise<string> {
  const { CURVESTREAM_KAFKA_USERNAME: id, CURVESTREAM_KAFKA_PASSWORD: secret } = process.env;
  const credentials = "the client's id and secret in CURVESTREAM_KAFKA_USERNAME and CURVESTREAM_KAFKA_PASSWORD";
  if (!id || !secret) throw new InputError(`--kafka-oauth-url needs ${credentials}.`);
  const basic = Buffer.from([id, secret].map(encodeURIComponent).join(':')).toString('base64');
  let token: Promise<string> | undefined;
  let renewAtMs = 0;

  async function request(): Promise<string> {
    const service = `The token endpoint ${url}`;
    const { status, body } = await requestJson(service, url, {
      method: 'POST',
      headers: { authorization: `Basic ${basic}` },
      body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    });
    if (typeof body.access_token !== 'string') {
      throw new InputError(
        `${service} answers with status ${status} and no token. Check --kafka-oauth-scope, and ${credentials}.`,
      );
    }
    renewAtMs = Date.now() + RENEW_AT * 1000 * (Number(body.expires_in) || ASSUMED_LIFE_S);
    return body.access_token;
  }

  return () => {
    if (token && Date.now() < renewAtMs) return token;
    renewAtMs = Infinity;
    token = request().catch((error) => {
      token = undefined;
      throw error;
    });
    return token;
  };
}

function tokensOf({ kafkaOauthUrl: url, kafkaOauthScope, kafkaOauthFile: path }: ConnectionSettings) {
  if (url && !path) return grantedTokens(serviceUrl(url, '--kafka-oauth-url'), kafkaOauthScope);
  if (url || !path)
    throw new InputError('--kafka-sasl oauthbearer needs either --kafka-oauth-url or --kafka-oauth-file.');
  // Read for each login, since whoever writes the file also renews it.
  return () =>
    readFile(path, 'utf8').catch((error) => {
      throw new InputError(`--kafka-oauth-file cannot be read: ${messageOf(error)}.`);
    });
}

/** SASL OAUTHBEARER (RFC 7628). kafkajs's own takes a refusal for a success, and then finds the broker unreachable. */
export function oauthBearer(settings: ConnectionSettings): Mechanism {
  const tokens = tokensOf(settings);
  const extensions = settings.kafkaOauthExtensions ?? [];
  if (!extensions.every((pair) => /^[A-Za-z]+=[ -~]*$/.test(pair))) {
    throw new InputError('--kafka-oauth-extensions needs NAME=VALUE, such as logicalCluster=lkc-123.');
  }
  return {
    mechanism: 'OAUTHBEARER',
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        const greeting = Buffer.from(
          ['n,,', `auth=Bearer ${(await tokens()).trim()}`, ...extensions, '', ''].join('\x01'),
        );
        // kafkajs has both directions carry their length.
        const sized = Buffer.concat([Buffer.alloc(4), greeting]);
        sized.writeInt32BE(greeting.length);
        const refusal = await saslAuthenticate({
          request: { encode: () => sized },
          response: { decode: (bytes: Buffer) => bytes, parse: (bytes: Buffer) => bytes.toString('utf8', 4) },
        });
        if (refusal)
          throw new InputError(`Kafka refuses the OAuth token: ${refusal}. Check its audience, scope and expiry.`);
      },
    }),
  };
}
