import { seededRandom } from '../../src/math/random.js';
import { basisOfSize } from '../../src/math/splines.js';
import { matrix, nested, product, sum, transpose, zip } from './reference.js';

/** The spline statistics of a view as their definitions give them. `Y` is zero wherever `O` is. */
export function plainStatistics(Phi, Y, O) {
  const flat = (rows) => Float32Array.from(rows.flat());
  const band = matrix(
    4 * Phi[0].length,
    Phi.length,
    (row, bin) => Phi[bin][row >> 2] * (Phi[bin][(row >> 2) + (row % 4)] ?? 0),
  );
  return {
    b: flat(product(transpose(Phi), Y)),
    mass: flat(product(transpose(Phi), O)),
    G: flat(product(band, O)),
    yy: flat(transpose(zip((y) => y * y, Y)).map(sum)),
    counts: flat(transpose(O).map(sum)),
  };
}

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
    const view = { ...basis, ...plainStatistics(nested(basis.Phi), Y, O) };
    return { view, Phi: nested(basis.Phi), Y, O, U, V };
  });
}
