/** What keeps the files of the history readable for a reader, whatever a writer joins or drops meanwhile. */
import { closeSync, openSync } from 'node:fs';
import { companionPath } from './companions.js';
import { lockMark, markPath } from './marks.js';
import { identityOf } from './ownership.js';
import { codeOf, type Database, inodeOf } from './sqlite.js';

/** Something open that all readers of this thread share, so that many questions need no more files than one. */
interface Shared {
  key: string;
  users: number;
  descriptor?: number;
  close(): void;
}

/** So many segments may be held open in folders that have no mark to lock. */
const MOST_PINNED = 2000;

const shared = new Map<string, Shared>();

function share(path: string, open: () => Pick<Shared, 'descriptor' | 'close'> | undefined): Shared | undefined {
  const key = inodeOf(path);
  if (key === undefined) return undefined;
  const known = shared.get(key);
  const opened = known ?? open();
  if (!opened) return undefined;
  const one = known ?? { ...opened, key, users: 0 };
  shared.set(key, one);
  one.users++;
  return one;
}

function giveBack(held: Map<string, Shared>, paths = [...held.keys()]): void {
  for (const path of paths) {
    const one = held.get(path) as Shared;
    held.delete(path);
    if (--one.users > 0) continue;
    shared.delete(one.key);
    one.close();
  }
}

/** For a program that takes a few rows of an iterator, and then forgets it. */
const forgotten = new FinalizationRegistry<Map<string, Shared>>((held) => giveBack(held));

export class Snapshot {
  /** By path. */
  private readonly held = new Map<string, Shared>();
  private readonly isLocked: boolean;
  private users = 1;

  constructor(mark: string | undefined) {
    const lock =
      mark !== undefined &&
      share(mark, () => {
        const file = lockMark(mark);
        return file && { close: () => file.close() };
      });
    if (lock) this.held.set(mark, lock);
    this.isLocked = Boolean(lock);
    forgotten.register(this, this.held);
  }

  /**
   * A folder from an earlier release has no mark to lock. Its segments are held open instead, since an open file
   * outlives its name. Those that come first in `paths` are preferred, if there are too many.
   */
  pin(paths: string[]): void {
    for (const path of this.isLocked ? [] : paths.filter((each) => !this.held.has(each))) {
      if (shared.size >= MOST_PINNED) return;
      try {
        const one = share(path, () => {
          const descriptor = openSync(path, 'r');
          return { descriptor, close: () => closeSync(descriptor) };
        });
        if (one) this.held.set(path, one);
      } catch (error) {
        // Any other fault is told to whoever reads that segment.
        if (!['EMFILE', 'ENFILE'].includes(codeOf(error))) continue;
        // The rest of the program needs files too.
        giveBack(this.held, [...this.held.keys()].slice(this.held.size / 2));
        return;
      }
    }
  }

  descriptorOf(path: string): number | undefined {
    return this.held.get(path)?.descriptor;
  }

  /** Makes it last until the returned function has been called too. */
  retain(): () => void {
    this.users++;
    return () => this.close();
  }

  close(): void {
    if (--this.users === 0) giveBack(this.held);
  }
}

type Reader = Database & { snapshot?: Snapshot };

/** Undefined for a writer, from which nobody can take a file. */
export const snapshotOf = (db: Database): Snapshot | undefined => (db as Reader).snapshot;

/**
 * Begins a transaction that only reads. The mark is locked first: if it is still the database's after that, then the
 * writer has yet to make the commit after which it looks for the lock.
 */
export function beginSnapshot(db: Reader): Snapshot {
  const folder = companionPath(db.name, 'history');
  for (;;) {
    const mark = identityOf(db)?.mark;
    const snapshot = new Snapshot(mark && markPath(folder, mark));
    try {
      db.exec('BEGIN');
      if (identityOf(db)?.mark === mark) return Object.assign(db, { snapshot }).snapshot;
      db.exec('ROLLBACK');
    } finally {
      if (db.snapshot !== snapshot) snapshot.close();
    }
  }
}
