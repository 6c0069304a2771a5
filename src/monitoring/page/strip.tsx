import { colourOf } from '../panels/colours.js';
import type { StripPanel } from '../panels/types.js';
import { clusterName, time } from './format.js';
import { linkTo } from './hooks.js';

interface Props {
  readonly network: string;
  readonly strip: StripPanel;
  readonly height: number;
  readonly focus?: number;
}

/** Rows at least this high have room for a name. */
const NAMED_ROW_PX = 12;

/** A row per station and a column per window, coloured by cluster. */
export function Strip({ network, strip: { endsMs, rows }, height, focus }: Props) {
  const columns = endsMs.length;
  const hasNames = rows.length > 1 && height / rows.length >= NAMED_ROW_PX;
  const thickness = rows.length === 1 ? 1 : 0.82;
  const ticks = new Set([endsMs[0], endsMs[columns >> 1], endsMs.at(-1)].filter((endMs) => endMs !== undefined));
  return (
    <div class="strip">
      <div class="names" style={{ height: `${height}px` }}>
        {hasNames && rows.map(({ station }) => <bdi key={station}>{station}</bdi>)}
      </div>
      <svg viewBox={`0 0 ${columns} ${rows.length}`} preserveAspectRatio="none" height={height}>
        <title>Clusters by station and window</title>
        {rows.map(({ station, clusters }, row) => (
          <a key={station} class="row" href={linkTo({ network, station })} tabindex={-1}>
            {runsOf(clusters).map(({ cluster, start, length }) => (
              <rect
                key={start}
                x={start}
                y={row}
                width={length}
                height={thickness}
                fill={colourOf(cluster)}
                opacity={cluster === null || (focus ?? cluster) !== cluster ? 0.2 : 1}
              >
                <title>{`${station}: ${clusterName(cluster)} from ${time(endsMs[start])}`}</title>
              </rect>
            ))}
          </a>
        ))}
      </svg>
      <div class="ticks">
        {[...ticks].map((endMs) => (
          <span key={endMs}>{time(endMs)}</span>
        ))}
      </div>
    </div>
  );
}

function runsOf(clusters: readonly (number | null)[]) {
  const runs: { cluster: number | null; start: number; length: number }[] = [];
  clusters.forEach((cluster, start) => {
    const last = runs.at(-1);
    if (last?.cluster === cluster) last.length++;
    else runs.push({ cluster, start, length: 1 });
  });
  return runs;
}
