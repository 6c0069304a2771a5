import { statSync } from 'node:fs';
import { InputError } from '../errors.js';

/** Refuses a file to write that is also among those to read, under whatever name. */
export function refuseToOverwrite(target: string | undefined, inputs: readonly (string | undefined)[]): void {
  const identity = target && identityOf(target);
  if (!identity) return;
  const paths = inputs.flatMap((input) => (input ? [input, input.slice(input.indexOf('=') + 1)] : []));
  if (paths.some((path) => identityOf(path) === identity)) {
    throw new InputError(`${target} is both read and written, which would destroy it. Write to another file.`);
  }
}

function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined; // Whoever opens the path reports what is wrong with it.
  }
}
