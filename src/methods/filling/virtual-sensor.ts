import { type Dense, squaredDistance, tabulate } from '../../math/dense.js';
import type { View } from '../../windows/frame.js';
import type { Clustered, Filling, MklarenParams } from './filling.js';
import type { Kernel } from './incomplete-cholesky.js';
import { mklaren } from './mklaren.js';
import { bridgeResiduals } from './residuals.js';

/** With fewer readings than this, a station keeps the clustering's own estimate. */
const LEAST_READINGS = 12;
/** How many stations are considered as neighbours, which keeps the cost per station constant. */
const MAX_CANDIDATES = 64;
/** Of the Gaussian kernels on the neighbours' readings, in their standard deviations. */
const WIDTHS = [1, 4];
/** Of the Matern kernels on time, as shares of the window. */
const TIME_SCALES = [0.02, 0.1, 0.5];

/** Predicts a station from what its most similar stations read in the same bin, trained on the bins that it has. */
export const virtualSensor: Filling<MklarenParams> = (clustering, params) => {
  const members = membersOf(clustering);
  return (index, station) => {
    const view = clustering.frame.views[index];
    if (view.unordered || view.O.filter((mask) => mask[station]).length < LEAST_READINGS) {
      return clustering.estimate(index, station);
    }
    const candidates = candidatesFor(station, clustering, members);
    const neighbours = mostSimilar(view, station, candidates).slice(0, params.neighbours);
    const { Y, O } = view;
    const curve = regress(view, station, neighbours, params);
    const missed = bridgeResiduals(curve.map((value, bin) => (O[bin][station] ? Y[bin][station] - value : NaN)));
    const isSigned = [station, ...neighbours].some((j) => Y.some((row, bin) => O[bin][j] && row[j] < 0));
    return curve.map((value, bin) => Math.max(isSigned ? -Infinity : 0, value + (O[bin][station] ? 0 : missed[bin])));
  };
};

/** Time is only the input of last resort: beside neighbours, its kernels fit the readings well and long gaps badly. */
function regress(view: View, station: number, neighbours: readonly number[], params: MklarenParams): Float64Array {
  const { grid, Y, O } = view;
  const known = [...O.keys()].filter((bin) => O[bin][station]);
  const bins = [...known, ...[...O.keys()].filter((bin) => !O[bin][station])];
  const kernels =
    neighbours.length > 0
      ? neighbourKernels(inputsOf(view, neighbours, bins))
      : timeKernels(bins.map((bin) => (grid[bin] - grid[0]) / (grid[grid.length - 1] - grid[0])));
  const targets = Float64Array.from(known, (bin) => Y[bin][station]);
  const { fitted } = mklaren(kernels, targets, bins.length, params);
  const curve = new Float64Array(bins.length);
  for (const [at, bin] of bins.entries()) curve[bin] = fitted[at];
  return curve;
}

function membersOf({ assignments }: Clustered): Map<number | null, number[]> {
  const members = new Map(assignments.map(({ cluster }): [number | null, number[]] => [cluster, []]));
  for (const [j, { cluster }] of assignments.entries()) members.get(cluster)?.push(j);
  return members;
}

/** Stations of the same cluster first, then those of the others. */
function candidatesFor(station: number, { assignments }: Clustered, members: Map<number | null, number[]>): number[] {
  const spread = (all: number[] = []) => {
    const count = Math.min(all.length, MAX_CANDIDATES);
    return Array.from({ length: count }, (_, i) => all[Math.floor((i * all.length) / count)]);
  };
  const clusters = [...new Set([assignments[station].cluster, ...members.keys()])].filter((id) => id !== null);
  return clusters
    .flatMap((cluster) => spread(members.get(cluster)))
    .filter((j) => j !== station)
    .slice(0, MAX_CANDIDATES);
}

/** By correlation with the station, times the shares of its readings and of its gaps that a candidate covers. */
function mostSimilar({ Y, O }: View, station: number, candidates: readonly number[]): number[] {
  const readings = O.filter((mask) => mask[station]).length;
  const scored = candidates.map((other) => {
    let [both, inGaps, x, y, xx, yy, xy] = [0, 0, 0, 0, 0, 0, 0];
    for (let bin = 0; bin < Y.length; bin++) {
      if (!O[bin][other]) continue;
      if (!O[bin][station]) {
        inGaps++;
        continue;
      }
      const [a, b] = [Y[bin][other], Y[bin][station]];
      both++;
      x += a;
      y += b;
      xx += a * a;
      yy += b * b;
      xy += a * b;
    }
    const correlation = (both * xy - x * y) / Math.sqrt((both * xx - x * x) * (both * yy - y * y));
    const cover = (both / readings) * ((inGaps + 1) / (Y.length - readings + 1));
    return { other, score: Math.abs(correlation) * Math.sqrt(cover) };
  });
  return scored
    .filter(({ score }) => score > 0 && Number.isFinite(score))
    .sort((a, b) => b.score - a.score)
    .map(({ other }) => other);
}

/** `bins` x neighbours, standardized. In a gap of its own, a neighbour keeps its distance from the others' mean. */
function inputsOf({ Y, O }: View, neighbours: readonly number[], bins: readonly number[]): Dense {
  const meanOf = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const scores = neighbours.map((j) => {
    const readings = bins.filter((bin) => O[bin][j]).map((bin) => Y[bin][j]);
    const mean = meanOf(readings);
    const spread = Math.sqrt(meanOf(readings.map((reading) => (reading - mean) ** 2))) || 1;
    return Y.map((row, bin) => (O[bin][j] ? (row[j] - mean) / spread : NaN));
  });
  const usual = interpolated(Y.map((_, bin) => meanOf(scores.map((row) => row[bin]).filter(Number.isFinite))));
  const departures = scores.map((row) => interpolated(row.map((score, bin) => score - usual[bin])));
  return tabulate(bins.length, neighbours.length, (at, c) => usual[bins[at]] + departures[c][bins[at]]);
}

/** Replaces NaN along straight lines, and by the nearest value at the ends. */
function interpolated(values: readonly number[]): number[] {
  const result = [...values];
  let last = -1;
  values.forEach((value, at) => {
    if (Number.isNaN(value)) return;
    const from = last < 0 ? value : values[last];
    for (let gap = last + 1; gap < at; gap++) result[gap] = from + ((value - from) * (gap - last)) / (at - last);
    last = at;
  });
  return result.fill(values[last], last + 1);
}

/** A linear kernel per neighbour, and Gaussian kernels on all of them. */
function neighbourKernels(inputs: Dense): Kernel[] {
  const { columns, data } = inputs;
  const linear = Array.from(
    { length: columns },
    (_, c): Kernel =>
      (i, j) =>
        data[i * columns + c] * data[j * columns + c],
  );
  const gaussian = WIDTHS.map(
    (width): Kernel =>
      (i, j) =>
        Math.exp(-squaredDistance(inputs, i, inputs, j) / (2 * columns * width * width)),
  );
  return [...linear, ...gaussian];
}

/** Matern 3/2. */
function timeKernels(times: readonly number[]): Kernel[] {
  return TIME_SCALES.map((scale) => (i, j) => {
    const distance = (Math.sqrt(3) * Math.abs(times[i] - times[j])) / scale;
    return (1 + distance) * Math.exp(-distance);
  });
}
