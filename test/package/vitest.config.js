import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['test/package/*.suite.js'], testTimeout: 300_000 } });
