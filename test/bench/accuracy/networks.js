// The yardstick of the default method: real networks whose types of station are known.
import { kmeans } from '../../../dist/math/kmeans.js';
import { seededRandom } from '../../../dist/math/random.js';
import { loadNetwork, scoreStream, TYPED_NETWORKS } from './support/networks.js';
import { correlationClusters, readingsOf } from './support/plain.js';
import { meanOverSeeds } from './support/scoring.js';
import { clusterStream, clustersOf } from './support/streams.js';
import { printTable } from './support/table.js';

/** A whole year of the stations of beijing2018, with two more variables. */
const OTHER_NETWORKS = ['beijing2016'];
/** For the default method. The others take far longer, and run once. */
const MOST_SEEDS = 3;

const ours = (settings) => async (network, seed) =>
  (await clusterStream(network.frames, { clusters: network.count, seed, ...settings })).map(clustersOf);

/** A peer that starts afresh in every window. */
const refitted = (cluster) => (network, seed) =>
  network.frames.map((_, at) => cluster(network.frames, at, network.count, seededRandom(seed, at)));

const plainKmeans = (options) =>
  refitted((frames, at, count, random) => {
    const { points, spread } = readingsOf(frames, at, options);
    return spread(kmeans(points, count, random).clusters);
  });

const DEFAULT = { '`adaptive`': ours({}), '`adaptive`, `--clusters auto`': ours({ clusters: 'auto' }) };
const OURS = { ...DEFAULT, '`aimfc`': ours({ method: 'aimfc' }), '`kmeans`': ours({ method: 'kmeans' }) };
const CONTESTANTS = {
  ...OURS,
  'k-means, raw readings': plainKmeans({ windows: 1, zScored: false }),
  'k-means, z-scored': plainKmeans({ windows: 1, zScored: true }),
  'Spectral, four weeks of correlation': refitted((frames, at, count, random) => {
    const { points, spread } = readingsOf(frames, at, { windows: 4, zScored: true });
    return spread(correlationClusters(points, count, random));
  }),
};

export default async function networks({ seeds }) {
  const names = [...TYPED_NETWORKS, ...OTHER_NETWORKS];
  const scores = Object.keys(CONTESTANTS).map(() => []);
  for (const name of names) {
    const network = await loadNetwork(name);
    for (const [row, [contestant, run]] of Object.entries(CONTESTANTS).entries()) {
      const measure = async (seed) => scoreStream(network, await run(network, seed), !(contestant in OURS));
      scores[row].push(await meanOverSeeds(contestant in DEFAULT ? Math.min(seeds, MOST_SEEDS) : 1, measure));
    }
  }
  const print = (title, key, format) => {
    const rows = Object.keys(CONTESTANTS).map((contestant, row) => {
      const values = scores[row].map((score) => score[key]);
      const typed = values.splice(0, TYPED_NETWORKS.length);
      const mean = typed.reduce((sum, value) => sum + value, 0) / typed.length;
      return [contestant, ...[...typed, mean, ...values].map(format)];
    });
    printTable(
      `${title} (${Math.min(seeds, MOST_SEEDS)} seeds of \`adaptive\`, one of the others)`,
      ['', ...TYPED_NETWORKS, 'Mean', ...OTHER_NETWORKS],
      rows,
    );
  };
  print('ARI to the known types, over the windows after the seventh', 'ari', (ari) => ari.toFixed(3));
  print('Stations that change cluster a day', 'churn', (share) => `${(100 * share).toFixed(2)}%`);
  print('Clusters', 'count', (count) => count.toFixed(1));
}
