import { defineConfig } from 'vitest/config';

/** `npm run test:slow`: each of these takes twenty seconds or more. */
const SLOW = [
  'test/kafka/broker.test.js',
  'test/deploy/prometheus.test.js',
  'test/tracking/stream-figures.test.js',
  'test/archive/archive.test.js',
  'test/pipeline/resume.test.js',
  'test/methods/functional/aimfc.test.js',
];

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.js'], exclude: SLOW } },
      { extends: true, test: { name: 'slow', include: SLOW } },
    ],
  },
});
