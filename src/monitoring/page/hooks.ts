import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Overview, Status } from '../panels/types.js';
import { type Feed, Refused } from './feed.js';

const POLL_MS = 1000;

export interface Live {
  readonly link: 'connecting' | 'open' | 'locked' | 'lost';
  /** Both stay as they were last seen while the link is lost. */
  readonly status?: Status;
  readonly overview?: Overview;
}

/**
 * Follows the `wanted` network, or else the first. It asks again only after an answer, and not while the tab is hidden,
 * so a slow or forgotten page puts no load on the pipeline.
 */
export function useLive(feed: Feed, wanted: string | undefined): Live {
  const [live, setLive] = useState<Live>({ link: 'connecting' });
  useEffect(() => {
    let isCurrent = true;
    let timer: number | undefined;
    let shown: { revision: string; overview: Overview } | undefined;

    async function read(): Promise<Live> {
      const status = await feed.status();
      const network = status.networks.find(({ name }) => name === (wanted ?? shown?.overview.summary.network ?? name));
      if (!network) shown = undefined;
      else if (network.revision !== shown?.revision) {
        shown = { revision: network.revision, overview: await feed.overview(network.name) };
      }
      return { link: 'open', status, overview: shown?.overview };
    }

    async function poll(isFirst = false): Promise<void> {
      if (isFirst || !document.hidden) {
        const next = await read().catch((error): Live => {
          return { link: error instanceof Refused && error.status === 401 ? 'locked' : 'lost' };
        });
        if (isCurrent) setLive((before) => ({ ...before, ...next }));
      }
      if (isCurrent && feed.isLive) timer = setTimeout(poll, POLL_MS);
    }

    poll(true);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [feed, wanted]);
  return live;
}

export interface Place {
  readonly network?: string;
  readonly station?: string;
  readonly incident?: string;
}

/** What is shown lives in the address, so that it can be shared and the back button works. */
export function linkTo(place: Place): string {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value !== undefined))}`;
}

export function goTo(place: Place): void {
  location.hash = linkTo(place);
}

export function usePlace(): Place {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const query = new URLSearchParams(hash.slice(1));
  const [network, station, incident] = ['network', 'station', 'incident'].map((key) => query.get(key) ?? undefined);
  return { network, station, incident };
}

/** The latest answer to `ask`, which is called again when one of `inputs` changes. */
export function useAnswer<Answer>(ask: () => Promise<Answer>, inputs: unknown[]): { answer?: Answer; error?: string } {
  const [result, setResult] = useState<{ answer?: Answer; error?: string }>({});
  useEffect(() => {
    let isCurrent = true;
    ask().then(
      (answer) => isCurrent && setResult({ answer }),
      (error) => isCurrent && setResult({ error: error instanceof Refused ? error.message : 'The server is away.' }),
    );
    return () => {
      isCurrent = false;
    };
  }, inputs);
  return result;
}

/** A ref for a box, and the box's width in pixels. */
export function useWidth() {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(Math.floor(contentRect.width)));
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  return [box, width] as const;
}
