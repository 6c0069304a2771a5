import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import type { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import { Transcoder } from '../readings/encoding.js';
import { checkOptions, kebabCase } from '../setting.js';
import type { Config } from './settings.js';

/**
 * A command's configuration, from its arguments and flags. If the first argument is a pipeline file, that supplies what
 * they leave out.
 */
export async function loadConfig<Groups extends Record<string, z.ZodRawShape>>(
  groups: Groups,
  args: readonly string[],
  flags: Readonly<Record<string, unknown>>,
  nameAsFlag = (key: string) => `--${kebabCase(key)}`,
): Promise<Config<Groups>> {
  const shape: z.ZodRawShape = Object.assign({}, ...Object.values(groups));
  const path = /\.ya?ml$/i.test(args[0] ?? '') ? args[0] : undefined;
  const { inputs: listed = [], ...keys } = path ? await readPipeline(path, ['inputs', ...Object.keys(shape)]) : {};

  const nameInFile = (key: string) => `${path}: key "${kebabCase(key)}"`;
  const nameOf = (key: string) => (key in flags || !path ? nameAsFlag(key) : nameInFile(key));
  const settings: Record<string, unknown> = checkOptions(shape, { ...keys, ...flags }, nameOf);
  // A --param or --treat flag overrides one entry, not the pipeline's whole set.
  for (const key of ['param', 'treat'].filter((name) => keys[name] && flags[name])) {
    const inFile = checkOptions({ [key]: shape[key] }, { [key]: keys[key] }, nameInFile);
    settings[key] = Object.assign({}, inFile[key], settings[key]);
  }

  const given = path ? args.slice(1) : args;
  const inputs = await Promise.all((given.length > 0 ? given : checkInputs(listed, path)).map(expandPattern));
  return { ...settings, inputs: inputs.flat() } as Config<Groups>;
}

/** The file's values, by the settings' own names. */
async function readPipeline(path: string, known: readonly string[]): Promise<Record<string, unknown>> {
  const { parse } = await import('yaml');
  const document: unknown = await readFile(path)
    .then((bytes) => parse(new Transcoder(undefined, () => {}).write(bytes, true).toString(), { logLevel: 'error' }))
    .catch((error) => {
      throw new InputError(`${path}: ${messageOf(error).split('\n')[0].replace(/:$/, '')}.`);
    });
  if (typeof document !== 'object' || document === null || Array.isArray(document)) {
    throw new InputError(`${path}: expected keys with values, such as "clusters: 3".`);
  }
  return Object.fromEntries(
    Object.entries(document).map(([key, value]) => {
      const name = known.find((candidate) => kebabCase(candidate) === key);
      if (name) return [name, value];
      throw new InputError(
        `${path}: key ${JSON.stringify(key)} is not known. ${suggestKey(key, known.map(kebabCase))}`,
      );
    }),
  );
}

function suggestKey(key: string, known: readonly string[]): string {
  const letterPairs = (word: string) => Array.from(` ${word}`, (_, at) => ` ${word} `.slice(at, at + 2));
  const pairs = letterPairs(kebabCase(key));
  const likeness = (word: string) =>
    letterPairs(word).filter((pair) => pairs.includes(pair)).length / Math.max(pairs.length, word.length + 1);
  const closest = known.reduce((best, word) => (likeness(word) > likeness(best) ? word : best));
  return likeness(closest) >= 0.5 ? `Did you mean "${closest}"?` : 'The keys are the flags that --help lists.';
}

function checkInputs(listed: unknown, path: string | undefined): string[] {
  const inputs = [listed].flat();
  if (inputs.every((input) => typeof input === 'string')) return inputs;
  throw new InputError(`${path}: key "inputs": expected a list of files, each as FILE or VARIABLE=FILE.`);
}

/** Pipeline files, and some shells, leave patterns such as `*.csv` to us. */
async function expandPattern(input: string): Promise<string[]> {
  const [, prefix = '', pattern] = /^([^=/\\]+=)?(.*)$/s.exec(input) ?? [];
  if (existsSync(input) || existsSync(pattern) || !isDynamicPattern(pattern)) return [input];
  const paths = await glob(pattern, { expandDirectories: false, absolute: isAbsolute(pattern) });
  if (paths.length === 0) throw new InputError(`No file matches ${pattern} from ${process.cwd()}.`);
  return paths.sort().map((path) => prefix + path);
}
