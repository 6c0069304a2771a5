import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 20;

/** Makes a function that lets the event loop run once a slice of time has been spent, and otherwise costs nothing. */
export function timeSlicer(nowMs: () => number = () => performance.now()): () => Promise<void> {
  let sliceStartMs = nowMs();
  return async () => {
    if (nowMs() - sliceStartMs < SLICE_MS) return;
    await setImmediate();
    sliceStartMs = nowMs();
  };
}
