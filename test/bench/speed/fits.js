// From closed bins to assignments.
import { scoreClusters } from '../../../dist/index.js';
import { ours, peer, takeTurns } from './contestants.js';
import { atLeast, atMost, mean, meanTiming, medianSeconds, printTable, secondsOf, timing } from './report.js';
import { beijingWorkload, simulatedWorkload } from './workload.js';

const NAMES = {
  node: 'curvestream, tfjs-node',
  wasm: 'curvestream, WASM',
  nmf_refit: 'scikit-learn `NMF` + `KMeans`',
  warm_nmf: 'The same on a sample of 1,000, from the last window',
  minibatch_nmf: '`MiniBatchNMF.partial_fit` + `KMeans`',
  kmeans: '`KMeans`',
  scikit_fda: 'scikit-fda B-spline k-means',
  tslearn: 'tslearn `TimeSeriesKMeans`',
};
const BACKENDS = ['node', 'wasm'];
/** Windows that are not counted: the cold start, and one cycle of six for the compilers. */
const WARM_UP = 7;

const field = (names, request) =>
  Object.fromEntries(names.map((name) => [name, (BACKENDS.includes(name) ? ours : peer)(name, request)]));
const ariOf = ({ classes }, answers) => mean(answers.map(({ labels }) => scoreClusters(classes, labels).ari));

export async function window({ folder }) {
  const workload = simulatedWorkload(folder, 10_000, WARM_UP + 12);
  const all = await takeTurns(field(Object.keys(NAMES), { task: 'windows', ...workload }), workload.windows);
  const warm = (name) => all[name].slice(WARM_UP);
  const [time, ari] = [(name) => mean(secondsOf(warm(name))), (name) => ariOf(workload, warm(name))];
  printTable(
    'A hop: 10,000 stations of many sizes, 6 views, 168 bins, 24 of them new, 20% missing',
    ['Contestant', 'Mean time', 'First window', 'ARI', 'First ARI'],
    Object.keys(all).map((name) => [
      NAMES[name],
      meanTiming(warm(name)),
      `${all[name][0].seconds.toFixed(2)} s`,
      ...[ari(name), ariOf(workload, all[name].slice(0, 1))].map((score) => score.toFixed(3)),
    ]),
  );
  return [
    atLeast("A hop, speed over scikit-learn's refit", time('nmf_refit') / time('node'), 15),
    atLeast('A hop, speed over the sampled, warm one', time('warm_nmf') / time('node'), 2),
    atLeast('A hop, ARI over the better of those', ari('node') - Math.max(ari('nmf_refit'), ari('warm_nmf')), 0, ''),
    atMost('A hop, time on WASM over tfjs-node', time('wasm') / time('node'), 3),
  ];
}

export async function aimfc({ folder }) {
  const spec = { bins: 1440, hop: 60, binMs: 60_000 };
  const workload = { task: 'windows', method: 'aimfc', ...simulatedWorkload(folder, 10_000, 8, { views: 2, spec }) };
  const [warm, cold, numpy] = ['From the last window', 'From nothing', "NumPy's textbook updates alone"];
  const all = await takeTurns(
    {
      [warm]: ours('node', workload),
      [cold]: ours('node', { ...workload, isCold: true }),
      [numpy]: peer('', { ...workload, task: 'updates', splines: 59, factors: 8, steps: 8 }),
    },
    workload.windows,
  );
  const later = (name) => all[name].slice(2);
  const [time, steps] = ['seconds', 'iterations'].map((key) => (name) => mean(later(name).map((one) => one[key])));
  printTable(
    'An `aimfc` window, statistics and read-out included: 10,000 stations, 2 views, 1,440 bins, 60 of them new',
    ['Contestant', 'Mean time', 'Iterations'],
    Object.keys(all).map((name) => [name, meanTiming(later(name)), steps(name).toFixed(0)]),
  );
  return [
    atMost('A warm `aimfc` window, iterations over a cold one', steps(warm) / steps(cold), 0.33),
    atMost('A warm `aimfc` window, time over a cold one', time(warm) / time(cold), 0.2),
  ];
}

export async function beijing({ folder }) {
  const workload = await beijingWorkload(folder);
  const names = [...BACKENDS, 'nmf_refit', 'kmeans'];
  const years = [];
  for (let year = 0; year < 3; year++) {
    years.push(await takeTurns(field(names, { task: 'windows', ...workload }), 2, workload.windows / 2));
  }
  const totals = (name) => years.map((all) => ({ seconds: mean(secondsOf(all[name])) * workload.windows }));
  printTable(
    `Beijing 2016: 35 stations, 6 views, all ${workload.windows} windows`,
    ['Contestant', 'Time', 'ARI'],
    names.map((name) => [NAMES[name], timing(totals(name)), ariOf(workload, years[0][name]).toFixed(3)]),
  );
  const speed = (name) => medianSeconds(totals('nmf_refit')) / medianSeconds(totals(name));
  return BACKENDS.map((name) => atLeast(`Beijing year, speed of ${NAMES[name]} over the refit`, speed(name), 1));
}
