/** Runs before each test file. Files share a process, so a hook in any other module of support/ would serve only the first. */
import fc from 'fast-check';
import { afterAll, vi } from 'vitest';
import { removeTempDirs } from './data.js';
import { stopWarmProcesses } from './warm.js';

fc.configureGlobal({ seed: Number(process.env.BGPTRACE_SEED ?? 20010918) });

// No test reaches a public server, and with this set, each start of Node.js spends 45 ms on reading certificates.
delete process.env.NODE_EXTRA_CA_CERTS;

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  stopWarmProcesses();
  removeTempDirs();
});
