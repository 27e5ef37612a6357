import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: ['test/support/global-setup.js'],
    setupFiles: ['test/support/setup.js'],
    reporters: ['default', ...(process.env.CI ? ['./test/support/no-skips.js'] : [])],
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
