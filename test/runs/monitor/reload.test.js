import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runReload } from '../../../src/runs/monitor/reload.js';
import { until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { Rig, table } from './rig.js';

/** A process that has ended may wait for ever to be reaped, in a container. */
function isRunning(pid) {
  try {
    return !readFileSync(`/proc/${pid}/stat`, 'latin1').includes(') Z ');
  } catch {
    return false;
  }
}

/** A command that starts a child which ignores SIGTERM, and then does `rest`. */
function withChild(rest) {
  const file = join(tempDir(), 'pid');
  const pid = () => until('the child', () => existsSync(file) && Number(readFileSync(file, 'latin1')));
  onTestFinished(async () => isRunning(await pid()) && process.kill(await pid(), 'SIGKILL'));
  return { command: `trap '' TERM; sleep 600 & echo $! > ${file}; ${rest}`, pid };
}

async function expectEnd(pid) {
  await until('the end of the child', () => !isRunning(pid), 10);
}

it('ends a hanging reload and its child when the monitor stops', async () => {
  const { command, pid } = withChild('wait');
  const rig = await Rig.bmp({ filterFile: join(tempDir(), 'filter.conf'), reloadCommand: command });
  await rig.routerWith(table());
  expect(isRunning(await pid())).toBe(true);
  await rig.stop();
  expect(rig.warnings.join()).toContain('the monitor is stopping');
  await expectEnd(await pid());
});

it('ends a reload and its child when it takes too long', async () => {
  const { command, pid } = withChild('echo stuck; wait');
  await expect(runReload(command, 1, new AbortController().signal)).rejects.toThrow('took over 1 s: stuck');
  await expectEnd(await pid());
});

it('leaves alone what a reload that succeeds has started', async () => {
  const { command, pid } = withChild('true');
  const stopping = new AbortController();
  await runReload(command, 60, stopping.signal);
  stopping.abort();
  expect(isRunning(await pid())).toBe(true);
});
