import { render } from 'preact';
import { useState } from 'preact/hooks';
import { Dashboard } from './dashboard.js';
import { type Feed, reportFeed, savedToken, saveToken, serverFeed } from './feed.js';
import { plural } from './format.js';
import { type Live, useLive, usePlace } from './hooks.js';
import { IncidentDialog } from './incidents.js';
import { Notice } from './parts.js';
import { StationDialog } from './station.js';
import { TopBar } from './top-bar.js';

function App({ feed }: { feed: Feed }) {
  const { network, station, incident } = usePlace();
  const live = useLive(feed, network);
  const { link, overview } = live;
  if (link === 'locked') return <TokenForm />;
  const isInPlace = overview && (network ?? overview.summary.network) === overview.summary.network;
  return (
    <>
      <TopBar feed={feed} live={live} />
      {link === 'lost' && (
        <p class="alert" role="alert">
          The pipeline does not answer. {overview && 'This is the last window that it sent. '}The page keeps trying.
        </p>
      )}
      <main class={link}>
        {overview ? <Dashboard key={overview.summary.network} overview={overview} /> : <Empty live={live} />}
      </main>
      {isInPlace && station !== undefined && (
        <StationDialog key={station} feed={feed} overview={overview} station={station} />
      )}
      {isInPlace && incident !== undefined && (
        <IncidentDialog key={incident} feed={feed} overview={overview} id={incident} />
      )}
    </>
  );
}

function Empty({ live: { status } }: { live: Live }) {
  if (!status) return null;
  if (status.networks.length > 0) {
    return (
      <Notice title="This network is not here">
        <p>It has no window yet, or another instance clusters it. Choose a network above.</p>
      </Notice>
    );
  }
  return (
    <Notice title={status.hasEnded ? 'The input ended without a window' : 'Waiting for the first window'}>
      <p>{status.readings > 0 ? `${plural(status.readings, 'reading')} so far.` : 'No reading has arrived.'}</p>
      <p class="muted">
        Clusters appear here when a window closes. Where several instances share a Kafka group, each shows only the
        networks that it clusters.
      </p>
    </Notice>
  );
}

function TokenForm() {
  const [token, setToken] = useState('');
  const unlock = (event: Event) => {
    event.preventDefault();
    saveToken(token.trim());
    location.reload();
  };
  return (
    <main>
      <Notice title="This pipeline needs a token">
        <p class="muted">Enter the value of CURVESTREAM_TOKEN. It is kept until this tab closes.</p>
        <form onSubmit={unlock}>
          <input
            type="password"
            aria-label="Token"
            required
            pattern=" *[!-~]+ *"
            onInput={(event) => setToken(event.currentTarget.value)}
          />
          <button type="submit">Open</button>
        </form>
        {savedToken() && <p role="alert">That token was refused.</p>}
      </Notice>
    </main>
  );
}

const report = document.getElementById('report')?.textContent;
const root = document.body.appendChild(document.createElement('div'));
render(<App feed={report ? reportFeed(JSON.parse(report)) : serverFeed()} />, root);
