#!/usr/bin/env node
import { createRequire } from 'node:module';

// The build bundles program.ts with its imports: finding and reading hundreds of modules takes longer than a small fit.
const { main }: typeof import('./program.js') = createRequire(import.meta.url)('./bundle/program.cjs');
await main();
