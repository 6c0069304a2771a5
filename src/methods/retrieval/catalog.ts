import type { Listing } from '../method.js';

export const retrievalMethods: Listing[] = [];
