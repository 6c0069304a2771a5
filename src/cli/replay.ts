import { setTimeout as sleep } from 'node:timers/promises';
import { openInputs } from '../connectors/files/inputs.js';
import { InputError } from '../errors.js';
import { keyOf } from '../kafka/client/records.js';
import { Sender } from '../kafka/client/sender.js';
import { showProgress } from '../monitoring/progress.js';
import type { Runtime } from '../monitoring/runtime.js';
import { DEFAULT_NETWORK, type ReadingBatch } from '../readings/batch.js';
import { readingsOf } from '../readings/collect.js';
import type { ReplayConfig } from './settings.js';

export interface Timer {
  nowMs(): number;
  sleep(ms: number): Promise<void>;
}

/** A gap in the readings, or a wrong clock, holds a replay up for no longer than this. */
const LONGEST_WAIT_MS = 3_600_000;

function messagesOf(batch: ReadingBatch) {
  return readingsOf(batch).map((reading) => ({
    key: keyOf(reading.network ?? DEFAULT_NETWORK, reading.station),
    value: JSON.stringify(reading),
  }));
}

/** One message a reading, keyed by station, each no sooner than `speed` allows. A speed of 0 never waits. */
export async function* pacedMessages(batches: AsyncIterable<ReadingBatch>, speed: number, timer: Timer) {
  let lastMs: number | undefined;
  let dueAtMs = 0;
  for await (const batch of batches) {
    const messages = messagesOf(batch);
    let from = 0;
    for (let i = 0; i < messages.length && speed > 0; i++) {
      const timeMs = batch.timesMs[i];
      if (lastMs !== undefined && timeMs <= lastMs) continue;
      dueAtMs = lastMs === undefined ? timer.nowMs() : dueAtMs + Math.min((timeMs - lastMs) / speed, LONGEST_WAIT_MS);
      lastMs = timeMs;
      if (dueAtMs <= timer.nowMs()) continue;
      yield messages.slice(from, i);
      from = i;
      await timer.sleep(dueAtMs - timer.nowMs());
    }
    yield messages.slice(from);
  }
}

/** Sends files, or standard input, to a topic as canonical readings. */
export async function replay(config: ReplayConfig, runtime: Runtime): Promise<void> {
  const { inputs, kafkaTopic, speed } = config;
  const { log, signal } = runtime;
  if (inputs.length === 0) throw new InputError('Nothing to replay. Name files, or - for standard input.');
  if (kafkaTopic.length !== 1) throw new InputError('A replay goes to one topic. Give one --kafka-topic.');
  const [topic] = kafkaTopic;
  const input = await openInputs(inputs, config, runtime.hooks);
  const sender = new Sender([{ topic, numPartitions: config.kafkaPartitions }], config, runtime);
  const timer = {
    nowMs: () => performance.now(),
    sleep: (ms: number) => sleep(Math.max(0, ms), undefined, { signal }).catch(() => undefined),
  };
  const endProgress = showProgress(() => input.progress(), log);
  let sent = 0;
  try {
    for await (const messages of pacedMessages(input.batches, speed, timer)) {
      sent += await sender.send(messages.map((message) => ({ ...message, topic })));
      if (signal.aborted) break;
    }
  } finally {
    endProgress();
    sender.close();
  }
  log.info({ readings: sent }, `Sent ${sent} readings to ${topic}.`);
}
