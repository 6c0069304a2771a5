import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import { expect, it, onTestFinished, vi } from 'vitest';
import { mendedKafkajs } from '../../../src/kafka/client/client.js';

it('stops the timer that an idle kafkajs connection re-arms for ever', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const timersAtRest = () => {
    vi.clearAllTimers();
    new RequestQueue({ logger: { debug() {} } }).checkPendingRequests();
    for (let turn = 0; turn < 10; turn++) vi.advanceTimersToNextTimer();
    return vi.getTimerCount();
  };
  expect(timersAtRest()).toBe(1);
  mendedKafkajs();
  expect(timersAtRest()).toBe(0);
});
