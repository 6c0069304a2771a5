import type { MethodEntry } from '../method.js';

export const factorizationMethods: MethodEntry[] = [];
