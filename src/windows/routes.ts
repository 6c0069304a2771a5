import type { Series } from '../readings/batch.js';
import type { Channel, Channels } from './network-bins.js';
import type { NetworkWindows } from './network-windows.js';
import type { Roster } from './roster.js';

export interface Network {
  readonly windows: NetworkWindows;
  /** Time spent waiting for input since this network was last heard. */
  silentMs: number;
}

export interface Route extends Channel {
  station: string;
  readonly network: Network;
  /** It serves all stations of a variable and unit, each in its turn. */
  readonly isShared: boolean;
}

export function routeTo(
  network: Network,
  { station, variable, unit }: Omit<Series, 'network'>,
  isShared = false,
): Route {
  // Every field is there from the start, so that all routes have one shape.
  const unset = undefined;
  return {
    network,
    isShared,
    station,
    variable,
    unit,
    roster: unset,
    slot: -1,
    subject: unset,
    conversion: unset,
    tap: unset,
  };
}

/** Where the series of one catalog go. An object for each would slow every collection of garbage in a large network. */
export class Routes implements Channels {
  readonly channels: (Route | undefined)[] = [];
  slots = new Int32Array(0);
  stationNumbers = new Int32Array(0);
  /** By variable and unit. */
  readonly #shared = new WeakMap<Roster, Map<string, Route>>();

  makeRoom(count: number): void {
    while (this.channels.length < count) this.channels.push(undefined);
    for (const column of ['slots', 'stationNumbers'] as const) {
      if (this[column].length >= count) continue;
      const grown = new Int32Array(Math.max(count, 2 * this[column].length));
      grown.set(this[column]);
      this[column] = grown;
    }
  }

  /** The route of a series, if it has one. It holds until the next call. */
  of(index: number, { station }: Series): Route | undefined {
    const route = this.channels[index];
    if (!route?.isShared) return route;
    if (route.roster !== route.network.windows.roster) return undefined;
    route.station = station;
    route.slot = this.slots[index];
    return route;
  }

  /** Call with a series' own route after each use. */
  keep(index: number, route: Route): void {
    const { roster, station, variable, unit, subject, conversion, tap } = route;
    this.channels[index] = route;
    if (!roster) return;
    this.slots[index] = route.slot;
    this.stationNumbers[index] = roster.numberOf(station);
    if (tap) return;
    const byName = this.#shared.get(roster) ?? new Map<string, Route>();
    const name = `${variable.length},${variable}${unit ?? ''}`;
    const shared =
      byName.get(name) ?? Object.assign(routeTo(route.network, route, true), { roster, subject, conversion });
    this.#shared.set(roster, byName.set(name, shared));
    this.channels[index] = shared;
  }
}
