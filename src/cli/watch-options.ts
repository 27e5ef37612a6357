import type { Option } from 'commander';
import type { WatchOptions } from '../features/path-filter/watcher.js';
import { formatPrefix, parsePrefix } from '../formats/bgp/address.js';
import { list, parsed } from './options.js';

export type WatchFlags = WatchOptions;

export const watchOptions = (): Option[] => [
  list('--watch <address|prefix>', 'keep the routes to this for replay, as for the root and gTLD servers', (text) =>
    formatPrefix(parsePrefix(text)),
  ),
  parsed<string[]>(
    '--watch-file <file>',
    'more to watch: one on each line, with a name if you like',
    (file, files = []) => [...files, file],
  ),
];
