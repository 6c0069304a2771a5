import type { z } from 'zod';
import { InputError } from '../errors.js';
import { checkOptions, kebabCase, type Settings } from '../setting.js';
import type { Listing } from './method.js';

/** Checks a method's `--param` values and fills in its defaults. Names may be in kebab case or camel case. */
export function checkParams<Shape extends z.ZodRawShape>(
  { id, params }: Listing<Shape>,
  given: Readonly<Record<string, unknown>>,
): Settings<Shape> {
  const names = Object.keys(params);
  const entries = Object.entries(given).map(([name, value]) => {
    const key = names.find((known) => kebabCase(known) === kebabCase(name));
    if (key) return [key, value];
    const offer = names.length > 0 ? `It takes ${names.map(kebabCase).join(', ')}.` : 'It takes none.';
    throw new InputError(`Method ${id} has no parameter ${JSON.stringify(name)}. ${offer}`);
  });
  return checkOptions(params, Object.fromEntries(entries), (key) => `Parameter ${kebabCase(key)} of method ${id}`);
}
