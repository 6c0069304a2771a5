import { describe, expect, it } from 'vitest';
import { squaredDistance } from '../../../src/math/dense.js';
import { stationPoints } from '../../../src/methods/shared/points.js';
import { scaleView } from '../../../src/methods/shared/scaling.js';
import { frameOfCurves } from '../../support/frames.js';

const curve = (value) => Array.from({ length: 100 }, (_, t) => value(t));
const wave = (phase) => curve((t) => Math.sin(t / 10 + phase));
const between = (points, i, j) => squaredDistance(points, i, points, j);

describe('stationPoints', () => {
  it('keeps the mean squared difference between smooth curves', () => {
    const frame = frameOfCurves({ x: [wave(0), wave(2)] });
    const expected = wave(0).reduce((sum, y, t) => sum + (y - wave(2)[t]) ** 2, 0) / 100;
    const found = between(stationPoints(frame, 20), 0, 1) * scaleView(frame.views[0]).scale ** 2;
    expect(found / expected).toBeCloseTo(1, 1);
  });

  it('does not set a station apart for missing a peak that all share', () => {
    const peak = (level) => curve((t) => level + (t >= 40 && t < 50 ? 20 : 0));
    const gappy = peak(1).map((y, t) => (t >= 35 && t < 55 ? NaN : y));
    const points = stationPoints(frameOfCurves({ x: [peak(1), gappy, peak(0), peak(2)] }), 20);
    expect(between(points, 0, 1)).toBeLessThan(0.01 * between(points, 0, 2));
  });

  it('places a station that lacks a view with those it resembles in the others', () => {
    const x = [0, 0, 0, 0, 2, 2, 2].map(wave);
    const points = stationPoints(frameOfCurves({ x, y: x.with(0, wave(NaN)) }), 20);
    expect(between(points, 0, 1)).toBeCloseTo(0, 10);
    expect(between(points, 0, 4)).toBeGreaterThan(1);
  });

  it('does not smooth a table of features', () => {
    const frame = frameOfCurves({ x: [curve((t) => t % 2), curve((t) => 1 - (t % 2))] });
    const table = { ...frame, views: [{ ...frame.views[0], unordered: true }] };
    expect(between(stationPoints(table, 20), 0, 1)).toBeCloseTo(2, 5);
    expect(between(stationPoints(frame, 20), 0, 1)).toBeLessThan(0.1);
  });
});
