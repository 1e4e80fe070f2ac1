import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/spark/cluster/*.spark.ts'],
    globalSetup: 'test/spark/cluster/setup.ts',
    // The cluster has two task slots, which a test of cancellation needs for itself.
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
