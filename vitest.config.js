import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** `npm run test:quick`: the layers up to the features, without the real data, daemons, browsers and long random runs. */
const QUICK = {
  env: { BGPTRACE_DATA: '' },
  include: ['test/{base,formats,store,output,engine,query,features}/**/*.test.js', 'test/{layers,library}.test.js'],
  exclude: [
    'test/store/{snapshot,durability}.test.js',
    'test/engine/reading/sequence.test.js',
    'test/features/history/{store,stuck,page/*}.test.js',
    'test/features/incidents/{page,page-numbers,determinism,scorecard,sentences}.test.js',
    'test/features/network/{init,properties}.test.js',
    'test/features/map/{same-map,inherit}.test.js',
    'test/features/path-filter/{export,unwatched,live/dns}.test.js',
    'test/features/recovery/expected-overhead.test.js',
    'test/features/simulate/property.test.js',
    'test/features/restart/{frr,property}.test.js',
  ],
};

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === 'quick' ? QUICK : { include: ['test/**/*.test.js'] }),
    globalSetup: ['test/support/global-setup.js'],
    setupFiles: ['test/support/setup.js'],
    reporters: ['default', ...(process.env.CI && mode !== 'quick' ? ['./test/support/no-skips.js'] : [])],
    isolate: false,
    // Many tests wait for a daemon or a timer.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
