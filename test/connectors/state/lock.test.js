import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { lockFolder } from '../../../src/connectors/state/lock.js';

const root = mkdtempSync(join(tmpdir(), 'curvestream-lock-'));
afterAll(() => rmSync(root, { recursive: true }));

async function holder(folder) {
  const module = new URL('../../../dist/connectors/state/lock.js', import.meta.url);
  const script = `await (await import('${module}')).lockFolder(process.argv[1]); console.log(); process.stdin.resume()`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, folder]);
  await once(child.stdout, 'data');
  return child;
}

describe.each([
  ['short', 'a'],
  ['long', 'b'.repeat(150)],
])('lockFolder, with a %s path', (_, name) => {
  const folder = join(root, name);
  mkdirSync(folder);

  it('refuses while another process holds the folder, and not after that one is killed', async () => {
    const child = await holder(folder);
    await expect(lockFolder(folder)).rejects.toThrow('in use by another curvestream process');
    child.kill('SIGKILL');
    await once(child, 'exit');
    await (await lockFolder(folder))();
    expect(readdirSync(folder)).toEqual([]);
  });

  it('lets at most one of several rivals in', async () => {
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(folder)));
    const winners = results.filter(({ status }) => status === 'fulfilled');
    expect(winners.length).toBeLessThanOrEqual(1);
    for (const { value: release } of winners) await release();
    await (await lockFolder(folder))();
  });
});
