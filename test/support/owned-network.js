// The two stages of the Kafka pipeline for one network, with a Map in place of the state topic.
import { Ledger } from '../../dist/connectors/state/ledger.js';
import { PartitionBinner } from '../../dist/kafka/partitions/binner.js';
import { entriesByNetwork } from '../../dist/kafka/tasks/network-entries.js';
import { OwnedNetwork } from '../../dist/kafka/tasks/owned-network.js';
import { useBackend } from '../../dist/math/backend.js';
import { fromPaced } from '../../dist/operators/from-paced.js';
import { runUnits, Units } from '../../dist/operators/run-units.js';
import { loadConfig } from '../../dist/pipeline/config.js';
import { runGroups } from '../../dist/pipeline/settings.js';
import { toBatch } from '../../dist/readings/collect.js';
import { windowSpecOf } from '../../dist/windows/settings.js';

/** Restores a network from `chunks`, gives it `readings`, saves it to `chunks`, and returns its assignments. */
export async function advance(chunks, readings, settings) {
  const config = await loadConfig(runGroups, [], settings);
  await useBackend(config.backend);
  const spec = windowSpecOf(config);
  const runtime = { report() {} };
  const ledger = new Ledger();
  const binner = new PartitionBinner(spec, 1);
  binner.add(toBatch(readings), 0, readings.length, 0, Date.now(), () => {});
  const [{ network: name, time, cells }] = binner.take();

  const entries = entriesByNetwork(ledger.restore(chunks, 'The state')).get(name);
  const units = new Units(config);
  const network = new OwnedNetwork(name, { config, spec, runtime }, units, 0, entries);
  for (const table of cells)
    network.merge({ source: { topic: 't', partition: 0 }, cells: table, time, isLast: true }, 0);
  const assignments = [];
  await fromPaced(network.close({ atMs: new Map([['t:0', 0]]), allAtMs: 0 }))
    .pipe(runUnits(units))
    .forEach(({ clustering }) => void assignments.push(...(clustering?.assignments ?? [])));
  for (const { key, value } of ledger.update(network.takeChanges()))
    value ? chunks.set(key, value) : chunks.delete(key);
  return assignments;
}
