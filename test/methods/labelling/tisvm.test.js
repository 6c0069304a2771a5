import { describe, expect, it } from 'vitest';
import { dot } from '../../../src/math/algebra.js';
import { rowOf, takeRows } from '../../../src/math/dense.js';
import { linearSvm } from '../../../src/math/svm.js';
import { fitInvariant, orbitsOf } from '../../../src/methods/labelling/tisvm.js';
import { frameOfCurves } from '../../support/frames.js';
import { largestGap, peakedDays } from '../../support/labelled.js';

const { frame, curves } = peakedDays(1, [10, 14, 14], { stations: 18 });
const labelled = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const targets = Float64Array.from(frame.stations, (_, j) => (j > 8 ? 0 : j % 3 ? -1 : 1));
const oneHour = { basis: 12, shift: 1 / 23 };
const orbits = orbitsOf(frame, labelled, oneHour);
const train = (rounds, stiffness) => fitInvariant(orbits, targets, { cost: 2, rounds, stiffness });

describe('tisvm', () => {
  it('gives a shifted curve the coordinates of a station that reads so', () => {
    const early = [...curves[0].slice(1), curves[0].at(-1)];
    const { at, points } = orbitsOf(frameOfCurves({ x: [...curves, early] }), [0], oneHour);
    expect(largestGap(at(0, 0), rowOf(points, 0))).toBeLessThan(1e-9);
    expect(largestGap(at(0, 1), rowOf(points, curves.length))).toBeLessThan(1e-5);
    expect(largestGap(at(0, 1), at(0, 0))).toBeGreaterThan(0.05);
  });

  it('is the class-balanced SVM without rounds, or when curves are too stiff to shift', () => {
    const y = labelled.map((j) => targets[j]);
    const { weights } = linearSvm(takeRows(orbits.points, labelled), y, { cost: y.map((own) => (own > 0 ? 3 : 1.5)) });
    expect(largestGap(train(0, 0.1).svm.weights, weights)).toBeLessThan(1e-9);
    expect(largestGap(train(3, 1e9).svm.weights, weights)).toBeLessThan(0.01);
    expect(largestGap(train(3, 0.1).svm.weights, weights)).toBeGreaterThan(0.05);
  });

  it('adds one copy of each labelled curve a round, within the largest shift', () => {
    const { taus } = train(3, 1e-3);
    expect(taus).toHaveLength(4 * labelled.length);
    expect(Math.max(...taus.map(Math.abs))).toBe(1);
  });

  it('shifts each curve the way that hurts it', () => {
    const { weights } = train(0, 50).svm;
    train(1, 50)
      .taus.slice(labelled.length)
      .forEach((tau, i) => {
        expect(targets[i] * dot(weights, orbits.at(i, tau))).toBeLessThan(targets[i] * dot(weights, orbits.at(i, 0)));
      });
  });

  it('leaves shifted curves a wider margin than the plain SVM does', () => {
    const worst = ({ svm: { weights, bias } }) =>
      Math.min(...labelled.flatMap((i) => [-1, 1].map((tau) => targets[i] * (dot(weights, orbits.at(i, tau)) + bias))));
    expect(worst(train(3, 0.1))).toBeGreaterThan(worst(train(0, 0.1)));
  });
});
