import { expect, it } from 'vitest';
import { entriesByNetwork, NetworkEntries } from '../../../src/kafka/tasks/network-entries.js';
import { NetworkBins } from '../../../src/windows/network-bins.js';

it('writes only the pieces of a unit that are new, deletes those that are gone, and restores the rest', () => {
  const bins = new NetworkBins('n', { windowMs: 4, hopMs: 2, binMs: 1, graceMs: 0 }, {}).snapshot();
  const changesOf = (entries, pieces) =>
    entries.changes(
      { watermark: {}, bins, unit: new Map(Object.entries(pieces)) },
      { roster: true, openBins: new Set() },
    );
  const first = changesOf(new NetworkEntries('n'), { 'model/0': [0], 'past/1': [1], 'past/2': [2] });

  const entries = new NetworkEntries('n');
  const { unit } = entries.restore(entriesByNetwork(new Map(first)).get('n'));
  expect([...unit.keys()]).toEqual(['model/0', 'past/1', 'past/2']);
  const second = changesOf(entries, { 'model/0': [9], 'past/2': unit.get('past/2'), 'past/3': [3] });
  expect(second.filter(([name]) => /^(model|past)/.test(name))).toEqual([
    ['model/0/"n"', [9]],
    ['past/1/"n"', undefined],
    ['past/3/"n"', [3]],
  ]);
});
