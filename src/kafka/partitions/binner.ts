import type { ReadingBatch, Series } from '../../readings/batch.js';
import { floorTo, lateBeforeMs, type WindowSpec } from '../../windows/spec.js';
import { isAngular } from '../../windows/treatments/names.js';
import { type CellCursor, type Cells, CellTable } from './cells.js';
import { isFuture, PartitionClock, type PartitionTime } from './clock.js';

/** What a partition has read of one network since its last report. */
export interface NetworkSums {
  readonly network: string;
  readonly time: PartitionTime;
  /** Each fits one message. There are none if every reading was late. */
  readonly cells: readonly Cells[];
}

/** Called for reading `index` of the batch, which is left out. */
export type OnReject = (reason: 'late' | 'future' | 'maxNetworks', index: number) => void;

interface Network {
  readonly name: string;
  readonly clock: PartitionClock;
  tables: CellTable[];
  isHeard: boolean;
}

interface Route extends CellCursor {
  readonly network: Network;
}

/** Sums the readings of one partition by bin, for any number of networks. It keeps nothing but their clocks. */
export class PartitionBinner {
  readonly #spec: WindowSpec;
  readonly #maxNetworks: number;
  readonly #networks = new Map<string, Network>();
  #heard: Network[] = [];
  #catalog: readonly Series[] = [];
  #routes: (Route | undefined)[] = [];
  /** By variable of the catalog. */
  #angular = new Map<string, boolean>();
  #cellCount = 0;

  constructor(spec: WindowSpec, maxNetworks: number, times: ReadonlyMap<string, PartitionTime> = new Map()) {
    this.#spec = spec;
    this.#maxNetworks = maxNetworks;
    for (const [name, time] of times) this.#open(name, time);
  }

  /** How many cells wait for {@link take}. */
  get cellCount(): number {
    return this.#cellCount;
  }

  /** Takes readings `[from, to)` of a batch, which came in the message at `offset`. */
  add(batch: ReadingBatch, from: number, to: number, offset: number, nowMs: number, onReject: OnReject): void {
    const { catalog, series, timesMs, values } = batch;
    const { binMs, graceMs } = this.#spec;
    if (catalog !== this.#catalog) [this.#catalog, this.#routes, this.#angular] = [catalog, [], new Map()];
    for (let i = from; i < to; i++) {
      const route = this.#routes[series[i]] ?? this.#route(series[i]);
      if (!route) {
        onReject('maxNetworks', i);
        continue;
      }
      const { network } = route;
      const clockMs = network.clock.timeMs;
      if (isFuture(timesMs[i], clockMs, nowMs, this.#spec)) {
        onReject('future', i);
        continue;
      }
      if (!network.isHeard) this.#heard.push(network);
      network.isHeard = true;
      const bin = Math.floor(timesMs[i] / binMs);
      const hasClosed = (bin + 1) * binMs + graceMs <= clockMs;
      if (hasClosed && timesMs[i] < lateBeforeMs(this.#spec, floorTo(clockMs - graceMs, binMs))) onReject('late', i);
      else if (!route.table?.addToLast(route, bin, timesMs[i], values[i], offset)) {
        this.#tableWithRoom(network).addCell(route, bin, timesMs[i], values[i], offset);
        this.#cellCount++;
      }
      network.clock.observe(route.station, timesMs[i]);
    }
  }

  take(): NetworkSums[] {
    const taken = this.#heard.map((network) => {
      const cells = network.tables.map((table) => table.close());
      network.tables = [];
      network.isHeard = false;
      return { network: network.name, time: network.clock.snapshot(), cells };
    });
    this.#heard = [];
    this.#cellCount = 0;
    return taken;
  }

  #tableWithRoom({ tables }: Network): CellTable {
    if (tables.at(-1)?.isFull !== false) tables.push(new CellTable());
    return tables[tables.length - 1];
  }

  #route(series: number): Route | undefined {
    const { network: name, station, variable, unit } = this.#catalog[series];
    if (!this.#networks.has(name) && this.#networks.size >= this.#maxNetworks) return undefined;
    const network = this.#networks.get(name) ?? this.#open(name);
    const route = {
      network,
      station,
      variable,
      unit,
      isAngular: this.#isAngular(variable),
      table: undefined,
      series: -1,
      cell: -1,
    };
    while (this.#routes.length <= series) this.#routes.push(undefined);
    this.#routes[series] = route;
    return route;
  }

  #isAngular(variable: string): boolean {
    const known = this.#angular.get(variable) ?? isAngular(variable, this.#spec.treating ?? {});
    this.#angular.set(variable, known);
    return known;
  }

  #open(name: string, time?: PartitionTime): Network {
    const network = { name, clock: new PartitionClock(this.#spec, time), tables: [], isHeard: false };
    this.#networks.set(name, network);
    return network;
  }
}
