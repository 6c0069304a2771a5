import { expect, it } from 'vitest';
import { runGroups } from '../../src/pipeline/settings.js';
import { kebabCase } from '../../src/setting.js';
import { runCli } from '../support/cli.js';

it('the help of run starts with examples and the most used flags, and lists every flag once', async () => {
  const { stdout } = await runCli(['run', '--help']);
  const [head, mostUsed] = stdout.split(/^(?:Most used|Clustering):$/m);
  const flagsIn = (text) => [...text.matchAll(/^ {2}--(?:no-)?([\w-]+)/gm)].map(([, flag]) => flag);
  expect(flagsIn(mostUsed)).toHaveLength(13);
  const inExamples = [...head.matchAll(/ --([\w-]+)/g)].map(([, flag]) => flag);
  expect(inExamples.length).toBeGreaterThan(5);
  expect(flagsIn(mostUsed)).toEqual(expect.arrayContaining(inExamples));
  const all = Object.values(runGroups).flatMap((group) => Object.keys(group).map(kebabCase));
  expect(flagsIn(stdout).sort()).toEqual(all.sort());
});
