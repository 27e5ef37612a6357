import { type Command, Option } from 'commander';
import { type Format, ROW_FORMATS, type RowFormat } from '../output/formats.js';
import { choice, list, parseCount, parsed, parseName } from './options.js';

/** `Own` is the format that a command writes by itself. */
export interface TableFlags<Own extends Format = never> {
  format: RowFormat | Own;
  output?: string;
  limit?: number;
  fields?: string[];
  sort?: string[];
  columns?: boolean;
  asNames?: string;
}

/** Whether the user has left it to us how to show a result. */
export const isOurLayout = ({ format, fields, sort }: TableFlags): boolean =>
  format.isLayout === true && (fields ?? sort) === undefined;

/** Gives a command the options that show.ts acts on. The first format is the default. */
export function withTableOptions(command: Command, formats: readonly Format[] = ROW_FORMATS): Command {
  const names = formats.map(({ name }) => name);
  const named = (name: string): Format => formats[names.indexOf(name)];
  const options = [
    choice('--format <format>', 'how to print the rows', names, named).default(formats[0], formats[0].name),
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
