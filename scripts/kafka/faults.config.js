// `npm run test:faults`: the runs that take too long for `npm test`.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/kafka/faults.long.js'], testTimeout: 1_800_000, hookTimeout: 600_000 },
});
