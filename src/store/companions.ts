/** The names of the files and folders that lie beside a database, and belong to it. */
import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { BgptraceError } from '../base/errors.js';

export const FOLDERS = ['checkpoint', 'history'] as const;
export type Folder = (typeof FOLDERS)[number];
export type Companion = Folder | 'monitor';

/** What SQLite keeps beside a file that it writes, by what it adds to the name. They may hold committed data. */
export const LOGS = ['-wal', '-journal'];
const SQLITE_FILES = ['', ...LOGS, '-shm'];
/** A database and all that may lie beside it, by what each adds to the name. */
const ENDINGS = [...SQLITE_FILES, ...FOLDERS.map((name) => `.${name}`), ...SQLITE_FILES.map((end) => `.monitor${end}`)];
/** As many as Linux follows. */
const MOST_LINKS = 40;

/** The path with the links among its folders resolved, as far as those exist. */
function inRealFolder(path: string): string {
  try {
    return join(realpathSync.native(dirname(path)), basename(path));
  } catch {
    return path;
  }
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** The file that a name stands for, which need not exist yet, and then the symbolic links that lead to it. */
export function namesOf(path: string): string[] {
  const names = [path];
  while (isLink(names[0])) {
    if (names.length > MOST_LINKS) {
      throw new BgptraceError(`${path} is a symbolic link that leads in a circle; name the file itself`, {
        code: 'bad_database',
      });
    }
    const target = readlinkSync(names[0]);
    // `join` would cancel a `..` against a folder that may itself be a link.
    names.unshift(inRealFolder(isAbsolute(target) ? target : dirname(names[0]) + sep + target));
  }
  return names;
}

export const realFile = (path: string): string => namesOf(path)[0];

/** It lies beside the database's file, whatever link that was named by. */
export const companionPath = (database: string, companion: Companion): string => `${realFile(database)}.${companion}`;

/** Where a companion lies, and then where the releases before format 3 put it when they wrote through a link. */
export const placesOf = (database: string, companion: Companion): string[] =>
  namesOf(database).map((name) => `${name}.${companion}`);

/** Every name that a database may use, its own first. */
export const pathsOf = (database: string): string[] => ENDINGS.map((end) => realFile(database) + end);

/** Whether writing to `path` would write to a database, to a companion or into one. */
export function isPartOf(database: string, path: string): boolean {
  const target = inRealFolder(realFile(path));
  const parts = namesOf(database).flatMap((name) => ENDINGS.map((end) => inRealFolder(realFile(name + end))));
  return parts.some((part) => target === part || dirname(target) === part);
}

/** Whether a name in a folder of inputs looks like that of a database or a companion. */
export const isStoreName = (name: string): boolean => ENDINGS.some((end) => name.endsWith(end || '.db'));
