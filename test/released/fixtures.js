import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { RELEASES } from '../../fixtures/released/cases.js';
import { tempDir } from '../support/data.js';
import { bgptrace } from '../support/run.js';

/** Each release: its entry in cases.js, and the way to its files. */
export const releases = Object.entries(RELEASES).map(([commit, cases]) => {
  const folder = fileURLToPath(new URL(`../../fixtures/released/${commit}`, import.meta.url));
  return {
    commit,
    folder,
    ...cases,
    recorded: (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')),
    /** Tests work on a copy, since even a read may tidy up after a kill. */
    copy() {
      const copy = tempDir();
      cpSync(folder, copy, { recursive: true });
      return copy;
    },
  };
});

/** What a command prints when run in a folder. Status 3 is for the damage that the trace has. */
export async function printed(cwd, ...args) {
  const { status, stdout, stderr } = await bgptrace(args, { cwd });
  expect([0, 3], `bgptrace ${args.join(' ')}: ${stderr}`).toContain(status);
  return stdout;
}

export const lacking = (released, present) => released.filter((name) => !present.includes(name));

/** What every release must agree on, of an incident that is real. */
export const identityOf = (row) =>
  ['id', 'kind', 'start', 'end', 'suspect_asn', 'prefix', 'peers', 'collectors'].map((column) => row[column]).join(' ');
