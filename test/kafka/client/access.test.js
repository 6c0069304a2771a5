import { expect, it } from 'vitest';
import { accessOf } from '../../../src/kafka/client/access.js';
import { topicsOf } from '../../../src/kafka/client/topics.js';

const kafkaBrokers = ['127.0.0.1:9092'];

it.each([
  [{ kafkaBrokers: ['127.0.0.1'] }, 'HOST:PORT'],
  [{ kafkaBrokers, kafkaSasl: 'plain' }, 'CURVESTREAM_KAFKA_PASSWORD'],
  [{ kafkaBrokers, kafkaCertFile: 'cert.pem' }, '--kafka-key-file together'],
  [{ kafkaBrokers, kafkaCaFile: 'absent.pem' }, '--kafka-ca-file cannot be read'],
])('refuses %j', (settings, message) => {
  expect(() => accessOf(settings)).toThrow(message);
});

it('does not repeat a broker address that may hold a password', () => {
  expect(() => accessOf({ kafkaBrokers: ['kafka://user:secret@127.0.0.1:9092'] })).toThrow(/^(?!.*secret)/);
});

it('refuses to read a topic that it writes', () => {
  expect(() => topicsOf({ kafkaGroup: 'a', kafkaTopic: ['a.changes'] })).toThrow('a.changes is given two jobs');
});
