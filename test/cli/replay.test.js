import { expect, it } from 'vitest';
import { pacedMessages } from '../../src/cli/replay.js';
import { toBatch } from '../../src/readings/collect.js';

const HOUR_MS = 3_600_000;

/** When each reading is sent, by a clock that only sleeping moves. */
async function sentAtMs(hours, speed) {
  let nowMs = 0;
  const sleep = async (ms) => {
    nowMs += ms;
  };
  const batch = toBatch(hours.map((hour) => ({ time: hour * HOUR_MS, station: 'a', variable: 'no2', value: 1 })));
  const times = [];
  for await (const messages of pacedMessages([batch], speed, { nowMs: () => nowMs, sleep })) {
    times.push(...messages.map(() => nowMs));
  }
  return times;
}

it('sends an hour a second at a speed of 3600, and an earlier reading at once', async () => {
  expect(await sentAtMs([5, 5, 6, 4, 8], 3600)).toEqual([0, 0, 1000, 1000, 3000]);
});

it('does not wait at a speed of 0', async () => {
  expect(await sentAtMs([5, 6, 8], 0)).toEqual([0, 0, 0]);
});

it('waits at most an hour for a gap', async () => {
  expect(await sentAtMs([0, 1000], 1)).toEqual([0, HOUR_MS]);
});
