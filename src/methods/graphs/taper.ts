import { InputError } from '../../errors.js';
import { type Dense, dense, rowOf, takeRows } from '../../math/dense.js';
import { directedGraph, type Edge, type Graph } from '../../math/graph.js';
import { nearestRow } from '../../math/kmeans.js';
import { squaredDistances } from '../../math/neighbours.js';
import type { Coordinates, FitContext } from '../method.js';
import type { TaperParams } from './params.js';

// Kernel tapering (Shen 2014, chapter 6): K * T, where T falls from 1 to 0 as a distance grows to the range theta.

const EARTH_RADIUS_KM = 6371;

/** Of t = distance / theta, below 1. Only `wendland` is positive semidefinite in more than three dimensions. */
const TAPERS = {
  spherical: (t: number) => (1 - t) ** 2 * (1 + t / 2),
  wendland1: (t: number) => (1 - t) ** 4 * (1 + 4 * t),
  wendland2: (t: number) => (1 - t) ** 6 * (1 + 6 * t + (35 * t * t) / 3),
  wendland: (t: number, dimensions: number) => {
    const power = Math.floor(dimensions / 2) + 3;
    return (1 - t) ** power * (1 + power * t);
  },
  none: () => 1,
};

/** `points` are centred, with a mean square of 1. */
export function taperedKernel(points: Dense, stations: readonly string[], context: FitContext<TaperParams>): Graph {
  const { kernel, taper, reach = Math.min(1, 2 / context.clusters), by, km } = context.params;
  const n = points.rows;
  const squares = squaredDistances(points).data;
  const places = by === 'sites' || km !== undefined ? sitesOf(points, stations, context.coordinates) : points;
  const apart = (places === points ? squares : squaredDistances(places).data).map(Math.sqrt);
  const theta = taper === 'none' ? Infinity : (km ?? quantileAboveZero(apart, reach));
  const similarity = {
    linear: (i: number, j: number) => rowOf(points, i).reduce((sum, x, c) => sum + x * rowOf(points, j)[c], 0),
    gaussian: (i: number, j: number) => Math.exp(-squares[i * n + j] / 2),
    exponential: (i: number, j: number) => Math.exp(-Math.sqrt(squares[i * n + j])),
  }[kernel];

  function* entries(): Generator<Edge> {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const t = apart[i * n + j] / theta;
        if (t < 1) yield [i, j, similarity(i, j) * TAPERS[taper](t, places.columns)];
      }
    }
  }
  return directedGraph(n, entries());
}

/** How many other stations lie within each one's range. A station with none is isolated, and its cluster says little. */
export function peerCounts({ size, starts }: Graph): Int32Array {
  return Int32Array.from({ length: size }, (_, j) => starts[j + 1] - starts[j] - 1);
}

function quantileAboveZero(distances: Float64Array, share: number): number {
  const sorted = distances.filter((distance) => distance > 0).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? Infinity;
}

/** Kilometres in three dimensions, where every taper is valid. A station without a site borrows its nearest peer's. */
function sitesOf(points: Dense, stations: readonly string[], coordinates?: ReadonlyMap<string, Coordinates>): Dense {
  const given = stations.map((station) => coordinates?.get(station));
  const sites = given.filter((site) => site !== undefined);
  if (sites.length === 0) {
    throw new InputError(
      'Tapering by sites needs coordinates, and no station has any. Give them with --stations FILE (station,lon,lat).',
    );
  }
  const placed = takeRows(
    points,
    [...given.keys()].filter((j) => given[j]),
  );
  return dense(
    stations.length,
    3,
    given.flatMap((site, j) => positionKm(site ?? sites[nearestRow(points, j, placed)])),
  );
}

function positionKm({ lon, lat }: Coordinates): number[] {
  const [east, north] = [lon, lat].map((degrees) => (degrees * Math.PI) / 180);
  const direction = [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  return direction.map((part) => EARTH_RADIUS_KM * part);
}
