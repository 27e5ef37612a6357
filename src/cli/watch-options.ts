import type { Option } from 'commander';
import { parseTarget } from '../features/path-filter/watch-list.js';
import type { WatchOptions } from '../features/path-filter/watcher.js';
import { list, parsed } from './options.js';

export type WatchFlags = WatchOptions;

/** `relation` says what becomes of the root and gTLD servers. */
export const watchOptions = (relation = 'besides the root and gTLD servers'): Option[] => [
  list(
    '--watch <target>',
    `an address, prefix or AS (like AS64500) to watch, ${relation}`,
    (text) => parseTarget(text).text,
  ),
  parsed<string[]>(
    '--watch-file <file>',
    'more to watch: one on each line, with a name if you like',
    (file, files = []) => [...files, file],
  ),
];
