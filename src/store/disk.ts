/** Changes to folders that outlast a power cut. */
import {
  closeSync,
  copyFileSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from './sqlite.js';

function sync(path: string, mode: string): void {
  const descriptor = openSync(path, mode);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export const syncFile = (path: string): void => sync(path, 'r+');

export function syncFolder(folder: string): void {
  if (process.platform !== 'win32') sync(folder, 'r');
}

export function makeFolder(folder: string): void {
  if (mkdirSync(folder, { recursive: true }) !== undefined) syncFolder(dirname(folder));
}

/** At every moment the file is whole in one of the two places, on two disks as well. */
export function moveFile(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    const draft = `${to}.draft`;
    copyFileSync(from, draft);
    syncFile(draft);
    renameSync(draft, to);
  }
  syncFolder(dirname(to));
  rmSync(from, { force: true });
}

/** None, if there is no such folder. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return [];
    throw error;
  }
}

export const hasBytes = (path: string): boolean => Boolean(statSync(path, { throwIfNoEntry: false })?.size);
