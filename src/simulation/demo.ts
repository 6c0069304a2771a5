import { setTimeout } from 'node:timers/promises';
import type { ReadingBatch } from '../readings/batch.js';
import { SimulatedNetwork } from './network.js';

const DAY_MS = 86_400_000;
const START_MS = Date.UTC(2024, 0, 1);
const day = (number: number) => START_MS + number * DAY_MS;

/** Days that are sent at once, so that there is something to see from the first moment. */
const HEAD_START_DAYS = 21;

const PASSING = ['drifting', 'spiking', 'late', 'doubled'] as const;

/** Sixty stations of three types. One dies, one sticks, others have faults that pass, and now and then one changes its type. */
export function demoNetwork(seed: number): SimulatedNetwork {
  return new SimulatedNetwork({
    seed,
    startMs: START_MS,
    missing: 0.1,
    moves: Array.from({ length: 1000 }, (_, move) => ({ station: (7 + 17 * move) % 60, atMs: day(8 + 21 * move) })),
    faults: [
      ...Array.from({ length: 1000 }, (_, turn) => ({
        station: (4 + 7 * turn) % 60,
        atMs: day(12 + 2.25 * turn),
        untilMs: day(22 + 2.25 * turn),
        fault: PASSING[turn % PASSING.length],
      })),
      { station: 31, atMs: day(9), fault: 'dead' },
      { station: 44, atMs: day(11), fault: 'stuck' },
    ],
  });
}

/** The network's readings for `days`, at `speed` times real time (0: unpaced), until `signal`. */
export async function* liveBatches(
  network: SimulatedNetwork,
  { days = Infinity, speed }: { days?: number; speed: number },
  signal: AbortSignal,
): AsyncGenerator<ReadingBatch> {
  const { stepMs } = network.scenario;
  let step = 0;
  for (const batch of network.batches((days * DAY_MS) / stepMs)) {
    if (speed > 0 && step++ * stepMs > HEAD_START_DAYS * DAY_MS) {
      await setTimeout(stepMs / speed, undefined, { signal }).catch(() => {});
    }
    if (signal.aborted) return;
    yield batch;
  }
}
