import { readFileSync } from 'node:fs';
import type { KafkaConfig, SASLOptions } from 'kafkajs';
import { InputError, messageOf } from '../../errors.js';
import type { ConnectionSettings } from '../settings.js';
import { oauthBearer } from './oauth.js';

/** Where the brokers are and how to get in. It holds secrets: never log or save it. */
export type Access = Pick<KafkaConfig, 'ssl' | 'sasl'> & { readonly brokers: string[] };

function brokersOf({ kafkaBrokers = [] }: ConnectionSettings): string[] {
  const isAddress = (broker: string) => {
    const port = Number(/^[\w.-]+:(\d+)$/.exec(broker)?.[1]);
    return port >= 1 && port <= 65535;
  };
  if (kafkaBrokers.length > 0 && kafkaBrokers.every(isAddress)) return kafkaBrokers;
  // The value is not repeated, as a URL given by mistake may hold a password.
  throw new InputError('--kafka-brokers needs one or more HOST:PORT, joined by commas, such as 127.0.0.1:9092.');
}

function readPem(flag: string, path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new InputError(`${flag} cannot be read: ${messageOf(error)}.`);
  }
}

function tlsOf({ kafkaTls, kafkaCaFile, kafkaCertFile, kafkaKeyFile }: ConnectionSettings): Access['ssl'] {
  if (!kafkaCertFile !== !kafkaKeyFile) throw new InputError('Give --kafka-cert-file and --kafka-key-file together.');
  if (!kafkaTls && !kafkaCaFile && !kafkaCertFile) return undefined;
  return {
    ca: readPem('--kafka-ca-file', kafkaCaFile),
    cert: readPem('--kafka-cert-file', kafkaCertFile),
    key: readPem('--kafka-key-file', kafkaKeyFile),
  };
}

function saslOf(settings: ConnectionSettings): Access['sasl'] {
  const mechanism = settings.kafkaSasl;
  if (mechanism === 'oauthbearer') return oauthBearer(settings);
  if (settings.kafkaOauthUrl || settings.kafkaOauthFile)
    throw new InputError('An OAuth token needs --kafka-sasl oauthbearer.');
  if (!mechanism) return undefined;
  const { CURVESTREAM_KAFKA_USERNAME: username, CURVESTREAM_KAFKA_PASSWORD: password } = process.env;
  if (username && password) return { mechanism, username, password } as SASLOptions;
  throw new InputError(
    '--kafka-sasl needs CURVESTREAM_KAFKA_USERNAME and CURVESTREAM_KAFKA_PASSWORD in the environment.',
  );
}

export function accessOf(settings: ConnectionSettings): Access {
  return { brokers: brokersOf(settings), ssl: tlsOf(settings), sasl: saslOf(settings) };
}
