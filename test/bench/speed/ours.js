// curvestream as a contestant: one JSON request a line on standard input, one answer a line on standard output.
import { openSync, readSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { createLog } from '../../../dist/monitoring/log.js';
import { Runtime } from '../../../dist/monitoring/runtime.js';
import { NetworkUnit } from '../../../dist/network/unit.js';
import { loadConfig } from '../../../dist/pipeline/config.js';
import { prepareModel } from '../../../dist/pipeline/model.js';
import { withServer } from '../../../dist/pipeline/serve.js';
import { runGroups } from '../../../dist/pipeline/settings.js';
import { Framer } from '../../../dist/windows/framer.js';

const backend = process.argv[2];

/** Returns the step that is timed again and again: from a hop's closed bins to the window's records. */
async function prepare({ path, stations: n, views, bins, hop, binMs, isCold, clusters, method, param, listen }) {
  const runtime = new Runtime(createLog('silent'), new AbortController().signal);
  const config = await loadConfig(runGroups, [], { clusters, method, param, backend, listen, health: false });
  const model = await prepareModel(config, runtime);
  await new Promise((ready) => withServer(config, model, runtime, () => new Promise(() => ready())));
  const running = new NetworkUnit('bench', model);
  const framer = new Framer('bench', { windowMs: bins * binMs, hopMs: hop * binMs, binMs, graceMs: 0 });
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
    const closed = [];
    for (let left = read === 0 ? bins : hop; left > 0; left--) {
      const rows = Array.from({ length: views }, (_, v) => [`view ${v}`, nextRow()]);
      closed.push({ index: read++, stations, rows: new Map(rows) });
    }
    const startMs = performance.now();
    for (const bin of closed) framer.add(bin);
    const [frame] = framer.frames(read * binMs);
    const fromMs = Date.now();
    const result = await (isCold ? new NetworkUnit('bench', model).takeFrame(unseen(frame)) : running.takeFrame(frame));
    const untilMs = Date.now();
    await runtime.observe(result);
    const seconds = (performance.now() - startMs) / 1000;
    const labels = new Array(n).fill(null);
    for (const { station, cluster } of result.clustering.assignments) labels[Number(station)] = cluster;
    return { seconds, fromMs, untilMs, labels, iterations: result.clustering.summary.iterations };
  };
}

/** The same memory under other identities, which no cache knows. */
function unseen(frame) {
  const anew = (rows) => rows.map((row) => row.subarray());
  return { ...frame, views: frame.views.map((view) => ({ ...view, Y: anew(view.Y), O: anew(view.O) })) };
}

let step;
for await (const line of createInterface(process.stdin)) {
  const request = JSON.parse(line);
  if (request.task) step = await prepare(request);
  console.log(JSON.stringify(request.task ? {} : await step()));
}
process.exit();
