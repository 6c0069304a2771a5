// All that needs Kafka runs from this file, so that one broker serves it.
import { afterAll, beforeAll, describe } from 'vitest';
import { hasJavaAndMaven } from '../../scripts/kafka/broker.js';
import { describeGiven } from '../support/shared-data.js';
import { faults } from './faults.suite.js';
import { messages } from './messages.suite.js';
import { pipes } from './pipes.suite.js';
import { refusals } from './refusals.suite.js';
import { secureBroker, security } from './security.suite.js';
import { hasCommand } from './site.js';
import { time } from './time.suite.js';

describeGiven(hasJavaAndMaven() && hasCommand('openssl', 'version'), 'Java 17, Maven and openssl', 'Kafka', () => {
  const shared = {};
  beforeAll(async () => {
    Object.assign(shared, await secureBroker());
  }, 600_000);
  afterAll(() => shared.remove?.());

  describe('messages', () => messages(shared));
  describe('library', () => pipes(shared));
  describe('time', () => time(shared));
  describe('refusals', () => refusals(shared));
  describe('security', () => security(shared));
  describe('faults', () => faults(shared));
});
