// From closed bins to assignments.
import { setTimeout } from 'node:timers/promises';
import { scoreClusters } from '../../../dist/index.js';
import { freePort } from '../../../scripts/kafka/broker.js';
import { ours, peer, takeTurns } from './contestants.js';
import { atLeast, atMost, mean, medianSeconds, printTable, secondsOf, timing } from './report.js';
import { beijingWorkload, simulatedWorkload } from './workload.js';

const NAMES = {
  node: 'curvestream, tfjs-node',
  wasm: 'curvestream, WASM',
  nmf_refit: 'scikit-learn `NMF` + `KMeans`',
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
  const [time, ari] = [(name) => medianSeconds(warm(name)), (name) => ariOf(workload, warm(name))];
  printTable(
    'One window: 10,000 stations, 6 views, 168 bins, hop of 24, 20% missing',
    ['Contestant', 'Time', 'First window', 'ARI'],
    Object.keys(all).map((name) => [
      NAMES[name],
      timing(warm(name)),
      `${all[name][0].seconds.toFixed(2)} s`,
      ari(name).toFixed(3),
    ]),
  );
  const targets = { nmf_refit: 10, minibatch_nmf: 2, scikit_fda: 10 };
  return [
    ...Object.entries(targets).map(([name, target]) =>
      atLeast(`Window, speed over ${NAMES[name]}`, time(name) / time('node'), target),
    ),
    atLeast(
      'Window, ARI over the best of those three',
      ari('node') - Math.max(...Object.keys(targets).map(ari)),
      0,
      '',
    ),
    atMost('Window, time on WASM over tfjs-node', time('wasm') / time('node'), 3),
  ];
}

export async function iteration() {
  const request = (bins) => ({ task: 'iteration', bins, stations: 10_000, views: 2, splines: 24, factors: 4 });
  const starts = {
    'tfjs-node': (task) => ours('node', task),
    WASM: (task) => ours('wasm', task),
    NumPy: (task) => peer('', task),
  };
  const contestants = Object.entries(starts).flatMap(([name, start]) =>
    [168, 1440].map((bins) => [`${name} ${bins}`, start(request(bins))]),
  );
  const all = await takeTurns(Object.fromEntries(contestants), 6, 10);
  const warm = (name, bins) => all[`${name} ${bins}`].slice(10);
  const time = (name, bins) => medianSeconds(warm(name, bins));
  printTable(
    'One `aimfc` iteration: 10,000 stations, 2 views, 24 splines, 4 factors',
    ['Contestant', '168 bins', '1,440 bins'],
    Object.keys(starts).map((name) => [name, timing(warm(name, 168)), timing(warm(name, 1440))]),
  );
  return [
    atLeast('Iteration at 1,440 bins, speed over NumPy', time('NumPy', 1440) / time('tfjs-node', 1440), 20),
    atMost('Iteration, time at 1,440 bins over 168', time('tfjs-node', 1440) / time('tfjs-node', 168), 1.2),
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

export async function scale({ folder }) {
  const sizes = [10_000, 100_000].map((stations) => simulatedWorkload(folder, stations, WARM_UP + 6));
  const ports = [await freePort(), await freePort()];
  const waits = [[], []];
  const scraped = async (workload, at) => {
    const { step, end } = await ours('node', { task: 'windows', ...workload, listen: ports[at] });
    return { end, step: () => whileScraping(`http://127.0.0.1:${ports[at]}/metrics`, waits[at], step()) };
  };
  const all = Object.values(await takeTurns(sizes.map(scraped), sizes[0].windows));
  const warm = all.map((answers) => answers.slice(WARM_UP));
  const gigabytes = all.map((answers) => answers.at(-1).residentBytes / 1e9);
  const longest = waits.map((times) => Math.max(...times));
  // Kafka heartbeats are timers on the same thread, so this is the most that one can be held up.
  const stalls = all.map((answers) => Math.max(...answers.map(({ stallMs }) => stallMs)));
  printTable(
    'Ten times the stations, on tfjs-node, scraped throughout',
    ['Stations', 'Time', 'First window', 'ARI', 'Peak resident', 'Slowest scrape', 'Longest stall'],
    sizes.map((workload, at) => [
      workload.stations.toLocaleString('en'),
      timing(warm[at]),
      `${all[at][0].seconds.toFixed(2)} s`,
      ariOf(workload, warm[at]).toFixed(3),
      `${gigabytes[at].toFixed(2)} GB`,
      `${longest[at].toFixed(0)} ms`,
      `${stalls[at].toFixed(0)} ms`,
    ]),
  );
  return [
    atMost('100,000 stations, time over 10,000', medianSeconds(warm[1]) / medianSeconds(warm[0]), 12),
    atMost('100,000 stations, peak resident', gigabytes[1], 2.5, ' GB'),
    atMost('100,000 stations, slowest scrape of `/metrics`', longest[1], 250, ' ms'),
    atMost('100,000 stations, longest stall of timers such as heartbeats', stalls[1], 250, ' ms'),
  ];
}

/** Scrapes until `work` is done, and notes each scrape's milliseconds. */
async function whileScraping(url, waits, work) {
  for (let result; ; ) {
    result = await Promise.race([work, setTimeout(100)]);
    if (result) return result;
    const startMs = performance.now();
    await (await fetch(url)).text();
    waits.push(performance.now() - startMs);
  }
}
