import {
  columnMeans,
  dot,
  FLOOR,
  mapEntries,
  plus,
  rowLengths,
  rowProducts,
  scaled,
  scaleRows,
  softmaxRows,
  squaredNorm,
  total,
  unitRows,
} from '../../math/algebra.js';
import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { crossProduct, product } from '../../math/linear.js';

/*
 * The loss of Ji et al. (2024), with its gradients:
 *
 *     (1 - lambda) (NCE + PSEUDO) + lambda (SUPCON + CE) + HSR
 *
 * A batch of B stations has 2B rows: rows i and i + B are two distortions of station i. The constants are the paper's,
 * with 0.07 for the teacher's temperature, which it prints as 0.007.
 */

const LAMBDA = 0.35;
const TAU = 0.5;
export const TAU_STUDENT = 0.1;
const TAU_TEACHER = 0.07;
const [MU, SIGMA] = [0.1, 1];
const [GAMMA, BETA] = [3e-5, 0.6];

export interface Loss {
  readonly value: number;
  readonly gradient: Dense;
}

export const cosines = (z: Dense, prototypes: Dense) => linearKernel(unitRows(z), unitRows(prototypes));

/** Carries a gradient at `unitRows(rows)` back to `rows`. */
function throughUnitRows(rows: Dense, gradient: Dense): Dense {
  const unit = unitRows(rows);
  const shrinkage = rowLengths(rows).map((length) => 1 / Math.max(FLOOR, length));
  return scaleRows(plus(gradient, scaleRows(unit, rowProducts(unit, gradient)), -1), shrinkage);
}

/** GELU in its sigmoid form (Hendrycks and Gimpel 2016), which keeps the features all but non-negative. */
const gate = (x: number) => 1 / (1 + Math.exp(-1.702 * x));
const gelu = (g: Dense) => mapEntries(g, (x) => x * gate(x));
const geluSlope = (x: number) => gate(x) * (1 + 1.702 * x * (1 - gate(x)));

/** The two halves of h = unit(GELU(g)), and s_ij = h_i . h'_j. */
function similarities(g: Dense) {
  const { data } = unitRows(gelu(g));
  const half = (side: number) =>
    dense(g.rows / 2, g.columns, data.subarray((side * data.length) / 2, ((side + 1) * data.length) / 2));
  const [first, second] = [half(0), half(1)];
  return { first, second, s: linearKernel(first, second) };
}

/** o_ij, which favours negatives of middling similarity: close ones may be of the same type. */
export function negativeWeights(s: Dense, sigma = SIGMA): Dense {
  const exponents = mapEntries(s, (value, at) => (at % (s.rows + 1) === 0 ? -Infinity : -((value - MU) ** 2) / 2));
  return softmaxRows(exponents, 1 / sigma ** 2);
}

/** NCE and SUPCON, on the head's output `g`. The gradient holds the weights of the negatives constant. */
export function contrastiveLoss(
  g: Dense,
  classes: ArrayLike<number>,
  weigh: (s: Dense) => Dense = negativeWeights,
): Loss {
  const { first, second, s } = similarities(g);
  const B = s.rows;
  const o = weigh(s);
  const labelled = Array.from({ length: B }, (_, i) => i).filter((i) => classes[i] >= 0);
  const atS = dense(B, B);
  const terms = new Float64Array(B);
  let value = 0;
  /** Adds `weight (log sum_j mass_j exp(s_ij / tau) - mean over positives of s_ij / tau)`. */
  const contrast = (i: number, mass: Float64Array, positives: readonly number[], weight: number) => {
    const [row, slopes] = [rowOf(s, i), rowOf(atS, i)];
    for (let j = 0; j < B; j++) terms[j] = mass[j] && mass[j] * Math.exp(row[j] / TAU);
    const sum = total(terms);
    value += weight * (Math.log(sum) - total(positives.map((j) => row[j])) / positives.length / TAU);
    for (let j = 0; j < B; j++) slopes[j] += (weight * terms[j]) / sum / TAU;
    for (const j of positives) slopes[j] -= weight / positives.length / TAU;
  };
  for (let i = 0; i < B; i++) contrast(i, rowOf(o, i), [i], (1 - LAMBDA) / B);
  const isLabelled = Float64Array.from(classes, (own) => Number(own >= 0));
  for (const i of labelled) {
    const positives = labelled.filter((j) => classes[j] === classes[i]);
    contrast(i, isLabelled, positives, LAMBDA / labelled.length);
  }

  const atH = dense(g.rows, g.columns, product(atS, second).data);
  atH.data.set(crossProduct(atS, first).data, first.data.length);
  return { value, gradient: mapEntries(throughUnitRows(gelu(g), atH), (slope, at) => slope * geluSlope(g.data[at])) };
}

/** For each row, the teacher's sharpened answer on the other distortion of the same station. */
export function pseudoLabels(z: Dense, teacher: Dense): Dense {
  const q = softmaxRows(cosines(z, teacher), 1 / TAU_TEACHER);
  return tabulate(q.rows, q.columns, (i, c) => q.data[((i + q.rows / 2) % q.rows) * q.columns + c]);
}

/** PSEUDO and CE, on the encoder's output `z`. `balance` weighs the entropy of the mean answer, which keeps every prototype in use. */
export function classifierLoss(z: Dense, prototypes: Dense, q: Dense, classes: ArrayLike<number>, balance: number) {
  const p = softmaxRows(cosines(z, prototypes), 1 / TAU_STUDENT);
  const { rows, columns } = p;
  const labelledRows = 2 * Array.from(classes).filter((own) => own >= 0).length;
  const targets = tabulate(rows, columns, (i, c) => {
    const known = classes[i % classes.length] === c ? LAMBDA / labelledRows : 0;
    return known + ((1 - LAMBDA) * q.data[i * columns + c]) / rows;
  });
  const means = columnMeans(p);
  const [logMeans, spreading] = [means.map(Math.log), (1 - LAMBDA) * balance];
  const value = spreading * dot(means, logMeans) - dot(targets.data, p.data.map(Math.log));

  const atCosines = dense(rows, columns);
  for (let i = 0; i < rows; i++) {
    const [shares, wanted] = [rowOf(p, i), rowOf(targets, i)];
    const [mass, meanLog] = [total(wanted), dot(shares, logMeans)];
    const slopes = shares.map((share, c) => share * (mass + (spreading * (logMeans[c] - meanLog)) / rows) - wanted[c]);
    rowOf(atCosines, i).set(slopes.map((slope) => slope / TAU_STUDENT));
  }
  return {
    value,
    atZ: throughUnitRows(z, product(atCosines, unitRows(prototypes))),
    atPrototypes: throughUnitRows(prototypes, crossProduct(atCosines, unitRows(z))),
  };
}

/** HSR = gamma (beta |W|_1 + (1 - beta) (|W|_21 - |W|_F)). The paper squares the last norm, which has no minimum. */
export function sparsityLoss(W: Dense): Loss {
  const length = Math.sqrt(squaredNorm(W));
  const value = BETA * total(W.data.map(Math.abs)) + (1 - BETA) * (total(rowLengths(W)) - length);
  const slopes = plus(scaled(mapEntries(W, Math.sign), BETA), plus(unitRows(W), W, -1 / length), 1 - BETA);
  return { value: GAMMA * value, gradient: scaled(slopes, GAMMA) };
}
