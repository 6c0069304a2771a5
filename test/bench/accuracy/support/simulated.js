// The simulated sets of Zhao (2024), each as `{ frame, classes }`.
import { rowOf } from '../../../../dist/math/dense.js';
import { gaussian, seededRandom } from '../../../../dist/math/random.js';
import { basisOfSize } from '../../../../dist/math/splines.js';
import { tableFrame } from '../../../../dist/windows/table-frame.js';
import { withGaps } from './sets.js';

const GRID = Array.from({ length: 1001 }, (_, i) => 1 + i / 50);
const CLASSES = [1, 3, 5].flatMap((k) => new Array(50).fill(k));

/** Section 3.4.1, less the trend and the noise. */
const SHAPES = {
  X1: (k, [u1], s) => k * u1 * (Math.cos(k * s) + Math.sin(k + s)),
  X2: (k, [u1, u2, u3], s) => k * (u1 * Math.sin(k * s) + u2 * Math.cos(k + s) + u3 * (s * s + s + 1)),
};

/** Simulated I, with the views named: 'X1', 'X2' or both. A station's views share its random amplitudes. */
export function simulatedI(seed, ...variables) {
  const random = seededRandom('simulated I', seed);
  const amplitudes = CLASSES.map(() => [0, 1, 2].map(() => 1 + gaussian(random)));
  const views = variables.map((variable) => ({
    variable,
    grid: GRID,
    rows: GRID.map((t) =>
      CLASSES.map((k, j) => t - 10.5 + SHAPES[variable](k, amplitudes[j], t / 10) + gaussian(random)),
    ),
  }));
  return { frame: tableFrame(namesOf(CLASSES), views), classes: CLASSES };
}

/** Simulated III: both views, with a share of the cells removed. The methods shift them to be non-negative. */
export const simulatedIII = (seed, missing) => withGaps(simulatedI(seed, 'X1', 'X2'), missing, seed);

const namesOf = (classes) => classes.map((_, j) => `s${String(j).padStart(3, '0')}`);

/**
 * Simulated II (section 4.4.1): 100 curves of 500 points in two classes. The thesis draws 50 coefficients but names 8
 * splines. Here the curves are made of 50 splines, of which the first 10 tell the classes apart, and fitted with 8.
 */
export function simulatedII(seed) {
  const random = seededRandom('simulated II', seed);
  const draw = (mean, variance) => mean + Math.sqrt(variance) * gaussian(random);
  const grid = Array.from({ length: 500 }, (_, i) => i);
  const { Phi } = basisOfSize(grid, 50);
  const centres = [0.5, -0.5].map((mean) =>
    Array.from({ length: 50 }, (_, i) => (i < 10 ? draw(mean, 1) : draw(0, 0.01))),
  );
  const classes = Array.from({ length: 100 }, () => Number(random() < 0.5));
  const coefficients = classes.map((c) => centres[c].map((centre) => draw(centre, 1)));
  const rows = grid.map((bin) =>
    coefficients.map((curve) => rowOf(Phi, bin).reduce((sum, phi, i) => sum + phi * curve[i], draw(5, 0.1))),
  );
  return { frame: tableFrame(namesOf(classes), [{ variable: 'Y', grid, rows }]), classes };
}
