import { type Command, Option } from 'commander';
import { FORMATS, type OutputFormat } from '../output/table.js';
import { formatOption, limitOption, list, parseName } from './options.js';

export type TableFormat = OutputFormat | 'parquet';

/** `Own` is the formats that a command writes by itself. */
export interface TableFlags<Own extends string = never> {
  format: TableFormat | Own;
  output?: string;
  limit?: number;
  fields?: string[];
  sort?: string[];
  columns?: boolean;
}

export const TABLE_FORMATS: readonly TableFormat[] = [...FORMATS, 'parquet'];

/** Gives a command the options that show.ts acts on. The first format is the default. */
export function withTableOptions(command: Command, formats: readonly string[] = TABLE_FORMATS): Command {
  const options = [
    formatOption(formats),
    new Option('--output <file>', 'write to this file, not to stdout'),
    limitOption(),
    list('--fields <columns>', 'print these columns, in this order; all for every one', parseName),
    list('--sort <column>', 'order by this column, numbers from the largest; :asc or :desc may follow', parseName),
    new Option('--columns', 'say what each column means, and print no rows'),
  ];
  for (const option of options) command.addOption(option.helpGroup('Output:'));
  return command;
}
