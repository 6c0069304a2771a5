import { type Dense, rowOf } from './dense.js';

/** Each row's nearest probability vector (Duchi et al. 2008), in place. */
export function ontoSimplex(V: Dense): Dense {
  for (let j = 0; j < V.rows; j++) {
    const row = rowOf(V, j);
    let sum = 0;
    let shift = -Infinity;
    for (const [rank, value] of row.toSorted().reverse().entries()) {
      sum += value;
      shift = Math.max(shift, (sum - 1) / (rank + 1));
    }
    row.set(row.map((value) => Math.max(0, value - shift)));
  }
  return V;
}
