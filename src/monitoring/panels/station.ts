import { roundShare } from '../../tracking/records.js';
import type { History } from '../history.js';
import { drawnViews, Plot, unitOf } from './plot.js';
import { stripOf } from './strip.js';
import type { StationPanel } from './types.js';

/** Station number `station` of the latest window: its readings, the model's fit, and the gaps that this fills. */
export function stationPanelOf(history: History, station: number): StationPanel {
  const { read, frame: fitted, assignments, summary } = history.latest;
  const frame = read ?? fitted;
  const variables = drawnViews(frame, summary.viewWeights).map((view) => {
    const plot = new Plot(frame, frame.views[view], summary.timezone);
    const readings = plot.readings(station);
    // A variable that a station lacks is no gap.
    const estimate = readings.some((value) => value !== null) ? history.latest.estimate(view, station) : undefined;
    const fit = plot.curve((bin) => estimate?.[bin] ?? NaN);
    const filled = fit.map((value, point) => (readings[point] === null ? value : null));
    return {
      variable: frame.views[view].variable,
      unit: unitOf(frame.views[view]),
      axis: plot.axis,
      readings,
      fit,
      filled,
    };
  });
  const mix = history.latest.patterns?.().mixOf(station);
  return {
    assignment: assignments[station],
    strip: stripOf(history, [frame.stations[station]]),
    mix: mix && Array.from(mix, roundShare),
    variables,
  };
}
