import { fstatSync } from 'node:fs';
import { type Command, Option } from 'commander';
import type { ReadOptions } from '../engine/reading/read-trace.js';
import { BMP_VIEWS, type BmpView, DEFAULT_VIEW } from '../formats/bmp/views.js';
import { type ArchiveFlags, archiveOptions } from './archive-options.js';
import { choice, list, parseCount, parsed, parseName } from './options.js';

export interface InputFlags extends ArchiveFlags {
  collector?: string[];
  strict?: boolean;
  bmpView?: BmpView;
  jobs?: number;
}

/** What every command that reads traces takes. `threads` says what its --jobs sets. */
export function withInputs(command: Command, threads = 'worker threads'): Command {
  command.argument(
    '[input...]',
    'MRT, BMP or text files, compressed or not; folders; tar and zip files; URLs; - for stdin',
  );
  const options = [
    list(
      '--collector <name>',
      'with inputs, their name; without, the archives to read, such as rrc00 or route-views2',
      parseName,
    ),
    new Option('--strict', 'fail at the first damage'),
    choice('--bmp-view <view>', `which table to read from recorded BMP (default: ${DEFAULT_VIEW})`, BMP_VIEWS),
    parsed('--jobs <threads>', `${threads} (default: one for each core)`, (text) => parseCount(text)),
    ...archiveOptions(),
  ];
  for (const option of options) command.addOption(option);
  return command;
}

/** With no input and no range to fetch, a pipe on stdin is the input. */
export function readOptionsOf(inputs: string[], { collector, ...flags }: InputFlags, fetches: boolean): ReadOptions {
  const isPiped = inputs.length === 0 && !(collector && fetches) && hasPipedInput();
  return { ...flags, inputs: isPiped ? ['-'] : inputs, collectors: collector };
}

function hasPipedInput(): boolean {
  const stats = fstatSync(0);
  return stats.isFIFO() || stats.isSocket() || stats.isFile();
}

export const noInferOption = (): Option =>
  new Option('--no-infer-resets', 'do not look for table transfers that no state record announces');
