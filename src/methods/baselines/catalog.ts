import type { MethodEntry } from '../method.js';

export const baselineMethods: MethodEntry[] = [];
