/** The folder of checkpoint files. It lies beside the database, which thus stays small enough to send. */
import { closeSync, existsSync, fstatSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { BgptraceError } from '../../base/errors.js';
import { companionPath } from '../companions.js';
import { makeFolder } from '../disk.js';

const LARGEST_READ = 1 << 30;

const folderOf = (database: string): string => companionPath(database, 'checkpoint');

export const firstLine = (format: number): Buffer => Buffer.from(`bgptrace checkpoint ${format}\n`);

/** Writes the pieces at once. The promise settles when they are on the disk. The commit syncs the folder. */
export function writeCheckpointFile(database: string, name: string, pieces: Iterable<Uint8Array>): Promise<void> {
  makeFolder(folderOf(database));
  const path = join(folderOf(database), name);
  const file = openSync(path, 'wx');
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } catch (error) {
    rmSync(path);
    throw error;
  } finally {
    closeSync(file);
  }
  const durable = sync(path);
  durable.catch(() => {});
  return durable;
}

async function sync(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

/** One file of a checkpoint, to read. Close it when done. */
export class CheckpointFile {
  readonly size: number;
  /** What its first line says, and where that ends. */
  readonly format: number;
  readonly start = firstLine(1).length;
  private readonly path: string;
  private readonly file: number;

  constructor(
    private readonly database: string,
    name: string,
  ) {
    this.path = join(folderOf(database), name);
    if (!existsSync(this.path)) throw this.unusable('is missing');
    this.file = openSync(this.path, 'r');
    this.size = fstatSync(this.file).size;
    const line = this.bytes(0, Math.min(this.start, this.size)).toString();
    this.format = Number(/^bgptrace checkpoint (\d)\n/.exec(line)?.[1]);
  }

  bytes(at: number, length: number): Buffer {
    if (at + length > this.size) throw this.unusable('is cut short');
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length; )
      done += readSync(this.file, bytes, done, Math.min(length - done, LARGEST_READ), at + done);
    return bytes;
  }

  unusable(why: string): BgptraceError {
    return new BgptraceError(
      `${this.database} cannot take more input, because its checkpoint ${this.path} ${why}; restore that file, or use a new --db`,
      { code: 'bad_checkpoint' },
    );
  }

  close(): void {
    closeSync(this.file);
  }
}
