/** `--format html` of `history` and `incidents`. */
import { resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { writeWhole } from './destination.js';
import { say } from './output.js';

export interface PageFlags {
  db: string;
  output?: string;
}

const ROW_OPTIONS = ['view', 'bin', 'limit', 'fields', 'sort'];

/** A page goes to stdout like any other format, but a terminal is spared it: then it goes to the file `name`. */
export async function writePage(flags: PageFlags, name: string, make: () => Promise<string>): Promise<void> {
  const [stray] = Object.entries(flags).find(([key, value]) => ROW_OPTIONS.includes(key) && value !== undefined) ?? [];
  if (stray) throw new UsageError(`--format html writes a page, not rows; leave out --${stray}`);
  const output = flags.output ?? (process.stdout.isTTY ? name : '-');
  await writeWhole({ output, db: flags.db }, await make());
  if (output !== '-') say(`Wrote the page to ${resolve(output)}`);
}
