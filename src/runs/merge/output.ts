/** A database that appears under its name whole or not at all, and never in place of another. */

import { randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  linkSync,
  openSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { historyFolder } from '../../features/history/format/layout.js';
import { explainStoreError } from '../../store/database.js';

export function checkOutput(path: string): void {
  // SQLite would apply a log that an earlier database left behind to the new one.
  const taken = [path, `${path}-wal`, `${path}-journal`, historyFolder(path)].find((name) => existsSync(name));
  if (taken)
    throw new BgptraceError(`${taken} exists, and was left untouched; merge into a new file, or remove it`, {
      code: 'cannot_write',
    });
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new BgptraceError(`cannot write ${path} (${messageOf(error)}); check its folder`, { code: 'cannot_write' });
  }
}

/** Has `write` make the file under a passing name. False if another got to `path` first. */
export function publish(path: string, write: (draft: string) => void): boolean {
  const draft = `${path}.${randomUUID()}.part`;
  try {
    write(draft);
    const file = openSync(draft, 'r+');
    try {
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    return place(draft, path);
  } catch (error) {
    throw explainStoreError(path, error);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** A link, unlike a rename, fails if the name is taken. Not every file system has links. */
function place(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
  } catch {
    if (existsSync(path)) return false;
    renameSync(draft, path);
  }
  return true;
}
