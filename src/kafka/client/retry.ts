import { setTimeout as sleep } from 'node:timers/promises';
import { KafkaTrouble } from './failures.js';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 5000;

/**
 * Repeats `attempt` for as long as it ends in KafkaTrouble, with growing pauses, and returns quietly once `signal`
 * aborts. The attempt calls `recovered` when it is under way, which shortens the pauses again.
 */
export async function persist(
  attempt: (recovered: () => void) => Promise<void>,
  onTrouble: (trouble: KafkaTrouble) => void,
  signal: AbortSignal,
): Promise<void> {
  let waitMs = FIRST_WAIT_MS;
  const recovered = () => {
    waitMs = FIRST_WAIT_MS;
  };
  while (!signal.aborted) {
    try {
      return await attempt(recovered);
    } catch (error) {
      if (!(error instanceof KafkaTrouble)) throw error;
      if (signal.aborted) return;
      onTrouble(error);
    }
    await sleep(waitMs, undefined, { signal }).catch(() => undefined);
    waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS);
  }
}
