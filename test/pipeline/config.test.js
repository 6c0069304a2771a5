import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadConfig } from '../../src/pipeline/config.js';
import { runGroups } from '../../src/pipeline/settings.js';
import { scratch } from '../support/cli.js';

const load = (yaml, args = [], flags = {}) =>
  loadConfig(runGroups, [scratch({ 'p.yaml': yaml })('p.yaml'), ...args], flags);

it('lets a flag win over a key, one parameter at a time', async () => {
  const yaml = 'inputs: [a.csv]\nclusters: 3\nmin-coverage: 0.5\nwindow: 2d\nparam: {basis: 9, iterations: 5}';
  expect(await load(yaml, [], { clusters: '4', param: ['basis=12'] })).toMatchObject({
    inputs: ['a.csv'],
    clusters: 4,
    minCoverage: 0.5,
    window: 172_800_000,
    param: { basis: '12', iterations: 5 },
  });
  expect((await load(yaml, ['b.csv'])).inputs).toEqual(['b.csv']);
});

it('expands patterns, keeping the variable', async () => {
  const path = scratch({ '2.csv': '', '1.csv': '' });
  expect((await load(`inputs: NO2=${path('*.csv')}`)).inputs).toEqual([`NO2=${path('1.csv')}`, `NO2=${path('2.csv')}`]);
  await expect(load(`inputs: ${path('*.gz')}`)).rejects.toThrow('No file matches');
});

it.each([
  ['clusers: 3', 'p.yaml: key "clusers" is not known. Did you mean "clusters"?'],
  ['clusters: many', 'p.yaml: key "clusters": expected auto or a whole number from 1 to 100, got "many".'],
  ['window: 7', 'key "window": expected a duration with a unit'],
  ['listen: nowhere', 'key "listen": expected HOST:PORT'],
  ['inputs: {a: 1}', 'key "inputs": expected a list of files'],
  ['__proto__: 1', 'key "__proto__" is not known'],
  ['seed: 1\nseed: 2', 'line 2'],
  ['- a', 'expected keys with values'],
])('names what is wrong with %j', async (yaml, message) => {
  await expect(load(yaml)).rejects.toThrow(message);
});

it.each(readdirSync('pipelines').filter((name) => name.endsWith('.yaml')))('accepts pipelines/%s', async (name) => {
  expect(await loadConfig(runGroups, [`pipelines/${name}`, '-'], {})).toHaveProperty('clusters');
});
