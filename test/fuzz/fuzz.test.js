import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { LINK_STATE_SEEDS, readLinkState } from '../../fuzz/link-state.js';
import { RTR_SEEDS, readRtr } from '../../fuzz/rtr.js';
import { seeds } from '../../fuzz/seeds.js';
import { classify } from '../../fuzz/target.js';
import { tempDir } from '../support/data.js';

test('the built seeds are sound, so that mutations reach the classifier', async () => {
  for (const bytes of seeds().built) {
    const { updates, damage } = await classify(bytes, 100);
    expect([updates > 0, damage]).toEqual([true, 0]);
  }
});

test('the seeds of RTR are sound, so that mutations reach the sets', () => {
  for (const bytes of RTR_SEEDS) expect(readRtr(bytes, 7)).toMatchObject({ sets: 3, damage: 0 });
});

test('the exports of networks are sound, so that mutations reach the check', async () => {
  for (const bytes of LINK_STATE_SEEDS)
    expect((await readLinkState(bytes, tempDir())).digest).toMatch(/~.*~.*afe with/);
});

test('a quick run finds no fault', () => {
  const script = fileURLToPath(new URL('../../fuzz/run.js', import.meta.url));
  const { status, stdout } = spawnSync(process.execPath, [script, '--cases', '3000', '--minutes', '2.5']);
  expect(status, stdout.toString()).toBe(0);
  const { cases, damaged, updates } = JSON.parse(stdout);
  expect(cases).toBe(3000);
  expect(damaged).toBeGreaterThan(1500);
  expect(updates).toBeGreaterThan(10_000);
});
