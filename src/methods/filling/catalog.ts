import type { Listing } from '../method.js';

export const fillingMethods: Listing[] = [];
