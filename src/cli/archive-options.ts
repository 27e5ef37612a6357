import { Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import { parsed, parseName } from './options.js';

export interface ArchiveFlags {
  cacheDir?: string;
  mirror?: string;
  stallTimeout?: number;
}

export const archiveOptions = (): Option[] => [
  parsed('--cache-dir <folder>', 'where downloads are kept (default: bgptrace in the XDG cache folder)', parseName),
  new Option('--mirror <url>', "an address that replaces the archive's"),
  parsed('--stall-timeout <length>', 'silence after which a download is cut and resumed (default: 30s)', parseTimeout),
];

function parseTimeout(text: string): number {
  const seconds = parseDuration(text);
  if (seconds < 1) throw new UsageError('it must be 1s or more');
  return seconds;
}
