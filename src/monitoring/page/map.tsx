import { useMemo, useState } from 'preact/hooks';
import { colourOf } from '../panels/colours.js';
import type { MapPoint } from '../panels/types.js';
import { clusterName, number } from './format.js';
import { linkTo, useWidth } from './hooks.js';
import { project, type Spot } from './projection.js';

interface Props {
  readonly network: string;
  readonly points: readonly MapPoint[];
  /** Stations that get a ring. */
  readonly flagged: readonly string[];
  readonly height: number;
  readonly focus?: number;
}

const REACH_PX = 14;

export function StationMap({ network, points, flagged, height, focus }: Props) {
  const [box, width] = useWidth();
  const [pointer, setPointer] = useState<{ x: number; y: number }>();
  const { spots, scale } = useMemo(() => project(points, Math.max(width, 100), height), [points, width, height]);
  const paths = useMemo(() => pathsOf(spots), [spots]);
  const size = Math.max(2, Math.min(10, 160 / Math.sqrt(points.length)));
  const near = pointer && nearest(spots, pointer);
  const follow = ({ clientX, clientY }: PointerEvent) => {
    const { left = 0, top = 0 } = box.current?.getBoundingClientRect() ?? {};
    setPointer({ x: clientX - left, y: clientY - top });
  };

  return (
    <div
      class="map"
      ref={box}
      onPointerMove={follow}
      onPointerDown={follow}
      onPointerLeave={() => setPointer(undefined)}
    >
      <svg width="100%" height={height} aria-label="Map of the stations">
        {[...paths].map(([cluster, d]) => (
          <path
            key={cluster}
            class="spots"
            d={d}
            stroke={colourOf(cluster)}
            stroke-width={size}
            opacity={(focus ?? cluster) === cluster ? 0.92 : 0.12}
          />
        ))}
        {spots
          .filter(({ station }) => flagged.includes(station))
          .map(({ station, x, y }) => (
            <circle key={station} class="flag" cx={x} cy={y} r={size / 2 + 4} />
          ))}
        <path class="scale" d={`M10 ${height - 14}v4h${scale.px}v-4`} />
        <text x={16 + scale.px} y={height - 9}>
          {number(scale.km)} km
        </text>
        {near && (
          <a href={linkTo({ network, station: near.station })}>
            <circle class="near" cx={near.x} cy={near.y} r={size / 2 + 3} />
            <circle cx={near.x} cy={near.y} r={REACH_PX} fill="transparent" />
          </a>
        )}
      </svg>
      {near && (
        <span class="tip name">
          <bdi>{near.station}</bdi>: {clusterName(near.cluster)}
        </span>
      )}
    </div>
  );
}

/** One path of round dots per cluster, which stays quick where an element per station would not. */
function pathsOf(spots: readonly Spot[]): Map<number | null, string> {
  const paths = new Map<number | null, string>();
  for (const { cluster, x, y } of spots) {
    paths.set(cluster, `${paths.get(cluster) ?? ''}M${x.toFixed(1)} ${y.toFixed(1)}h0`);
  }
  return paths;
}

function nearest(spots: readonly Spot[], to: { x: number; y: number }): Spot | undefined {
  const distance = ({ x, y }: Spot) => Math.hypot(x - to.x, y - to.y);
  const best = spots.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return distance(best) <= REACH_PX ? best : undefined;
}
