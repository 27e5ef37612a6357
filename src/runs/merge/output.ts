/** A database that appears under its name whole or not at all, and never in place of another. */

import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { companionPath, pathsOf, realFile } from '../../store/companions.js';
import { explainStoreError } from '../../store/database.js';
import { syncFile, syncFolder } from '../../store/disk.js';
import { refuseLeftovers } from '../../store/ownership.js';

export function checkOutput(path: string): void {
  refuseLeftovers(path);
  const taken = pathsOf(path).find((name) => existsSync(name));
  if (taken)
    throw new BgptraceError(`${taken} exists, and was left untouched; merge into a new file, or remove it`, {
      code: 'cannot_write',
    });
  try {
    accessSync(dirname(realFile(path)), constants.W_OK);
  } catch (error) {
    throw new BgptraceError(`cannot write ${path} (${messageOf(error)}); check its folder`, { code: 'cannot_write' });
  }
}

/** Has `write` make the file, and its history if it has one, under a passing name. False if another got to `path` first. */
export function publish(path: string, write: (draft: string) => void): boolean {
  const file = realFile(path);
  const draft = `${file}.${randomUUID()}.part`;
  const [draftFolder, folder] = [draft, file].map((name) => companionPath(name, 'history'));
  try {
    write(draft);
    syncFile(draft);
    const hasFolder = existsSync(draftFolder);
    if (existsSync(file) || (hasFolder && existsSync(folder))) return false;
    if (hasFolder) renameSync(draftFolder, folder);
    const isPlaced = place(draft, file);
    if (hasFolder && !isPlaced) renameSync(folder, draftFolder);
    syncFolder(dirname(file));
    return isPlaced;
  } catch (error) {
    throw explainStoreError(path, error);
  } finally {
    for (const name of [draft, draftFolder]) rmSync(name, { recursive: true, force: true });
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
