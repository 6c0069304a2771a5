import kafkajs from 'kafkajs';
// @ts-expect-error kafkajs has no types for its internals.
import Broker from 'kafkajs/src/broker/index.js';
// @ts-expect-error As above.
import Cluster from 'kafkajs/src/cluster/index.js';
// @ts-expect-error As above.
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';

let isMended = false;
let throttledUntil = -Infinity;

/** Until when, by `performance.now()`, a broker's quota last told a client of this thread to wait. */
export const throttledUntilMs = () => throttledUntil;

/** With nothing queued, 2.2.4 re-arms a timer with a negative delay for ever (kafkajs issues 1704 and 1751). */
function endIdleSpin(): void {
  const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
  RequestQueue.prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

function watchThrottling(): void {
  const throttle = RequestQueue.prototype.maybeThrottle;
  RequestQueue.prototype.maybeThrottle = function (waitMs: number) {
    if (waitMs > 0) throttledUntil = Math.max(throttledUntil, performance.now() + waitMs);
    throttle.call(this, waitMs);
  };
}

/** In two places kafkajs hides a missing right behind an error that would be waited out without end. */
function revealRefusals(): void {
  const findCoordinator = Cluster.prototype.findGroupCoordinatorMetadata;
  Cluster.prototype.findGroupCoordinatorMetadata = function (request: object) {
    return findCoordinator.call(this, request).catch(async (error: unknown) => {
      const askAgain = ({ broker }: { broker: { findGroupCoordinator(request: object): Promise<unknown> } }) =>
        broker.findGroupCoordinator(request).catch((cause) => cause);
      const answer = await this.brokerPool.withBroker(askAgain);
      throw answer?.type?.endsWith('AUTHORIZATION_FAILED') ? answer : error;
    });
  };
  // It reports the first topic's error, which may say only that another topic failed.
  const addPartitions = Broker.prototype.addPartitionsToTxn;
  Broker.prototype.addPartitionsToTxn = function (request: { topics: unknown[] }) {
    return addPartitions.call(this, request).catch(async (error: { type?: string }) => {
      const suspects = error.type === 'OPERATION_NOT_ATTEMPTED' ? request.topics : [];
      for (const topic of suspects) await addPartitions.call(this, { ...request, topics: [topic] });
      throw error;
    });
  };
}

export function mendedKafkajs(): typeof kafkajs {
  if (!isMended) for (const mend of [endIdleSpin, watchThrottling, revealRefusals]) mend();
  isMended = true;
  return kafkajs;
}
