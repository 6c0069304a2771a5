import type { MethodEntry } from '../method.js';

export const labellingMethods: MethodEntry[] = [];
