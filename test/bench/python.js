import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The interpreter of an environment in `.cache/NAME`, which gets pip's `packages` when it is first used. */
export function python(name, packages) {
  const folder = join(import.meta.dirname, '../../.cache', name);
  if (!existsSync(join(folder, 'complete'))) {
    execFileSync('python3', ['-m', 'venv', folder]);
    execFileSync(join(folder, 'bin/pip'), ['install', '--quiet', ...packages], { stdio: ['ignore', 2, 2] });
    writeFileSync(join(folder, 'complete'), '');
  }
  return join(folder, 'bin/python');
}
