import { InputError } from '../errors.js';
import { fillingMethods } from '../methods/filling/catalog.js';
import type { FillingSettings } from '../methods/filling/settings.js';
import { checkParams } from '../methods/params.js';
import type { Frame } from '../windows/frame.js';
import type { Clustering } from './clustering.js';

/** Replaces a clustering's estimates by those of a fill method. */
export type Filler = (clustering: Clustering, pause: () => Promise<void>) => Promise<Clustering>;

/** Checks the settings at once, and loads the method when it is first used. Undefined for the model's own estimates. */
export function fillerOf({ fillMethod, fillParam = {} }: Partial<FillingSettings>): Filler | undefined {
  const entry = fillingMethods.find(({ id }) => id === fillMethod);
  if (!entry) {
    if (Object.keys(fillParam).length === 0) return undefined;
    const choices = fillingMethods.map(({ id }) => id).join(' or ');
    throw new InputError(`--fill-param has no method to apply to. Add --fill-method ${choices}.`);
  }
  const params = checkParams(entry, fillParam);
  return async (clustering, pause) => {
    const estimate = (await entry.load())(clustering, params);
    // Records are written without a pause, so the estimates that they will ask for are made here.
    const made = clustering.frame.views.map(() => new Map<number, Float64Array | undefined>());
    for (const [view, station] of withFreshGaps(clustering.frame)) {
      made[view].set(station, estimate(view, station));
      await pause();
    }
    return { ...clustering, estimate: (view, station) => made[view].get(station) ?? estimate(view, station) };
  };
}

function* withFreshGaps({ stations, views, window }: Frame): Generator<[view: number, station: number]> {
  const freshMs = window?.freshMs ?? -Infinity;
  for (const [view, { grid, O }] of views.entries()) {
    const fresh = O.filter((_, bin) => grid[bin] >= freshMs);
    for (const station of stations.keys()) if (fresh.some((mask) => !mask[station])) yield [view, station];
  }
}
