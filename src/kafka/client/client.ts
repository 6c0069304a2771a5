import kafkajs from 'kafkajs';
// @ts-expect-error kafkajs has no types for its internals.
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';

let isMended = false;

/** kafkajs without its idle spin. */
export function mendedKafkajs(): typeof kafkajs {
  if (isMended) return kafkajs;
  isMended = true;
  // With nothing queued, 2.2.4 re-arms a timer with a negative delay for ever (kafkajs issues 1704 and 1751).
  const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
  RequestQueue.prototype.scheduleCheckPendingRequests = function (this: { pending: unknown[] }) {
    if (this.pending.length > 0) schedule.call(this);
  };
  return kafkajs;
}
