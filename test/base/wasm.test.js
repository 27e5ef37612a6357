import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { tempDir } from '../support/data.js';
import { BIN, classesIn, tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

const T = 1_700_000_000;
const peer = { ip: '192.0.2.1', asn: 64_500 };

test.runIf(process.platform === 'linux' && hasTool('bzip2')).each([
  ['under a limit on addresses', 'ulimit -v 8000000; exec "$0" "$@"'],
  ['without WebAssembly', 'exec "$0" --jitless "$@"'],
])('%s, a bzip2 file is still analysed', (_, command) => {
  const trace = new Trace()
    .announce(T, peer, manyPrefixes(30), '64500 1')
    .announce(T + 1, peer, manyPrefixes(20), '64500 2');
  const [file, db] = [tempFile(execFileSync('bzip2', { input: trace.bytes() })), join(tempDir(), 'trace.db')];
  execFileSync('bash', ['-c', command, process.execPath, BIN, 'analyze', file, '--db', db, '--jobs', '2'], {
    stdio: 'pipe',
  });
  expect(classesIn(db)).toEqual({ unknown: 30, dpath: 20 });
});
