import { z } from 'zod';
import { InputError } from '../errors.js';
import { kebabCase, type Settings } from '../setting.js';
import type { Description } from './method.js';

/** Checks a method's `--param` values and fills in its defaults. Names may be in kebab case or camel case. */
export function checkParams<Shape extends z.ZodRawShape>(
  { id, params }: Description<Shape>,
  given: Readonly<Record<string, unknown>>,
): Settings<Shape> {
  const names = Object.keys(params);
  const entries = Object.entries(given).map(([name, value]) => {
    const key = names.find((known) => kebabCase(known) === kebabCase(name));
    if (key) return [key, value];
    const offer = names.length > 0 ? `It takes ${names.map(kebabCase).join(', ')}.` : 'It takes none.';
    throw new InputError(`Method ${id} has no parameter ${JSON.stringify(name)}. ${offer}`);
  });
  const values = Object.fromEntries(entries);
  const result = z.object(params).safeParse(values);
  if (result.success) return result.data as Settings<Shape>;
  const [{ path, message }] = result.error.issues;
  const key = String(path[0]);
  throw new InputError(`Parameter ${kebabCase(key)} of method ${id}: ${message}, got ${JSON.stringify(values[key])}.`);
}
