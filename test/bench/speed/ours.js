// curvestream as a contestant: one JSON request a line on standard input, one answer a line on standard output.
import { openSync, readSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createInterface } from 'node:readline';
import { setImmediate, setTimeout } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs-core';
import { useBackend } from '../../../dist/math/backend.js';
import { tabulate } from '../../../dist/math/dense.js';
import { seededRandom } from '../../../dist/math/random.js';
import { basisOfSize } from '../../../dist/math/splines.js';
import { firstFactors, iterate, problemOf } from '../../../dist/methods/functional/aimfc.js';
import { createLog } from '../../../dist/monitoring/log.js';
import { Runtime } from '../../../dist/monitoring/runtime.js';
import { NetworkUnit } from '../../../dist/network/unit.js';
import { loadConfig } from '../../../dist/pipeline/config.js';
import { prepareModel } from '../../../dist/pipeline/model.js';
import { withServer } from '../../../dist/pipeline/serve.js';
import { runGroups } from '../../../dist/pipeline/settings.js';
import { Framer } from '../../../dist/windows/framer.js';
import { BINS, HOP } from './workload.js';

const HOUR_MS = 3_600_000;
const backend = process.argv[2];

/** Each task takes its set-up, and returns the step that is timed again and again. */
const tasks = {
  async windows({ path, stations: n, views, clusters, listen }) {
    const runtime = new Runtime(createLog('silent'), new AbortController().signal);
    const config = await loadConfig(runGroups, [], { clusters, backend, listen });
    const model = await prepareModel(config, runtime);
    await new Promise((ready) => withServer(config, model, runtime, () => new Promise(() => ready())));
    const unit = new NetworkUnit('bench', model);
    const framer = new Framer('bench', { windowMs: BINS * HOUR_MS, hopMs: HOP * HOUR_MS, binMs: HOUR_MS, graceMs: 0 });
    const stations = Array.from({ length: n }, (_, j) => String(j).padStart(6, '0'));
    const file = openSync(path);
    const nextRow = () => {
      const [Y, O] = [new Float32Array(n), new Uint8Array(n)];
      readSync(file, Y);
      for (let j = 0; j < n; j++) O[j] = Number.isNaN(Y[j]) ? 0 : 1;
      for (let j = 0; j < n; j++) Y[j] ||= 0;
      return { Y, O };
    };
    let read = 0;
    return async () => {
      const bins = [];
      for (let left = read === 0 ? BINS : HOP; left > 0; left--) {
        const rows = Array.from({ length: views }, (_, v) => [`view ${v}`, nextRow()]);
        bins.push({ index: read++, stations, rows: new Map(rows) });
        // Reading the workload must not hold up a scrape.
        await setImmediate();
      }
      const stalls = monitorEventLoopDelay({ resolution: 5 });
      stalls.enable();
      await setTimeout(10);
      const startMs = performance.now();
      for (const bin of bins) framer.add(bin);
      const [frame] = framer.frames(read * HOUR_MS);
      const result = await unit.takeFrame(frame);
      await runtime.observe(result);
      const seconds = (performance.now() - startMs) / 1000;
      await setTimeout(10);
      stalls.disable();
      const labels = new Array(n).fill(null);
      for (const { station, cluster } of result.clustering.assignments) labels[Number(station)] = cluster;
      return { seconds, labels, stallMs: stalls.max / 1e6, residentBytes: process.resourceUsage().maxRSS * 1024 };
    };
  },

  async iteration({ bins, stations: n, views, splines, factors: r }) {
    await useBackend(backend);
    const random = seededRandom('iteration');
    const basis = basisOfSize([...Array(bins).keys()], splines);
    const viewOf = () => {
      const O = new Float32Array(bins * n).map(() => random() >= 0.2);
      return { ...basis, O, Y: O.map((o) => o * 2 * random()), counts: new Float32Array(n).fill(0.8 * bins) };
    };
    const problem = problemOf(Array.from({ length: views }, viewOf), { consensus: 1, sparsity: 0.01 });
    const start = Array.from({ length: views }, () => ({ U: tabulate(splines, r, random), V: tabulate(n, r, random) }));
    let factors = tf.tidy(() => firstFactors(problem, start));
    return () => {
      const startMs = performance.now();
      const { tensors, objective } = tf.tidy(() => iterate(problem, factors));
      objective.dataSync();
      tf.dispose([factors, objective]);
      factors = tensors;
      return { seconds: (performance.now() - startMs) / 1000 };
    };
  },
};

let step;
for await (const line of createInterface(process.stdin)) {
  const request = JSON.parse(line);
  if (request.task) step = await tasks[request.task](request);
  console.log(JSON.stringify(request.task ? {} : await step()));
}
process.exit();
