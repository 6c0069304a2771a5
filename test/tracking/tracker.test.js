import { expect, it } from 'vitest';
import { dense } from '../../src/math/dense.js';
import { Tracker } from '../../src/tracking/tracker.js';

/** `window` gives each station's memberships, or just the column it belongs to. */
function update(tracker, window, columns = 2) {
  const rowOf = (given) => (Array.isArray(given) ? given : Array.from({ length: columns }, (_, c) => +(c === given)));
  const stations = Object.keys(window);
  const tracked = tracker.update(stations, dense(stations.length, columns, Object.values(window).flatMap(rowOf)));
  return { ...tracked, clusters: [...tracked.clusters] };
}

const STEADY = { a: 0, b: 0, c: 0, d: 1, e: 1 };

it('keeps ids when the method swaps its columns', () => {
  const tracker = new Tracker(true);
  update(tracker, STEADY);
  expect(update(tracker, { a: 1, b: 1, c: 1, d: 0, e: 0 })).toMatchObject({ clusters: [0, 0, 0, 1, 1], moves: [] });
});

it('ignores a wobble and a near tie, and shows them as low confidence', () => {
  const tracker = new Tracker(true);
  const windows = [0, 1, 0, 1, [0.45, 0.55], [0.45, 0.55]].map((c) => update(tracker, { ...STEADY, c }));
  expect(windows.flatMap(({ moves }) => moves)).toEqual([]);
  expect(windows.at(-1).confidence[2]).toBe(0.45);
});

it('reports a lasting move once, in its second window', () => {
  const tracker = new Tracker(true);
  const moves = [0, 1, 1, 1].map((c) => update(tracker, { ...STEADY, c }).moves);
  expect(moves).toEqual([[], [], [{ station: 'c', from: 0, to: 1 }], []]);
});

it('says when a cluster appears or vanishes, and never gives its id to another', () => {
  const tracker = new Tracker(false);
  const split = { ...STEADY, f: 2 };
  update(tracker, STEADY);
  expect(update(tracker, split, 3)).toMatchObject({ appeared: [2], vanished: [] });
  expect(update(tracker, { ...STEADY, f: 1 })).toMatchObject({
    vanished: [2],
    moves: [{ station: 'f', from: 2, to: 1 }],
  });
  expect(update(tracker, { ...STEADY, g: 2 }, 3).appeared).toEqual([3]);
});

it('forgets a station that has long been gone', () => {
  const tracker = new Tracker(true);
  update(tracker, { ...STEADY, gone: 0 });
  for (let window = 0; window < 100; window++) update(tracker, STEADY);
  expect([...tracker.snapshot().tracks.keys()]).toEqual(Object.keys(STEADY));
});
