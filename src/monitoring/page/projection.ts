import type { MapPoint } from '../panels/types.js';

const KM_PER_DEGREE = 111.2;
const MARGIN_PX = 22;

export interface Spot {
  readonly station: string;
  readonly cluster: number | null;
  readonly x: number;
  readonly y: number;
}

/** Fits points into a box with north up, true to scale at their middle latitude. */
export function project(points: readonly MapPoint[], width: number, height: number) {
  const lats = points.map(([, , lat]) => lat);
  const lons = unwrapped(points.map(([, lon]) => lon));
  const [across, up] = [extentOf(lons), extentOf(lats)];
  const squeeze = Math.cos((up.middle * Math.PI) / 180);
  const pxPerDegree = Math.min((width - 2 * MARGIN_PX) / (across.size * squeeze), (height - 2 * MARGIN_PX) / up.size);
  const spots = points.map(
    ([station, , , cluster], at): Spot => ({
      station,
      cluster,
      x: width / 2 + (lons[at] - across.middle) * squeeze * pxPerDegree,
      y: height / 2 - (lats[at] - up.middle) * pxPerDegree,
    }),
  );
  const pxPerKm = pxPerDegree / KM_PER_DEGREE;
  const km = roundDown(width / 4 / pxPerKm);
  return { spots, scale: { km, px: km * pxPerKm } };
}

function extentOf(values: readonly number[]) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // Stations in one place still get a map, about ten metres wide.
  return { middle: (low + high) / 2, size: Math.max(high - low, 1e-4) };
}

/** Keeps a network together that spans the date line, or Greenwich in degrees from 0 to 360. */
function unwrapped(lons: readonly number[]): readonly number[] {
  const eastward = lons.map((lon) => (lon + 360) % 360);
  const signed = eastward.map((lon) => (lon > 180 ? lon - 360 : lon));
  return extentOf(eastward).size < extentOf(signed).size ? eastward : signed;
}

/** To 1, 2 or 5 times a power of ten. */
function roundDown(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value) ?? 1);
}
