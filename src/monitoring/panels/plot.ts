import type { Frame, View } from '../../windows/frame.js';
import type { Axis, Curve } from './types.js';

/** A chart is narrower than this in pixels, so longer curves are averaged down. */
const MAX_POINTS = 720;

/** Turns what a view holds per bin into curves that share one axis. */
export class Plot {
  readonly axis: Axis;
  readonly #view: View;
  readonly #binsPerPoint: number;

  constructor(frame: Frame, view: View, timezone = 'UTC') {
    this.#view = view;
    this.#binsPerPoint = Math.ceil(view.grid.length / MAX_POINTS);
    const kind = frame.window ? 'time' : view.unordered ? 'feature' : 'number';
    this.axis = { kind, timezone, points: this.#means((bin) => view.grid[bin]) };
  }

  /** `valueAt` gives NaN for a gap. */
  curve(valueAt: (bin: number) => number): Curve {
    return this.#means(valueAt).map((mean) => (Number.isFinite(mean) ? Number(mean.toPrecision(6)) : null));
  }

  readings(station: number): Curve {
    const { Y, O } = this.#view;
    return this.curve((bin) => (O[bin][station] ? Y[bin][station] : NaN));
  }

  #means(valueAt: (bin: number) => number): number[] {
    const bins = this.#view.grid.length;
    const means: number[] = [];
    for (let first = 0; first < bins; first += this.#binsPerPoint) {
      let sum = 0;
      let count = 0;
      for (let bin = first; bin < Math.min(bins, first + this.#binsPerPoint); bin++) {
        const value = valueAt(bin);
        if (Number.isNaN(value)) continue;
        sum += value;
        count++;
      }
      means.push(sum / count);
    }
    return means;
  }
}

/** The page draws no more variables than this. */
const MAX_VARIABLES = 24;

/** The numbers of the views to draw, in the frame's order; of very many, those with most weight. */
export function drawnViews({ views }: Frame, weights: Readonly<Record<string, number>>): number[] {
  const byWeight = [...views.keys()].sort((a, b) => weights[views[b].variable] - weights[views[a].variable]);
  return byWeight.slice(0, MAX_VARIABLES).sort((a, b) => a - b);
}

/** What a view's values are in, if that is known. */
export const unitOf = ({ unit, treatment }: View) => unit ?? (treatment === 'counter' ? 'rise per hour' : undefined);
