import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { advance } from '../../support/owned-network.js';
import { simulate } from '../streams.js';

const fixture = (name) => JSON.parse(readFileSync(new URL(`../../fixtures/state-1/${name}`, import.meta.url)));
const { settings, readings, clusters } = fixture('sequel.json');

it('gives the same assignments when restored after every hour, as stations come and go, in bounded state', async () => {
  const isPresent = ({ station }, hour) => (station === 'sim-03' ? hour < 30 : station !== 'sim-07' || hour > 40);
  const hours = simulate(100).map((step, hour) => step.filter((reading) => isPresent(reading, hour)));
  const [chunks, restored] = [new Map(), []];
  for (const hour of hours) restored.push(...(await advance(chunks, hour, settings)));
  expect(restored.length).toBeGreaterThan(100);
  expect(restored).toEqual(await advance(new Map(), hours.flat(), settings));
  expect([...chunks.keys()].filter((key) => key.startsWith('closed/')).length).toBeLessThan(24);
  expect([...chunks.keys()].filter((key) => key.startsWith('stations/')).length).toBeLessThan(3);
});

it('goes on from a version 1 state topic', async () => {
  const chunks = new Map(
    Object.entries(fixture('topic.json')).map(([key, text]) => [key, Buffer.from(text, 'base64')]),
  );
  const assignments = await advance(chunks, readings, settings);
  expect(assignments.map(({ windowEnd, cluster }) => `${windowEnd} ${cluster}`)).toEqual(clusters);
});
