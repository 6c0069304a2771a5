import type { MethodEntry } from '../method.js';

export const adaptiveMethods: MethodEntry[] = [];
