import { existsSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BgptraceError, messageOf } from '../base/errors.js';
import { companionPath, type Folder, placesOf } from './companions.js';
import { makeFolder, moveFile, namesIn } from './disk.js';
import { addMark, hasOnlyMarks, leaveUnclaimed, markedAs, settleMark, UNCLAIMED, unclaimedIn } from './marks.js';
import { dataIn, type Identity, identityOf, missingFiles, namedFiles, namedTest, strangersIn } from './ownership.js';
import type { Database } from './sqlite.js';

/** For a database that is being made without a `Writer`, and that nobody else can see yet. */
export function markNewFolder(db: Database, kind: Folder): void {
  const [path, { mark }] = [companionPath(db.name, kind), identityOf(db) as Identity];
  if (!existsSync(path)) return;
  addMark(path, mark);
  settleMark(path, mark, []);
}

/** A writer's folder of checkpoints or of segments. No other code removes a file from one. */
export class OwnedFolder {
  private readonly path: string;
  private readonly besideLinks: string[];
  /** The database names files in it, and it was not there. */
  private readonly wasMissing: boolean;
  private knownMissing = new Set<string>();

  constructor(
    private readonly db: Database,
    readonly kind: Folder,
    private readonly warn: (message: string) => void,
  ) {
    [this.path, ...this.besideLinks] = placesOf(db.name, kind);
    this.wasMissing = !existsSync(this.path) && namedFiles(db, kind).length > 0;
  }

  hasMark(mark: string): boolean {
    return markedAs(this.path, mark) === 'own';
  }

  /** Only after `checkFolders` has allowed it. */
  claim(mark: string): void {
    const { db, kind, path } = this;
    this.writing(() => {
      this.gather();
      if (this.hasMark(mark)) return;
      const strangers = strangersIn(db, kind);
      if (strangers.length > 0) {
        leaveUnclaimed(path, strangers);
        this.warn(
          `${path} has files that ${db.name} does not name, from a killed run or another copy of it; they stay, and ` +
            `${join(path, UNCLAIMED)} lists them: delete them unless another copy of the database needs them`,
        );
      }
      addMark(path, mark);
    });
  }

  /** Call before the commit that stores this mark. */
  prepare(mark: string): void {
    this.writing(() => addMark(this.path, mark));
  }

  /** Removes the files that neither the last commit nor the open transaction names, and that no reader needs. */
  sweep(mark: string, committed: string[] = []): void {
    const { db, kind, path } = this;
    const files = dataIn(path, kind);
    const [isNamed, unclaimed] = [namedTest([...committed, ...namedFiles(db, kind)]), unclaimedIn(path)];
    this.writing(() => {
      const needed = settleMark(path, mark, files);
      for (const file of files)
        if (!isNamed(file) && !unclaimed.has(file) && !needed.has(file)) rmSync(join(path, file), { force: true });
    });
    // A checkpoint that is missing stops the run when it is needed.
    if (kind === 'history') this.warnOfMissing();
  }

  removeIfEmpty(): void {
    if (namesIn(this.path).length > 0 && hasOnlyMarks(this.path)) rmSync(this.path, { recursive: true });
  }

  /** An empty folder would be in the way of the lost one, if the user finds that. */
  close(): void {
    if (this.wasMissing) this.removeIfEmpty();
  }

  /** Brings in the files that an earlier release put beside a link to the database. */
  private gather(): void {
    const { db, kind, path } = this;
    for (const place of this.besideLinks) {
      const isNamed = namedTest(namedFiles(db, kind));
      const files = dataIn(place, kind).filter((file) => isNamed(file) && !existsSync(join(path, file)));
      if (files.length === 0) continue;
      makeFolder(path);
      for (const file of files) moveFile(join(place, file), join(path, file));
      try {
        rmdirSync(place);
      } catch {
        // It holds files that are not provably this database's.
      }
      this.warn(`the files of ${db.name} in ${place} were moved to ${path}, beside the file that the link leads to`);
    }
  }

  private warnOfMissing(): void {
    const missing = missingFiles(this.db, this.kind);
    if (missing.every((file) => this.knownMissing.has(file))) return;
    this.knownMissing = new Set(missing);
    const what = missing.length === 1 ? missing[0] : `${missing.length} files, such as ${missing[0]}`;
    this.warn(
      `the history of ${this.db.name} lacks ${what}; new input is kept, but questions that need the lost part fail, ` +
        `those about later tables too; if you have a copy, put its files into ${this.path}`,
    );
  }

  private writing(work: () => void): void {
    try {
      work();
    } catch (cause) {
      if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
      const message =
        `cannot write in ${this.path} (${messageOf(cause).split(',')[0]}); ` +
        'check that folder and the free disk space, and run the same command again';
      throw new BgptraceError(message, { code: 'cannot_write', cause });
    }
  }
}
