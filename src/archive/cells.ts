import { type Dense, dense, rowOf, takeRows } from '../math/dense.js';
import { kmeans, nearestRow } from '../math/kmeans.js';
import type { Random } from '../math/random.js';

/**
 * A k-means partition in two levels, so that an item finds its cell among 1,024 with 64 comparisons.
 *
 * Signs around one centre cannot tell apart windows that crowd far from it, such as all days of clean air. So a code
 * without tags describes how a window departs from the centre of its cell.
 */
export interface Cells {
  readonly coarse: Dense;
  /** Per coarse centre, the centres within it. Cells are numbered through these in order. */
  readonly fine: readonly Dense[];
}

const MOST_BRANCHES = 32;

/** Without the centres of empty clusters. */
function centresOf(points: Dense, branches: number, random: Random): Dense {
  const { centres, clusters } = kmeans(points, Math.min(branches, points.rows), random, 1);
  return takeRows(centres, [...new Set(clusters)]);
}

/** About as many cells as there will be windows in each, for an archive of `size`. */
export async function trainCells(sample: Dense, size: number, random: Random, pause: () => Promise<void>) {
  const branches = Math.min(MOST_BRANCHES, Math.round(size ** 0.25));
  const thinned = Array.from({ length: Math.ceil(sample.rows / 8) }, (_, i) => 8 * i);
  const coarse = centresOf(takeRows(sample, thinned), branches, random);
  const members = Array.from({ length: coarse.rows }, (): number[] => []);
  for (let i = 0; i < sample.rows; i++) members[nearestRow(sample, i, coarse)].push(i);
  const fine: Dense[] = [];
  for (const [branch, rows] of members.entries()) {
    // Cells of about equal size make a probe of so many codes reach equally far everywhere.
    const count = Math.ceil((branches * coarse.rows * rows.length) / sample.rows);
    fine.push(rows.length > 0 ? centresOf(takeRows(sample, rows), count, random) : takeRows(coarse, [branch]));
    await pause();
  }
  return { coarse, fine } satisfies Cells;
}

/** Cells x coordinates. */
export function allCentres({ coarse, fine }: Cells): Dense {
  const values = fine.flatMap(({ data }) => [...data]);
  return dense(values.length / coarse.columns, coarse.columns, values);
}

/** Each item's cell, its distance from that cell's centre, and the unit direction in which it lies from there. */
export function placeInCells({ coarse, fine }: Cells, items: Dense) {
  const firsts = [0];
  for (const { rows } of fine) firsts.push(firsts[firsts.length - 1] + rows);
  const cells = new Uint16Array(items.rows);
  const directions = dense(items.rows, items.columns, items.data);
  for (let i = 0; i < items.rows; i++) {
    const branch = nearestRow(items, i, coarse);
    const leaf = nearestRow(items, i, fine[branch]);
    cells[i] = firsts[branch] + leaf;
    const [direction, centre] = [rowOf(directions, i), rowOf(fine[branch], leaf)];
    for (let c = 0; c < centre.length; c++) direction[c] -= centre[c];
  }
  return { cells, radii: scaleToUnit(directions), directions };
}

/** Scales each row that is not zero to length 1, and returns the lengths that they had. */
export function scaleToUnit({ rows, columns, data }: Dense): Float32Array {
  return new Float32Array(rows).map((_, i) => {
    let square = 0;
    for (let at = i * columns; at < (i + 1) * columns; at++) square += data[at] * data[at];
    const length = Math.sqrt(square);
    for (let at = i * columns; at < (i + 1) * columns; at++) data[at] /= length || 1;
    return length;
  });
}
