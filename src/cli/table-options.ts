import { type Command, Option } from 'commander';
import { FORMATS, type OutputFormat } from '../output/table.js';
import { choice, list, parseCount, parsed, parseName } from './options.js';

export type TableFormat = OutputFormat | 'parquet';

/** `Own` is the formats that a command writes by itself. */
export interface TableFlags<Own extends string = never> {
  format: TableFormat | Own;
  output?: string;
  limit?: number;
  fields?: string[];
  sort?: string[];
  columns?: boolean;
  asNames?: string;
}

export const TABLE_FORMATS: readonly TableFormat[] = [...FORMATS, 'parquet'];

/** Gives a command the options that show.ts acts on. The first format is the default. */
export function withTableOptions(command: Command, formats: readonly string[] = TABLE_FORMATS): Command {
  const options = [
    choice('--format <format>', 'how to print the rows', formats).default(formats[0], formats[0]),
    new Option('--output <file>', 'write to this file, not to stdout'),
    parsed('--limit <rows>', 'print at most this many rows; 0 for all', (text) => parseCount(text, 0)),
    list('--fields <columns>', 'print these columns, in this order; all for every one', parseName),
    list('--sort <column>', 'order by this column, numbers from the largest; :asc or :desc may follow', parseName),
    new Option('--columns', 'say what each column means, and print no rows'),
    new Option('--as-names <file|url>', "show each AS with its name, from a list such as RIPE's asn.txt"),
  ];
  for (const option of options) command.addOption(option.helpGroup('Output:'));
  return command;
}
