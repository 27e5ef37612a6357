import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { tempDir } from '../support/data.js';
import { bgptrace } from '../support/run.js';

const RELEASED = fileURLToPath(new URL('../../fixtures/released', import.meta.url));

export const recorded = (name) => JSON.parse(readFileSync(join(RELEASED, name), 'utf8'));

/** A copy of the released files, since even reading a database may upgrade it. */
export function copyOfReleased() {
  const folder = tempDir();
  cpSync(RELEASED, folder, { recursive: true });
  return folder;
}

/** What a command prints when run in a folder. Status 3 is for the damage that the trace has. */
export async function printed(cwd, ...args) {
  const { status, stdout, stderr } = await bgptrace(args, { cwd });
  expect([0, 3], `bgptrace ${args.join(' ')}: ${stderr}`).toContain(status);
  return stdout;
}
