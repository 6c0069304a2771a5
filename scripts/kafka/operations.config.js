// `npm run test:operations`: what operators do to a pipeline. Each file has a broker of its own, and mostly waits.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/kafka/operations/*.long.js'], testTimeout: 240_000, hookTimeout: 600_000, maxWorkers: 3 },
});
