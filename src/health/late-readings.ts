import type { Frame, FrameWindow } from '../windows/frame.js';
import type { Health } from './health.js';

/** The end of a batch may be in time, so this many of a station's newest readings are looked at. */
const NEWEST = 4;

/**
 * A reading that comes after its bin has closed is too late to be judged, but a window still holds it. This tells each
 * variable's silence test of those, so that a station that uploads in batches is not taken for dead.
 */
export function hearLateReadings({ stations, views }: Frame, window: FrameWindow, health: Health): void {
  const { columns, watches, stepMs, lastStep } = health;
  const { startMs, endMs, binMs, hopMs } = window;
  const length = Math.max(0, Math.floor((Math.min(endMs, (lastStep + 1) * stepMs) - startMs) / binMs));
  const steps = Float64Array.from({ length }, (_, bin) => Math.floor((startMs + bin * binMs) / stepMs));
  const places = stations.map((station) => columns.columnOf(station) ?? -1);
  for (const { variable, O } of views) {
    const watch = watches.get(variable);
    if (!watch) continue;
    const inTime = Array.from(steps, (step) => watch.history.at(step)?.values);
    for (let at = 0; at < places.length; at++) {
      let newest = -1;
      for (let bin = length - 1, left = places[at] < 0 ? 0 : NEWEST; left > 0 && inTime[bin]; bin--) {
        if (!O[bin][at]) continue;
        newest = Math.max(newest, bin);
        left--;
        if (!Number.isNaN(inTime[bin]?.[places[at]])) continue;
        watch.silence.hearLate(places[at], steps[newest], Math.ceil(hopMs / stepMs));
        break;
      }
    }
  }
}
