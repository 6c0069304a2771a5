import { colourOf } from '../panels/colours.js';
import type { Overview } from '../panels/types.js';
import { plural } from './format.js';

interface Props {
  readonly overview: Overview;
  readonly focus?: number;
  readonly onPick: (cluster: number | undefined) => void;
}

/** What each cluster is. A click picks it out from the others. */
export function Legend({ overview: { clusters, summary }, focus, onPick }: Props) {
  return (
    <div class="legend">
      {clusters.map(({ id, size, label, examples }) => (
        <button
          key={id}
          type="button"
          aria-pressed={id === focus}
          onClick={() => onPick(id === focus ? undefined : id)}
        >
          <span class="title">
            <i class="dot" style={{ background: colourOf(id) }} />
            <b>Cluster {id}</b>
            {label && <bdi class="name">{label}</bdi>}
            <span class="muted">{plural(size, 'station')}</span>
          </span>
          <bdi class="description">{summary.descriptions[id]}</bdi>
          <span class="muted name">
            {examples.map((station, at) => (
              <span key={station}>
                {at > 0 && ', '}
                <bdi>{station}</bdi>
              </span>
            ))}
            {size > examples.length && ', …'}
          </span>
        </button>
      ))}
    </div>
  );
}
