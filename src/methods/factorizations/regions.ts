import { InputError } from '../../errors.js';
import { type Dense, dense, takeRows } from '../../math/dense.js';
import { centresOf, kmeans, nearestRow } from '../../math/kmeans.js';
import { positionsIn } from '../../windows/stations.js';
import type { Coordinates, FitContext } from '../method.js';
import { type Stack, stackedCurves } from '../shared/stack.js';
import type { PlnmfParams } from './params.js';

export interface Regions {
  readonly stations: readonly string[];
  readonly regions: Int32Array;
}

/**
 * A region per station, by k-means on the curves or the sites. A station keeps its region from window to window, unless
 * most stations are new. A newcomer joins the nearest region: on the map if the regions were drawn there and it has a
 * site, else by its curves.
 */
export function regionsOf(stack: Stack, context: FitContext<PlnmfParams>, previous?: Regions): Int32Array {
  const { regions: count, by } = context.params;
  const { stations } = stack;
  const held = positionsIn(previous?.stations ?? [], stations).map((at) => previous?.regions[at] ?? -1);
  if (!held.includes(-1)) return held;
  const regions = held.filter((region) => region >= 0).length < stations.length / 2 ? held.fill(-1) : held;

  const place = (members: readonly number[], points: Dense) => {
    const known = members.map((j) => regions[j]);
    const centres = known.some((region) => region >= 0)
      ? centresOf(points, known, count)
      : kmeans(points, Math.min(count, members.length), context.random).centres;
    for (const [row, j] of members.entries()) if (regions[j] < 0) regions[j] = nearestRow(points, row, centres);
  };
  if (by === 'sites') {
    const { sited, points } = sitesOf(stations, context.coordinates);
    place(sited, points);
  }
  place([...stations.keys()], stackedCurves(stack));
  return regions;
}

/** The stations that have a site, as points on the unit sphere. */
function sitesOf(stations: readonly string[], coordinates?: ReadonlyMap<string, Coordinates>) {
  const sited = [...stations.keys()].filter((j) => coordinates?.has(stations[j]));
  if (sited.length === 0) {
    throw new InputError(
      'Regions by sites need coordinates, and no station has any. Give them with --stations FILE (station,lon,lat).',
    );
  }
  const directions = stations.flatMap((station) => {
    const { lon, lat } = coordinates?.get(station) ?? { lon: 0, lat: 0 };
    const [east, north] = [(lon * Math.PI) / 180, (lat * Math.PI) / 180];
    return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  });
  return { sited, points: takeRows(dense(stations.length, 3, directions), sited) };
}
