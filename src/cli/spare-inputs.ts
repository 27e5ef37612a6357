import { realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../base/errors.js';
import { inodeOf } from '../store/sqlite.js';

const WRITTEN = ['--output', '--filter-file'];
/** The help calls every other file that a command reads by one of these names. The database has a guard of its own. */
const READ_OPTION = /^(?!--db ).*<(file|folder)/;
const READ_ARGUMENT = /^(file|input)/;

/** Whether a file that exists is this input under any name, or is in this folder. */
function isIn(file: string, input: string): boolean {
  try {
    if (!statSync(file).isFile()) return false;
    return inodeOf(file) === inodeOf(input) || realpathSync(file).startsWith(realpathSync(input) + sep);
  } catch {
    // What is no file, such as a URL, cannot be lost. Whoever opens it tells what is wrong with it.
    return false;
  }
}

const pathsIn = (values: unknown[]): string[] =>
  values.flat().filter((value): value is string => typeof value === 'string' && value !== '-');

/** Has every command refuse to write its result over a file that it reads. */
export function spareInputs(program: Command): void {
  program.hook('preAction', (_, command) => {
    const options = command.options.map((option) => ({
      flag: option.long ?? '',
      isRead: READ_OPTION.test(option.flags),
      paths: pathsIn([command.getOptionValue(option.attributeName())]),
    }));
    const inputs = [
      ...options.flatMap(({ flag, isRead, paths }) => (isRead && !WRITTEN.includes(flag) ? paths : [])),
      ...pathsIn(command.processedArgs.filter((_, i) => READ_ARGUMENT.test(command.registeredArguments[i].name()))),
    ];
    for (const { flag, paths } of options.filter(({ flag }) => WRITTEN.includes(flag)))
      for (const path of paths)
        if (inputs.some((input) => isIn(path, input)))
          throw new UsageError(
            `${path} is an input of this command, and was left untouched; give ${flag} another name`,
          );
  });
}
