// All that needs Kafka runs from this file, so that one broker serves it.
import { afterAll, beforeAll, describe } from 'vitest';
import { hasJavaAndMaven, startBroker } from '../../scripts/kafka/broker.js';
import { describeGiven } from '../support/shared-data.js';
import { faults } from './faults.suite.js';

describeGiven(hasJavaAndMaven(), 'Java 17 and Maven', 'Kafka', () => {
  const shared = {};
  beforeAll(async () => {
    shared.broker = await startBroker();
  }, 600_000);
  afterAll(() => shared.broker?.remove());

  describe('faults', () => faults(shared));
});
