import { searchStations } from '../panels/search.js';
import type { IncidentPanel, Match, Overview, Report, StationPanel, Status } from '../panels/types.js';

/** Where the page gets its data: a server, or the report that it is part of. */
export interface Feed {
  readonly isLive: boolean;
  status(): Promise<Status>;
  overview(network: string): Promise<Overview>;
  station(network: string, station: string): Promise<StationPanel>;
  incident(network: string, id: string): Promise<IncidentPanel>;
  search(network: string, text: string): Promise<string[]>;
  /** Undefined where no archive is kept. */
  similar(network: string, station: string): Promise<Match[] | undefined>;
}

/** The feed was reached, and said no. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const TOKEN_KEY = 'curvestream-token';
const PATIENCE_MS = 15_000;

/** The token lasts as long as the tab, and never goes into an address. */
export const saveToken = (token: string) => sessionStorage.setItem(TOKEN_KEY, token);
export const savedToken = () => sessionStorage.getItem(TOKEN_KEY);

/** Paths are relative, so that the page also works under a proxy's prefix. */
async function get<Answer>(path: string, query: Record<string, string> = {}): Promise<Answer> {
  const token = savedToken();
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  const body = await response.json();
  if (!response.ok) throw new Refused(response.status, body.error);
  return body;
}

export function serverFeed(): Feed {
  let hasArchive = false;
  return {
    isLive: true,
    async status() {
      const status = await get<Status>('page/status');
      hasArchive = status.hasArchive;
      return status;
    },
    overview: (network) => get('page/overview', { network }),
    station: (network, station) => get('page/station', { network, station }),
    incident: (network, id) => get('page/incident', { network, id }),
    search: (network, text) => get('page/search', { network, text }),
    similar: async (network, station) =>
      hasArchive ? get('api/similar', { network, station, count: '8', among: 'earlier' }) : undefined,
  };
}

export function reportFeed(report: Report): Feed {
  const networks = report.map(({ overview }) => ({ name: overview.summary.network, revision: 'report' }));
  const of = (network: string) => report[networks.findIndex(({ name }) => name === network)];
  const namesIn = (network: string) => of(network).stations.map(({ assignment }) => assignment.station);
  return {
    isLive: false,
    status: async () => ({ networks, readings: 0, obstacle: null, hasEnded: true, hasArchive: false }),
    overview: async (network) => of(network).overview,
    async station(network, station) {
      const names = namesIn(network);
      if (names.includes(station)) return of(network).stations[names.indexOf(station)];
      throw new Refused(404, `This report holds the curves of ${names.length} stations, and this is not among them.`);
    },
    async incident(network, id) {
      const panel = of(network).incidents.find(({ record }) => record.id === id);
      if (!panel) throw new Refused(404, 'This report does not hold that incident.');
      return panel;
    },
    search: async (network, text) => searchStations(namesIn(network), text),
    similar: async () => undefined,
  };
}
