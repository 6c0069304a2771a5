import { describe, expect, it } from 'vitest';
import { PartitionBinner } from '../../../src/kafka/partitions/binner.js';
import { PartitionWatermark } from '../../../src/kafka/partitions/watermark.js';
import { toBatch } from '../../../src/readings/collect.js';

const spec = { windowMs: 100, hopMs: 20, binMs: 10, graceMs: 10 };
const IDLE_MS = 1000;

/** Bins `[station, time, network]` triples as one message each. */
function bin(triples, maxNetworks = 10) {
  const binner = new PartitionBinner(spec, maxNetworks);
  const batch = toBatch(
    triples.map(([station, time, network]) => ({ station, time, network, variable: 'v', value: 2 })),
  );
  const rejected = [];
  for (const at of triples.keys()) binner.add(batch, at, at + 1, at, 0, (...rejection) => rejected.push(rejection));
  return { rejected, taken: binner.take() };
}

/** The time of a partition in which two stations have reached `timeMs`. */
const agreedAt = (partition, timeMs) => bin([0, 1].map((j) => [`${partition}${j}`, timeMs])).taken[0].time;

describe('PartitionBinner', () => {
  it('sums a bin, and remembers the messages that it came from', () => {
    const [{ cells }] = bin([1, 9, 10].map((time) => ['a', time])).taken;
    const { bins, sums, counts, firstOffsets, lastOffsets } = cells[0];
    expect([bins, sums, counts, firstOffsets, lastOffsets].join(' ')).toBe('0,1 4,2 2,1 0,2 1,2');
  });

  it('calls a reading late once two stations have passed its bin and the grace', () => {
    const readings = (secondMs) => Object.entries({ a: 50, b: secondMs, c: 9 });
    expect(bin(readings(19)).rejected).toEqual([]);
    expect(bin(readings(20)).rejected).toEqual([['late', 2]]);
  });

  it('is not moved by one clock in the future', () => {
    expect(bin(Object.entries({ a: 0, b: 0, c: 1e9, d: 1 })).rejected).toEqual([['future', 2]]);
  });

  it('refuses only the readings of networks beyond the limit', () => {
    const { rejected, taken } = bin(
      [...'xyzx'].map((network) => ['a', 0, network]),
      2,
    );
    expect([rejected, taken.map(({ network }) => network)]).toEqual([[['maxNetworks', 2]], ['x', 'y']]);
  });
});

describe('PartitionWatermark', () => {
  function twoPartitions() {
    const watermark = new PartitionWatermark(spec, IDLE_MS, 0);
    watermark.report('p', agreedAt('p', 90), 0);
    watermark.report('q', agreedAt('q', 40), 0);
    return (caughtUpAtMs) => watermark.watermarkMs(new Map(Object.entries(caughtUpAtMs)), -Infinity);
  }

  it('follows the slowest partition', () => {
    expect(twoPartitions()({ p: 0, q: 0 })).toBe(30);
  });

  it('waits for a lagging partition however long', () => {
    expect(twoPartitions()({ p: 1e9, q: -Infinity })).toBe(30);
  });

  it('waits for a partition that has not been heard and is not known to be empty', () => {
    expect(twoPartitions()({ p: 1e9, q: 1e9, r: -Infinity })).toBe(-Infinity);
  });

  it('does not wait for a caught-up partition whose time has stood still', () => {
    expect(twoPartitions()({ p: IDLE_MS, q: IDLE_MS - 1 })).toBe(30);
    expect(twoPartitions()({ p: IDLE_MS, q: IDLE_MS, r: IDLE_MS })).toBe(80);
  });
});
