import { useState } from 'preact/hooks';
import { colourOf } from '../panels/colours.js';
import type { Feed } from './feed.js';
import { goTo, type Live, linkTo, useAnswer } from './hooks.js';

export function TopBar({ feed, live }: { feed: Feed; live: Live }) {
  const networks = live.status?.networks ?? [];
  const network = live.overview?.summary.network;
  const [state, tone] = stateOf(feed, live);
  return (
    <header class="top">
      <span class="brand">
        <svg viewBox="0 0 28 24" width="28" height="24" aria-hidden="true">
          {[0, 1, 2].map((id) => (
            <path key={id} d={`M2 ${9 + 6 * id}c6 0 6-6 12-6s6 4 12 4`} stroke={colourOf(id)} />
          ))}
        </svg>
        curvestream
      </span>
      {networks.length > (network ? 1 : 0) && (
        <select aria-label="Network" value={network} onChange={(event) => goTo({ network: event.currentTarget.value })}>
          {!network && <option>Choose a network</option>}
          {networks.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
      {live.overview?.isSimulated && <span class="badge">Simulated data</span>}
      <span class="spacer" />
      {network && <Search feed={feed} network={network} />}
      <span class={`state ${tone}`} role="status">
        <i class="dot" />
        {state}
      </span>
    </header>
  );
}

function stateOf(feed: Feed, { link, status }: Live): [text: string, tone: 'good' | 'bad' | 'plain'] {
  if (!feed.isLive) return ['Report', 'plain'];
  if (link === 'lost') return ['Disconnected', 'bad'];
  if (link === 'locked') return ['Locked', 'plain'];
  if (!status) return ['Connecting', 'plain'];
  if (status.hasEnded) return ['Input ended', 'plain'];
  return status.obstacle ? [`Not ready: ${status.obstacle}`, 'bad'] : ['Live', 'good'];
}

function Search({ feed, network }: { feed: Feed; network: string }) {
  const [text, setText] = useState('');
  const { answer: found } = useAnswer(async () => (text ? feed.search(network, text) : undefined), [network, text]);
  const openFirst = async (event: Event) => {
    event.preventDefault();
    const [station] = await feed.search(network, text).catch(() => []);
    if (!station) return;
    goTo({ network, station });
    setText('');
  };
  return (
    <form class="search" onSubmit={openFirst}>
      <input
        type="search"
        placeholder="Find a station"
        aria-label="Find a station"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      {text && found && (
        <div class="found">
          {found.length === 0 && <span class="muted">No station has that in its name.</span>}
          {found.map((station) => (
            <a key={station} class="name" href={linkTo({ network, station })} onClick={() => setText('')}>
              <bdi>{station}</bdi>
            </a>
          ))}
        </div>
      )}
    </form>
  );
}
