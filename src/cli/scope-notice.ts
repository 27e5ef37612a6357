import chalk from 'chalk';
import type { Command } from 'commander';
import { printable } from '../output/cells.js';
import { type Format, TABLE } from '../output/formats.js';
import { warn, wrap, write } from './output.js';

/** They give no answer from the database that `--db` names. */
const WRITERS = ['analyze', 'monitor', 'merge', 'attach', 'cluster'];

interface Flags {
  db?: string;
  format?: Format;
  output?: string;
  columns?: boolean;
}

/** Has every command that reads a scoped database say so: under what a person reads on stdout, and else on stderr. */
export function addScopeNotice(program: Command): void {
  let closing: string[] = [];
  program.hook('preAction', async (_, command) => {
    const { db, format, output, columns } = command.opts<Flags>();
    if (db === undefined || columns || [command, command.parent].some((one) => WRITERS.includes(one?.name() ?? '')))
      return;
    const notes = (await import('../query/route-scope.js')).scopeNotesAt(db);
    if (format?.name === TABLE.name && output === undefined) closing = notes;
    else for (const note of notes) warn(note);
  });
  program.hook('postAction', async () => {
    for (const note of closing) await write(`\n${chalk.dim(wrap(printable(note)))}`);
  });
}
