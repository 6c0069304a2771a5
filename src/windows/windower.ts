import type { ReadingBatch, Series } from '../readings/batch.js';
import type { Closed } from './network-bins.js';
import { type NetworkState, NetworkWindows, type WindowOptions } from './network-windows.js';
import { type Network, type Route, Routes, routeTo } from './routes.js';
import type { Treatment } from './treatments/treatment.js';

/** Takes readings of any number of networks to closed bins and frames, however they are cut into batches. */
export class Windower {
  readonly #options: WindowOptions;
  readonly #networks = new Map<string, Network>();
  readonly #routes = new WeakMap<readonly Series[], Routes>();

  constructor(options: WindowOptions, state: ReadonlyMap<string, NetworkState> = new Map()) {
    this.#options = options;
    for (const [name, network] of state) this.#open(name, network);
  }

  snapshot(): Map<string, NetworkState> {
    return new Map([...this.#networks].map(([name, { windows }]) => [name, windows.snapshot()]));
  }

  watermarksMs(): Map<string, number> {
    return new Map([...this.#networks].map(([name, { windows }]) => [name, windows.watermarkMs]));
  }

  /** Undefined until it is decided. */
  treatmentOf({ network, variable }: Omit<Series, 'station'>): Treatment | undefined {
    return this.#networks.get(network)?.windows.subjects.get(variable)?.treatment;
  }

  /** Returns a test of whether the readings taken until now have left every window that is still to come. */
  hold(): () => boolean {
    const holds = [...this.#networks.values()].map(({ windows }) => windows.hold());
    return () => holds.filter((isReleased) => !isReleased()).length === 0;
  }

  /** What this batch closes. Readings are taken as that is drawn. */
  *push(batch: ReadingBatch): Generator<Closed> {
    const routes = this.#routes.get(batch.catalog) ?? new Routes();
    this.#routes.set(batch.catalog, routes);
    routes.makeRoom(batch.catalog.length);
    for (let i = this.#addFrom(0, batch, routes); i < batch.series.length; i = this.#addFrom(i + 1, batch, routes)) {
      yield* routes.channels[batch.series[i]]?.network.windows.advance() ?? [];
    }
  }

  /** Counts `waitedMs` of silence for every network, and closes the due windows of those silent for `idleMs`. */
  *wait(waitedMs: number, idleMs: number, nowMs: number): Generator<Closed> {
    for (const network of this.#networks.values()) {
      network.silentMs += waitedMs;
      if (network.silentMs < idleMs) continue;
      network.silentMs = 0;
      yield* network.windows.closeIdle(nowMs);
    }
  }

  /** The last bins and frames, at the end of the input. */
  *finish(): Generator<Closed> {
    for (const name of [...this.#networks.keys()].sort()) yield* this.#networks.get(name)?.windows.finish() ?? [];
  }

  /** The hot loop, kept out of the generator. Returns the first reading that moves a watermark, or the batch's length. */
  #addFrom(first: number, batch: ReadingBatch, routes: Routes): number {
    const { catalog, series, timesMs, values } = batch;
    for (let i = first; i < series.length; i++) {
      const route = routes.of(series[i], catalog[series[i]]) ?? this.#route(catalog[series[i]]);
      if (!route) {
        this.#options.onDrop({ reason: 'maxNetworks', ...catalog[series[i]], timeMs: timesMs[i], value: values[i] });
        continue;
      }
      route.network.silentMs = 0;
      const isDue = route.network.windows.add(route, timesMs[i], values[i]);
      if (!route.isShared) routes.keep(series[i], route);
      if (isDue) return i;
      i = route.network.windows.addRun(routes, batch, i + 1) - 1;
    }
    return series.length;
  }

  #route(series: Series): Route | undefined {
    const { network: name } = series;
    const hasRoom = this.#networks.size < this.#options.limits.maxNetworks;
    const network = this.#networks.get(name) ?? (hasRoom ? this.#open(name) : undefined);
    return network && routeTo(network, series);
  }

  #open(name: string, state?: NetworkState): Network {
    const network = { windows: new NetworkWindows(name, this.#options, state), silentMs: 0 };
    this.#networks.set(name, network);
    return network;
  }
}
