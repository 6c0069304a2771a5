import { InputError } from '../errors.js';
import { adaptiveMethods } from './adaptive/catalog.js';
import { functionalMethods } from './functional/catalog.js';
import type { MethodEntry } from './method.js';

/** Every method that assigns stations. The first is the default. */
export const methods: readonly MethodEntry[] = [...adaptiveMethods, ...functionalMethods];

export function findMethod(id: string): MethodEntry {
  const entry = methods.find((method) => method.id === id);
  if (!entry) throw new InputError(`There is no method ${JSON.stringify(id)}. "curvestream methods" lists them.`);
  return entry;
}
