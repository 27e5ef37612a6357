/**
 * A collector's state between runs. It lies beside the database, which thus stays small enough to send.
 * The file is a line that names its format, then values, each a length, a CRC-32 and V8's serialization.
 */
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { BgptraceError } from '../base/errors.js';

/** A release that changes what the classifier or a listener saves must change this, and read the old form too. */
const MAGIC = Buffer.from('bgptrace checkpoint 1\n');
const FRAME = 8;
const SUFFIX = '.state';

const folderOf = (database: string): string => `${database}.checkpoint`;

/** Writes the values at once. `durable` settles when they are on the disk. */
export function writeCheckpoint(database: string, values: Iterable<unknown>): { name: string; durable: Promise<void> } {
  mkdirSync(folderOf(database), { recursive: true });
  const name = randomUUID() + SUFFIX;
  const path = join(folderOf(database), name);
  const file = openSync(path, 'wx');
  try {
    writeFileSync(file, MAGIC);
    for (const value of values) {
      const bytes = serialize(value);
      const frame = Buffer.alloc(FRAME);
      frame.writeUInt32BE(bytes.length);
      frame.writeUInt32BE(crc32(bytes), 4);
      writeFileSync(file, frame);
      writeFileSync(file, bytes);
    }
  } catch (error) {
    rmSync(path);
    throw error;
  } finally {
    closeSync(file);
  }
  const durable = Promise.all([path, ...(process.platform === 'win32' ? [] : [folderOf(database)])].map(flush)).then(
    () => {},
  );
  durable.catch(() => {});
  return { name, durable };
}

async function flush(path: string): Promise<void> {
  const file = await open(path, path.endsWith(SUFFIX) ? 'r+' : 'r');
  await file.sync().finally(() => file.close());
}

export function* readCheckpoint(database: string, name: string): Generator<unknown> {
  const path = join(folderOf(database), name);
  const unusable = (why: string): Error =>
    new BgptraceError(
      `${database} cannot take more input, because its checkpoint ${path} ${why}; restore that file, or use a new --db`,
    );
  if (!existsSync(path)) throw unusable('is missing');
  const file = openSync(path, 'r');
  try {
    let left = fstatSync(file).size;
    const read = (size: number): Buffer => {
      if (size > left) throw unusable('is cut short');
      left -= size;
      const bytes = Buffer.allocUnsafeSlow(size);
      for (let at = 0; at < size; ) at += readSync(file, bytes, at, Math.min(size - at, 1 << 30), null);
      return bytes;
    };
    if (!read(MAGIC.length).equals(MAGIC)) throw unusable('is of another format');
    for (;;) {
      const frame = read(FRAME);
      const bytes = read(frame.readUInt32BE());
      if (crc32(bytes) !== frame.readUInt32BE(4)) throw unusable('is damaged');
      yield deserialize(bytes);
    }
  } finally {
    closeSync(file);
  }
}

/** Removes the checkpoints that the database no longer names, or never came to. */
export function pruneCheckpoints(database: string, keep: (string | null)[]): void {
  if (!existsSync(folderOf(database))) return;
  for (const name of readdirSync(folderOf(database))) {
    if (name.endsWith(SUFFIX) && !keep.includes(name)) rmSync(join(folderOf(database), name), { force: true });
  }
}
