import { defer, mergeMap, type OperatorFunction } from 'rxjs';
import { backendSettings } from '../math/settings.js';
import { methodSettings } from '../methods/settings.js';
import { inputSettings } from '../readings/settings.js';
import { checkOptions, type Options } from '../setting.js';
import { Clusterer, type ClustererOptions } from '../tracking/clusterer.js';
import type { Clustering } from '../tracking/clustering.js';
import type { Frame } from '../windows/frame.js';
import { pacedMap } from './pace.js';
import { runUnits, Units } from './run-units.js';

const clusterSettings = { ...methodSettings, ...backendSettings, timezone: inputSettings.timezone };

export type ClusterOptions = Options<typeof clusterSettings> &
  Pick<ClustererOptions, 'labels' | 'coordinates' | 'source'>;

/**
 * Clusters each frame, starting from its network's previous one, so that cluster ids keep their meaning. tfjs has one
 * backend per process: the last one asked for serves every stream.
 *
 * @example
 * frames.pipe(clusterFrames({ clusters: 3 })).subscribe(({ changes }) => console.log(changes));
 */
export function clusterFrames(options: ClusterOptions = {}): OperatorFunction<Frame, Clustering> {
  const { labels, coordinates, source: known, ...given } = options;
  const settings = checkOptions(clusterSettings, given);
  return (source) =>
    defer(() => {
      const model = { ...settings, labels, coordinates, source: known };
      Clusterer.check(model);
      let backend: Promise<unknown> | undefined;
      return source.pipe(
        pacedMap(async function* (frame) {
          backend ??= import('../math/backend.js').then(({ useBackend }) => useBackend(settings.backend));
          await backend;
          yield frame;
        }),
        runUnits(new Units(model)),
        mergeMap(({ clustering }) => (clustering ? [clustering] : [])),
      );
    });
}
