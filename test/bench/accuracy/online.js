// Whether aimfc's few steps a window keep up with fitting each window from nothing, through a year of Beijing.
import { loadNetwork, mean } from './support/networks.js';
import { clusterStream } from './support/streams.js';
import { printTable } from './support/table.js';

/** A refit takes several times as long as a window of the stream, so only some windows get one. */
const REFIT_EVERY = 7;

export default async function online() {
  const { frames, count: clusters } = await loadNetwork('beijing2016');
  // The first window's scales would otherwise be chosen anew by each refit.
  const settings = { method: 'aimfc', clusters, scale: 'level', seed: 0 };
  const stream = await clusterStream(frames, settings);
  const pairs = [];
  for (let at = REFIT_EVERY; at < frames.length; at += REFIT_EVERY) {
    const [refit] = await clusterStream([frames[at]], settings);
    pairs.push({ warm: stream[at].summary, cold: refit.summary });
  }
  const excess = pairs.map(({ warm, cold }) => warm.objective / cold.objective - 1);
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  printTable(
    `The stream beside a refit, in ${pairs.length} of ${frames.length} windows`,
    ['Iterations', 'Of a refit', "Mean objective over the refit's", 'Best', 'Worst', 'Windows over 2%'],
    [
      [
        ...['warm', 'cold'].map((kind) => mean(pairs.map((pair) => pair[kind].iterations)).toFixed(0)),
        ...[mean(excess), Math.min(...excess), Math.max(...excess)].map(percent),
        String(excess.filter((share) => share > 0.02).length),
      ],
    ],
  );
}
