import type { MethodEntry } from '../method.js';

export const graphMethods: MethodEntry[] = [];
