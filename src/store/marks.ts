/**
 * Each commit gives the database a new random mark, and each of its folders an empty file of that name. So a folder
 * proves that it belongs to this very state of this database, and not to a copy or to an older backup. Readers lock the
 * file, which tells a writer what they still need. The system ends such a lock when its process dies.
 */
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder, namesIn, syncFolder } from './disk.js';
import { codeOf, connect, type Database } from './sqlite.js';

const MARK = /^mark-[0-9a-f]+$/;
/** Lies beside a mark until its commit is done. */
const PENDING = '.pending';
/** Lies beside an earlier mark that a reader has locked, and lists the files of its time. */
const HELD = '.held';
/** Lists the files that were found in the folder, and that nothing proves to be the database's. They stay. */
export const UNCLAIMED = 'unclaimed.txt';

const markName = (mark: string): string => `mark-${mark}`;
const listIn = (path: string): string[] => (existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []);

function writeList(path: string, names: string[]): void {
  writeFileSync(`${path}.draft`, names.join('\n'), { flush: true });
  renameSync(`${path}.draft`, path);
}

/** Whose a folder is by its marks. It has `several` if the files of one folder were copied into another. */
export function markedAs(folder: string, mark: string): 'own' | 'other' | 'several' | 'none' {
  const names = new Set(namesIn(folder));
  const own = markName(mark);
  const inForce = [...names].filter((name) => MARK.test(name) && !names.has(name + HELD));
  if (!inForce.includes(own)) return inForce.length > 0 ? 'other' : 'none';
  const others = inForce.filter((name) => name !== own && !names.has(name + PENDING));
  // A run that was killed right after its commit has left the mark before as well.
  return others.length <= Number(names.has(own + PENDING)) ? 'own' : 'several';
}

/** Call before the commit that stores the mark. It also puts the names of all new files on the disk. */
export function addMark(folder: string, mark: string): void {
  const path = join(folder, markName(mark));
  makeFolder(folder);
  for (const file of [path + PENDING, path]) if (!existsSync(file)) writeFileSync(file, '');
  rmSync(path + HELD, { force: true });
  syncFolder(folder);
}

export const unclaimedIn = (folder: string): Set<string> => new Set(listIn(join(folder, UNCLAIMED)));

export function leaveUnclaimed(folder: string, files: string[]): void {
  writeList(join(folder, UNCLAIMED), [...unclaimedIn(folder), ...files]);
  syncFolder(folder);
}

/**
 * Call after the commit. Removes the earlier marks that no reader has locked, and returns the files that the readers
 * of the others may need. `files` are those in the folder now.
 */
export function settleMark(folder: string, mark: string, files: string[]): Set<string> {
  const own = markName(mark);
  const needed = new Set<string>();
  for (const name of namesIn(folder).filter((each) => MARK.test(each) && each !== own)) {
    const path = join(folder, name);
    if (isLocked(path)) {
      if (!existsSync(path + HELD)) writeList(path + HELD, files);
      for (const file of listIn(path + HELD)) needed.add(file);
    } else for (const end of ['', HELD, PENDING]) rmSync(path + end, { force: true });
  }
  rmSync(join(folder, own + PENDING), { force: true });
  return needed;
}

export const isMarked = (folder: string): boolean => namesIn(folder).some((name) => MARK.test(name));

export const hasOnlyMarks = (folder: string): boolean => namesIn(folder).every((name) => name.startsWith('mark-'));

export const markPath = (folder: string, mark: string): string => join(folder, markName(mark));

/** Node has no locks on files, but SQLite has, and takes an empty file for a database. Closing it ends the lock. */
function lock(path: string, kind: 'shared' | 'exclusive'): Database {
  const file = connect(path, { readonly: kind === 'shared', fileMustExist: true, timeout: 0 });
  try {
    return file.exec(
      kind === 'shared' ? 'BEGIN; PRAGMA user_version' : 'PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE',
    );
  } catch (error) {
    file.close();
    throw error;
  }
}

/** A reader's lock, which needs no right to write. Undefined if the mark is not there, or is being removed. */
export function lockMark(path: string): Database | undefined {
  try {
    return existsSync(path) ? lock(path, 'shared') : undefined;
  } catch (error) {
    if (codeOf(error).startsWith('SQLITE_')) return undefined;
    throw error;
  }
}

function isLocked(path: string): boolean {
  try {
    lock(path, 'exclusive').close();
    return false;
  } catch (error) {
    if (codeOf(error).startsWith('SQLITE_')) return codeOf(error).startsWith('SQLITE_BUSY');
    throw error;
  }
}
