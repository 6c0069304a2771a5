import { seededRandom } from '../../src/math/random.js';
import { basisOfSize } from '../../src/math/splines.js';
import { matrix, nested, sum, transpose, zip } from './reference.js';

/** Two random masked views on different grids, with random factors. Station 0 lacks the second view. */
export function splineProblem(n, p = 7, r = 3) {
  const random = seededRandom('spline problem');
  return [20, 31].map((m, v) => {
    const basis = basisOfSize(
      Array.from({ length: m }, (_, bin) => bin ** 1.2),
      p,
    );
    const O = matrix(m, n, (_, j) => (random() < 0.3 || (v === 1 && j === 0) ? 0 : 1));
    const Y = zip((o) => Math.fround(o * 2 * random()), O);
    const [U, V] = [p, n].map((rows) => matrix(rows, r, () => 0.1 + random()));
    const flat = (rows) => Float32Array.from(rows.flat());
    const view = { ...basis, Y: flat(Y), O: flat(O), counts: Float32Array.from(transpose(O), sum) };
    return { view, Phi: nested(basis.Phi), Y, O, U, V };
  });
}
