import { scoreClusters } from '../../../../dist/math/scores.js';
import { methodSettings } from '../../../../dist/methods/settings.js';
import { checkOptions } from '../../../../dist/setting.js';
import { Clusterer } from '../../../../dist/tracking/clusterer.js';

/**
 * Clusters a set as `curvestream fit` does. `settings` are `{ method, param, seed, clusters, labels, source }`; by default
 * there are as many clusters as classes.
 */
export function clusterSet({ frame, classes, coordinates }, { labels, source, ...settings }) {
  const options = checkOptions(methodSettings, { clusters: new Set(classes).size, ...settings });
  return new Clusterer({ ...options, labels, source, coordinates, pause: async () => {} }).update(frame);
}

/** The parameters that leave a method with its start alone, or undefined if it has no such parameter. */
export function startAlone({ params }) {
  const name = ['iterations', 'epochs', 'rounds', 'structure'].find((known) => known in params);
  return name && { [name]: params[name].safeParse(0).success ? 0 : 1 };
}

/** The mean of each number in the objects that `measure(seed)` gives for the seeds 0 to `seeds - 1`. */
export async function meanOverSeeds(seeds, measure) {
  const means = {};
  for (let seed = 0; seed < seeds; seed++) {
    for (const [name, value] of Object.entries(await measure(seed))) means[name] = (means[name] ?? 0) + value / seeds;
  }
  return means;
}

/** Mean `{ acc, nmi, purity, ri, ari }` of a method. `set` may be a function, which draws a set for each seed. */
export function meanScores(set, settings, seeds) {
  return meanOverSeeds(seeds, async (seed) => {
    const drawn = typeof set === 'function' ? await set(seed) : set;
    const { assignments } = await clusterSet(drawn, { ...settings, seed });
    return scoreClusters(
      drawn.classes,
      assignments.map(({ cluster }) => cluster),
    );
  });
}
