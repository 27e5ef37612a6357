import { readdirSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { BgptraceError, messageOf } from '../../base/errors.js';

const UNFINISHED = /\.(tmp|temp|part|partial|crdownload)$|~$/i;
const RIB_NAME = /rib|bview|table/i;
/** A date or epoch seconds, and the digits that follow it. */
const TIME_IN_NAME = /(\d{4}[-_.]?\d\d[-_.]?\d\d(?:[-_.:T]?\d\d){0,3})/;
const TIME_DIGITS = 14;

/** Sorts as the time in the name does; undefined if it has none. */
function stampOf(path: string): string | undefined {
  return TIME_IN_NAME.exec(basename(path))?.[1].replace(/\D/g, '').padEnd(TIME_DIGITS, '0');
}

/**
 * The files under a folder that are complete, oldest first: those for which a later file exists. A RIB dump is written
 * while the update file before it is still open, so it is no such later file.
 */
export function completeFiles(folder: string): { complete: string[]; undated: string[] } {
  let paths: string[];
  try {
    paths = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && !UNFINISHED.test(entry.name))
      .map((entry) => join(entry.parentPath, entry.name))
      .filter(
        (path) =>
          !relative(folder, path)
            .split(sep)
            .some((part) => part.startsWith('.')),
      );
  } catch (error) {
    throw new BgptraceError(`cannot list ${folder}: ${messageOf(error)}`, { code: 'unreadable_input' });
  }
  const dated = paths
    .map((path) => ({ path, stamp: stampOf(path) ?? '' }))
    .filter(({ stamp }) => stamp !== '')
    .sort((a, b) => a.stamp.localeCompare(b.stamp));
  const newest = dated.findLast(({ path }) => !RIB_NAME.test(basename(path))) ?? dated.at(-1);
  return {
    complete: dated.filter(({ stamp }) => newest && stamp < newest.stamp).map(({ path }) => path),
    undated: paths.filter((path) => stampOf(path) === undefined),
  };
}
