import type { OperatorFunction } from 'rxjs';
import type { Pieces } from '../network/stage.js';
import { NetworkUnit, type Result, type UnitOptions } from '../network/unit.js';
import { type Closed, isFrame } from '../windows/network-bins.js';
import { pacedMap } from './pace.js';

/** A unit for each network, made when it is first needed. */
export class Units {
  readonly #options: UnitOptions;
  readonly #units = new Map<string, NetworkUnit>();

  constructor(options: UnitOptions, saved: Iterable<readonly [string, Pieces]> = []) {
    this.#options = options;
    for (const [network, state] of saved) this.of(network, state);
  }

  of(network: string, state?: Pieces): NetworkUnit {
    const unit = this.#units.get(network) ?? new NetworkUnit(network, this.#options, state);
    this.#units.set(network, unit);
    return unit;
  }

  snapshot(): Map<string, Pieces> {
    return new Map([...this.#units].map(([network, unit]) => [network, unit.snapshot()]));
  }
}

/** Takes each closed bin and frame through its network's stages. A bin that gave no record goes no further. */
export function runUnits(units: Units): OperatorFunction<Closed, Result> {
  return pacedMap(async function* (closed) {
    const unit = units.of(closed.network);
    const result = await (isFrame(closed) ? unit.takeFrame(closed) : unit.takeBin(closed));
    if (result.clustering || result.emitted.length > 0) yield result;
  });
}
