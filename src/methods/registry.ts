import { InputError } from '../errors.js';
import { adaptiveMethods } from './adaptive/catalog.js';
import { baselineMethods } from './baselines/catalog.js';
import { factorizationMethods } from './factorizations/catalog.js';
import { fillingMethods } from './filling/catalog.js';
import { functionalMethods } from './functional/catalog.js';
import { graphMethods } from './graphs/catalog.js';
import { labellingMethods } from './labelling/catalog.js';
import type { Listing, MethodEntry } from './method.js';
import { retrievalMethods } from './retrieval/catalog.js';

/** Every method that assigns stations. The first is the default. */
export const methods: readonly MethodEntry[] = [
  ...adaptiveMethods,
  ...functionalMethods,
  ...baselineMethods,
  ...factorizationMethods,
  ...graphMethods,
  ...labellingMethods,
];

/** What `curvestream methods` lists. */
export function listMethods(): readonly Listing[] {
  return [...methods, ...fillingMethods, ...retrievalMethods];
}

export function findMethod(id: string): MethodEntry {
  const entry = methods.find((method) => method.id === id);
  if (entry) return entry;
  const other = listMethods().find((method) => method.id === id);
  const fault = other
    ? `Method ${id} is for ${other.kind}, not clustering.`
    : `There is no method ${JSON.stringify(id)}.`;
  throw new InputError(`${fault} "curvestream methods" lists the choices.`);
}
