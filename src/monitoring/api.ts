import { querySettings } from '../archive/settings.js';
import type { Coordinates } from '../methods/method.js';
import { quote } from '../readings/quote.js';
import type { Settings } from '../setting.js';
import { recordsOf } from '../tracking/output.js';
import type { IncidentRecord } from '../tracking/records.js';
import type { History } from './history.js';
import { overviewOf } from './panels/overview.js';
import { searchStations } from './panels/search.js';
import { stationPanelOf } from './panels/station.js';
import type { Match, Overview } from './panels/types.js';
import { Refusal } from './refusal.js';
import type { Watch } from './watch.js';

type SimilarOptions = Partial<Settings<typeof querySettings>> & { readonly atMs?: number };

export interface ApiSources {
  readonly coordinates?: ReadonlyMap<string, Coordinates>;
  readonly findSimilar?: (query: SimilarOptions & { network: string; station: string }) => Promise<Match[]>;
}

/** Answers a query with JSON text, in pieces. */
export type Route = (query: URLSearchParams) => Iterable<string> | Promise<Iterable<string>>;

const RECORDS_PER_PIECE = 500;
const MAX_MATCHES = 100;
const LISTED_INCIDENTS = 100;

/** The read-only JSON routes, by path. Those under /page/ serve the live page, and may change with it. */
export function apiRoutes(watch: Watch, { coordinates, findSimilar }: ApiSources): Record<string, Route> {
  const historyFor = (query: URLSearchParams) => findHistory(watch.histories, query.get('network'));
  // However many people watch, a window's overview is made once.
  const overviews = new WeakMap<History, Overview>();

  return {
    '/api/networks': () => jsonList([...watch.histories.values()].map(({ latest }) => latest.summary)),
    '/api/assignments': (query) => {
      const history = historyFor(query);
      const { assignments } = history.latest;
      return jsonList(query.has('station') ? [assignments[findStation(history, query)]] : assignments);
    },
    '/api/curves': (query) => {
      const records = recordsOf({ ...historyFor(query).latest, assignments: [] }, { curves: true });
      return jsonList([...records].filter(({ type }) => type === 'curve'));
    },
    '/api/changes': (query) => jsonList(historyFor(query).changes),
    '/api/incidents': (query) => jsonList(findIncidents(watch, query)),
    '/api/similar': async (query) => {
      if (!findSimilar) throw new Refusal(501, 'Past windows are not kept. Run with --archive DIR.');
      const network = query.get('network') ?? historyFor(query).latest.frame.network;
      return jsonList(await findSimilar({ network, station: stationIn(query), ...similarOptions(query) }));
    },

    '/page/status': () => json({ ...watch.status(), hasArchive: findSimilar !== undefined }),
    '/page/overview': (query) => {
      const history = historyFor(query);
      const overview = overviews.get(history) ?? overviewOf(history, coordinates);
      overviews.set(history, overview);
      return json({ ...overview, incidents: watch.incidents.get(overview.summary.network)?.list(LISTED_INCIDENTS) });
    },
    '/page/incident': (query) => {
      const [panel] =
        watch.incidents.get(historyFor(query).latest.frame.network)?.panels([query.get('id') ?? '']) ?? [];
      if (!panel) throw new Refusal(404, 'This incident is no longer remembered.');
      return json(panel);
    },
    '/page/station': (query) => {
      const history = historyFor(query);
      return json(stationPanelOf(history, findStation(history, query)));
    },
    '/page/search': (query) => json(searchStations(historyFor(query).latest.frame.stations, query.get('text') ?? '')),
  };
}

const json = (value: object) => [JSON.stringify(value)];

/** In pieces, so that a million records never exist as one text. */
function* jsonList(records: readonly object[]): Generator<string> {
  yield '[';
  for (let at = 0; at < records.length; at += RECORDS_PER_PIECE) {
    yield (at > 0 ? ',' : '') + JSON.stringify(records.slice(at, at + RECORDS_PER_PIECE)).slice(1, -1);
  }
  yield ']';
}

function findHistory(histories: ReadonlyMap<string, History>, network: string | null): History {
  if (histories.size === 0) throw new Refusal(404, 'No window has closed yet.');
  if (network === null && histories.size > 1) {
    throw new Refusal(400, 'There are several networks. Add ?network=NAME; /api/networks lists them.');
  }
  const [name] = network === null ? histories.keys() : [network];
  const history = histories.get(name);
  if (history) return history;
  throw new Refusal(404, `There is no network ${quote(name)} here. /api/networks lists them.`);
}

/** Incidents can open before the first window closes, so they are not looked up by way of one. */
function findIncidents({ incidents, histories }: Watch, query: URLSearchParams): IncidentRecord[] {
  const [network, station, state] = [query.get('network'), query.get('station'), query.get('state') ?? 'open'];
  if (!['open', 'closed', 'all'].includes(state))
    throw new Refusal(400, `state: expected open, closed or all, got ${quote(state)}.`);
  if (incidents.size === 0 && histories.size > 0)
    throw new Refusal(501, 'Incidents are not looked for. Run without --no-health.');
  if (network !== null && !incidents.has(network)) findHistory(histories, network);
  return [...incidents]
    .filter(([name]) => (network ?? name) === name)
    .flatMap(([, own]) => [...(state === 'closed' ? [] : own.open()), ...(state === 'open' ? [] : own.closed())])
    .filter((record) => station === null || record.station === station);
}

function stationIn(query: URLSearchParams): string {
  const station = query.get('station');
  if (station === null) throw new Refusal(400, 'Add ?station=NAME.');
  return station;
}

function findStation({ latest }: History, query: URLSearchParams): number {
  const station = latest.frame.stations.indexOf(stationIn(query));
  if (station < 0) throw new Refusal(404, `The latest window has no station ${quote(stationIn(query))}.`);
  return station;
}

function similarOptions(query: URLSearchParams): SimilarOptions {
  const [at, count] = [query.get('at'), query.get('count')];
  // Date.parse would take a time without a zone as local, and make a date of almost any text.
  if (at !== null && !(/^\d{4}-\d\d-\d\d(?:T.+(?:Z|[+-]\d\d:\d\d))?$/.test(at) && Number.isFinite(Date.parse(at)))) {
    throw new Refusal(400, `at: expected a time such as 2024-01-31T12:00:00Z, got ${quote(at)}.`);
  }
  if (count !== null && !(/^[1-9]\d*$/.test(count) && Number(count) <= MAX_MATCHES)) {
    throw new Refusal(400, `count: expected a whole number from 1 to ${MAX_MATCHES}, got ${quote(count)}.`);
  }
  const { success, data: among } = querySettings.among.safeParse(query.get('among') ?? undefined);
  if (!success) throw new Refusal(400, `among: expected past, earlier or all, got ${quote(query.get('among') ?? '')}.`);
  return { among, atMs: at === null ? undefined : Date.parse(at), count: count === null ? undefined : Number(count) };
}
