// What someone would try first on a network, without this library's methods.
import { dense, tabulate } from '../../../../dist/math/dense.js';
import { kmeans } from '../../../../dist/math/kmeans.js';
import { eigen, product, transposed } from '../../../../dist/math/linear.js';
import { mean } from './networks.js';

const NEIGHBOURS = 7;
const HOPS_PER_WINDOW = 7;

/**
 * The readings of up to `windows` weeks that end with frame `at`, as a row per station that has a tenth of a variable's
 * bins in that frame. Gaps take the bin's mean, and the variables weigh the same. `spread` turns the clusters of the
 * rows into one per station of the frame, or null.
 */
export function readingsOf(frames, at, { windows, zScored }) {
  const { stations, views } = frames[at];
  const isCovered = (j) => views.some(({ O }) => mean(O.map((mask) => mask[j])) >= 0.1);
  const kept = stations.filter((_, j) => isCovered(j));
  const weeks = Array.from({ length: windows }, (_, back) => frames[at - HOPS_PER_WINDOW * back]).filter(Boolean);
  const blocks = views.map(({ variable }) => {
    const curves = kept.map((station) => weeks.flatMap((week) => curveOf(week, variable, station)));
    return centred(zScored ? curves.map(zScores) : curves);
  });
  const rows = kept.map((_, j) => blocks.flatMap((block) => block[j]));
  return {
    points: dense(rows.length, rows[0]?.length ?? 0, rows.flat()),
    spread: (clusters) => stations.map((station) => clusters[kept.indexOf(station)] ?? null),
  };
}

/** Spectral clustering (Ng, Jordan and Weiss 2002) of the graph that joins each row to its most correlated ones. */
export function correlationClusters(points, count, random) {
  const n = points.rows;
  if (n <= count) return Int32Array.from({ length: n }, (_, j) => j);
  const { data: gram } = product(points, transposed(points));
  const all = Array.from({ length: n }, (_, j) => j);
  const correlation = (a, b) => gram[a * n + b] / Math.sqrt(gram[a * n + a] * gram[b * n + b]) || 0;
  const nearest = all.map((a) =>
    all
      .filter((b) => b !== a)
      .sort((b, c) => correlation(a, c) - correlation(a, b))
      .slice(0, NEIGHBOURS),
  );
  const weight = (a, b) => nearest[a].includes(b) + nearest[b].includes(a);
  const degrees = all.map((a) => all.reduce((sum, b) => sum + weight(a, b), 0));
  const { data } = eigen(tabulate(n, n, (a, b) => weight(a, b) / Math.sqrt(degrees[a] * degrees[b]))).vectors;
  const lengths = all.map((j) => Math.hypot(...data.subarray(j * n, j * n + count)) || 1);
  return kmeans(
    tabulate(n, count, (j, c) => data[j * n + c] / lengths[j]),
    count,
    random,
  ).clusters;
}

/** NaN in gaps. */
function curveOf({ stations, views }, variable, station) {
  const [view, j] = [views.find((one) => one.variable === variable), stations.indexOf(station)];
  return Array.from(views[0].grid, (_, bin) => (view?.O[bin][j] ? view.Y[bin][j] : Number.NaN));
}

function zScores(curve) {
  const seen = curve.filter(Number.isFinite);
  const level = mean(seen);
  const deviation = Math.sqrt(mean(seen.map((value) => (value - level) ** 2))) || 1;
  return curve.map((value) => (value - level) / deviation);
}

/** Less each bin's mean, with a sum of squares of 1. */
function centred(curves) {
  const levels = (curves[0] ?? []).map((_, bin) => mean(curves.map((curve) => curve[bin]).filter(Number.isFinite)));
  const deviations = curves.map((curve) => curve.map((value, bin) => value - levels[bin] || 0));
  const size = Math.sqrt(deviations.flat().reduce((sum, value) => sum + value * value, 0)) || 1;
  return deviations.map((curve) => curve.map((value) => value / size));
}
