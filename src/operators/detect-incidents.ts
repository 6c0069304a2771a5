import { defer, type OperatorFunction } from 'rxjs';
import { healthSettings } from '../health/settings.js';
import { type HealthOptions, HealthStage } from '../health/stage.js';
import type { ReadingBatch } from '../readings/batch.js';
import { checkOptions, type Options } from '../setting.js';
import type { IncidentRecord } from '../tracking/records.js';
import type { Frame } from '../windows/frame.js';
import { isFrame, type NetworkBin } from '../windows/network-bins.js';
import { windowSettings, windowSpecOf } from '../windows/settings.js';
import { Windower } from '../windows/windower.js';
import { pacedMap } from './pace.js';
import { type WindowOptions, windowWith } from './window-readings.js';

const ownSettings = { sensitivity: healthSettings.sensitivity };

export type IncidentOptions = WindowOptions & Options<typeof ownSettings> & Pick<HealthOptions, 'onNotice'>;

/**
 * Says which station is broken, what is wrong and since when. Given readings, it decides as their bins close. Given
 * frames, which have their own window and bin, it finds the same incidents, and emits them a hop at a time.
 *
 * @example
 * fromFiles(['readings.csv']).pipe(detectIncidents({ bin: '1h' })).subscribe(({ message }) => console.log(message));
 */
export function detectIncidents(options: IncidentOptions = {}): OperatorFunction<ReadingBatch | Frame, IncidentRecord> {
  const { onDrop = () => {}, onNotice, scheduler, ...given } = options;
  const settings = checkOptions({ ...windowSettings, ...ownSettings }, given);
  const spec = windowSpecOf(settings);
  return (source) =>
    defer(() => {
      const stages = new Map<string, HealthStage>();
      const windower = new Windower({ spec, limits: settings, onDrop });
      const closing = {
        push: (input: ReadingBatch | Frame) => ('views' in input ? [...freshBins(input), input] : windower.push(input)),
        wait: () => [],
        hold: () => windower.hold(),
        finish: () => windower.finish(),
      };
      return source.pipe(
        windowWith(closing, 0, { scheduler }),
        pacedMap(async function* (closed) {
          if (isFrame(closed)) return stages.get(closed.network)?.onFrame(closed);
          const stage = stages.get(closed.network) ?? new HealthStage(closed.network, { ...settings, onNotice });
          stages.set(closed.network, stage);
          const emitted: IncidentRecord[] = [];
          await stage.onBin(closed, emitted);
          yield* emitted;
        }),
      );
    });
}

/** The bins with readings that no earlier frame held. A curve table has no time, and so no bins. */
function* freshBins({ network, stations, views, window }: Frame): Generator<NetworkBin> {
  if (!window) return;
  const { startMs, endMs, binMs, freshMs = startMs } = window;
  for (let at = (freshMs - startMs) / binMs; at < (endMs - startMs) / binMs; at++) {
    const heard = views.filter(({ O }) => O[at].includes(1));
    const rows = new Map(heard.map(({ variable, Y, O }) => [variable, { Y: Y[at], O: O[at] }]));
    if (rows.size > 0) yield { network, window, bin: { index: startMs / binMs + at, stations, rows } };
  }
}
