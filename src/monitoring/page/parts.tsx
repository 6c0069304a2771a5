import type { ComponentChildren } from 'preact';
import { colourOf } from '../panels/colours.js';
import { clusterName } from './format.js';
import { linkTo } from './hooks.js';

interface CardProps {
  readonly id: string;
  readonly title: string;
  readonly hint: string;
  readonly controls?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card(props: CardProps) {
  return (
    <section class="card" id={props.id}>
      <header>
        <h2>{props.title}</h2>
        <p class="muted">{props.hint}</p>
        {props.controls}
      </header>
      {props.children}
    </section>
  );
}

/** The id stands beside the colour, so that colour is never the only cue. */
export function ClusterTag({ cluster }: { cluster: number | null }) {
  return (
    <span class="tag" title={clusterName(cluster)}>
      <i class="dot" style={{ background: colourOf(cluster) }} />
      {cluster ?? 'none'}
    </span>
  );
}

/** `bdi` keeps a right-to-left name from reordering the text around it. */
export function StationLink({ network, station }: { network: string; station: string }) {
  return (
    <a class="name" href={linkTo({ network, station })} title={station}>
      <bdi>{station}</bdi>
    </a>
  );
}

export function Notice({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="card notice">
      <h1>{title}</h1>
      {children}
    </section>
  );
}
