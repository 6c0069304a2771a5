import { decodeState, encodeState } from '../../../src/connectors/state/encoding.js';
import { Ledger } from '../../../src/connectors/state/ledger.js';
import { PartitionBinner } from '../../../src/kafka/partitions/binner.js';
import { entriesByNetwork } from '../../../src/kafka/tasks/network-entries.js';
import { OwnedNetwork } from '../../../src/kafka/tasks/owned-network.js';
import { toBatch } from '../../../src/readings/collect.js';
import { checkOptions } from '../../../src/setting.js';
import { isFrame } from '../../../src/windows/network-bins.js';
import { windowSettings, windowSpecOf } from '../../../src/windows/settings.js';
import { Windower } from '../../../src/windows/windower.js';

export const HOUR = 3_600_000;
export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const at = (hour, station, variable, value, unit) => ({
  time: Math.round(hour * HOUR),
  station,
  variable,
  value,
  unit,
});
/** Hourly readings of some stations. `valueAt` takes the hour and the station's number. */
export const hourly = (hours, variable, valueAt, stations = ['a', 'b', 'c']) =>
  range(hours).flatMap((hour) => stations.map((station, j) => at(hour, station, variable, valueAt(hour, j))));

const chunksOf = (readings, length) =>
  range(Math.ceil(readings.length / length)).map((i) => readings.slice(i * length, (i + 1) * length));

function start({ variables, ...options }) {
  const config = checkOptions(windowSettings, { window: '1d', hop: '1d', bin: '1h', ...options });
  const seen = { frames: [], bins: [], notices: [], warnings: [], drops: [] };
  const take = (all) => {
    for (const closed of all) seen[isFrame(closed) ? 'frames' : 'bins'].push(closed);
  };
  const onNotice = (message, isWarning) => seen[isWarning ? 'warnings' : 'notices'].push(message);
  return { config, spec: windowSpecOf({ ...config, variables }), seen, take, onNotice };
}

/** What files and standard input make of readings, with a restart after every `restartEvery` of them. */
export function windowed(readings, options = {}, { restartEvery = Infinity, state, finishes = true } = {}) {
  const { config, spec, seen, take, onNotice } = start(options);
  const open = (saved) =>
    new Windower({ spec, limits: config, onDrop: (drop) => seen.drops.push(drop), onNotice }, saved);
  let windower = open(state);
  for (const chunk of restartEvery === Infinity ? [readings] : chunksOf(readings, restartEvery)) {
    take(windower.push(toBatch(chunk)));
    if (restartEvery < Infinity) windower = open(decodeState(encodeState(windower.snapshot()), 'The state'));
  }
  if (finishes) take(windower.finish());
  return { ...seen, windower };
}

/** What Kafka's two stages make of them, when the network moves to another instance after every commit. */
export function rebalanced(readings, options, commitEvery) {
  const { config, spec, seen, take, onNotice } = start(options);
  const context = {
    config: { ...config, idle: 0, kafkaPartitionIdle: 1000 },
    spec,
    runtime: { report() {}, onTreatment: onNotice },
  };
  const units = { of: () => ({ snapshot: () => new Map() }) };
  const [topic, binner] = [new Map(), new PartitionBinner(spec, 1)];
  for (const chunk of chunksOf(readings, commitEvery)) {
    binner.add(toBatch(chunk), 0, chunk.length, 0, Date.now(), (reason) => seen.drops.push({ reason }));
    const [{ network: name, time, cells }] = decodeState(encodeState(binner.take()), 'The sums');
    const ledger = new Ledger();
    const network = new OwnedNetwork(
      name,
      context,
      units,
      0,
      entriesByNetwork(ledger.restore(topic, 'The state')).get(name),
    );
    for (const table of [...cells, undefined]) {
      const refusals = network.merge({ source: { topic: 't', partition: 0 }, cells: table, time, isLast: !table }, 0);
      for (const reason of refusals.values()) seen.drops.push({ reason });
    }
    take(network.close({ atMs: new Map([['t:0', 0]]), allAtMs: 0 }));
    for (const { key, value } of ledger.update(network.takeChanges()))
      value ? topic.set(key, value) : topic.delete(key);
  }
  return { ...seen, topic };
}

/** A station's values in a frame, with null for a gap. */
export function curve({ stations, views }, station, variable = views[0].variable) {
  const [j, { Y, O }] = [stations.indexOf(station), views.find((view) => view.variable === variable)];
  return Y.map((row, bin) => (O[bin][j] ? Number(row[j].toFixed(3)) + 0 : null));
}

export const contentOf = (frame) => ({
  startMs: frame.window.startMs,
  views: frame.views.map(({ variable, unit, treatment }) => ({
    variable,
    unit,
    treatment,
    curves: Object.fromEntries(frame.stations.map((station) => [station, curve(frame, station, variable)])),
  })),
});
