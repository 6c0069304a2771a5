import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe } from 'vitest';

const root = process.env.CURVESTREAM_DATA ?? resolve(import.meta.dirname, '../../../shared/data');

/** The path of a file of the public data sets, which are read in place and never committed. */
export const dataPath = (...parts) => join(root, ...parts);

/** A suite that needs something which a machine may lack: skipped with a notice there, and a failure in CI. */
export function describeGiven(isPresent, requirement, name, body) {
  if (isPresent) return describe(name, body);
  if (process.env.CI) throw new Error(`"${name}" needs ${requirement}, and may not be skipped in CI.`);
  process.stderr.write(`Skipping "${name}": it needs ${requirement}.\n`);
  return describe.skip(name, body);
}

export const describeWithData = (name, body) =>
  describeGiven(existsSync(root), `the public data sets in ${root} (set CURVESTREAM_DATA)`, name, body);
