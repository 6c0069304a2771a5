import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { colourOf } from '../panels/colours.js';
import type { Overview } from '../panels/types.js';
import { clusterName } from './format.js';
import { goTo, linkTo } from './hooks.js';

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

interface DrawerProps extends Pick<CardProps, 'id' | 'title' | 'children'> {
  readonly label: string;
  readonly overview: Overview;
}

/** A dialog at the side. Closing it goes back to the network. */
export function Drawer({ id, label, title, overview, children }: DrawerProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const { network } = overview.summary;
  return (
    <dialog id={id} class="drawer" ref={dialog} closedby="any" aria-label={label} onClose={() => goTo({ network })}>
      <header>
        <h1 class="name">
          <bdi>{title}</bdi>
        </h1>
        {overview.isSimulated && <span class="badge">Simulated data</span>}
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </header>
      {children}
    </dialog>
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
