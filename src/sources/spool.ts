/** Where tar and zip files are unpacked, and how much they may unpack to. */
import { randomUUID } from 'node:crypto';
import { statfsSync, unlinkSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BgptraceError } from '../base/errors.js';
import { readOpenFile } from './read-file.js';

/** The bundles of a run may unpack to this much, and to so many times their own size. Real traces shrink far less. */
const ALWAYS_ALLOWED = 256 << 20;
const GREATEST_RATIO = 200;
/** What a member counts for besides its bytes, so that empty ones have a limit too. */
const BYTES_FOR_NAME = 4096;
/** We leave others this much of the disk, or on a small disk this share. */
const LEFT_FREE = 1 << 30;
const SHARE_LEFT_FREE = 0.05;

export function cannotUnpack(bundle: string, why: string): BgptraceError {
  const message = `cannot unpack ${bundle} into ${tmpdir()} (${why}); set TMPDIR to a folder with room for it`;
  return new BgptraceError(message, { code: 'cannot_write' });
}

/** The system frees a file that has no name when its process ends, however that happens. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `bgptrace-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

function requireRoom(bundle: string, bytes: number): void {
  const { bsize, blocks, bavail } = statfsSync(tmpdir());
  const room = Math.max(0, bsize * bavail - Math.min(LEFT_FREE, bsize * blocks * SHARE_LEFT_FREE));
  // Some network file systems state no size.
  if (blocks > 0 && bytes > room) throw cannotUnpack(bundle, 'that would leave the disk nearly full');
}

/** The members of all the bundles of a run, one after another in one temporary file. Close it when done. */
export class Spool {
  private file: Promise<FileHandle> | undefined;
  private end = 0;
  /** Bytes that the bundles may still unpack to. */
  private allowed = ALWAYS_ALLOWED;

  /** More bytes of a bundle, as it is stored, have been read. */
  countPacked(bytes: number): void {
    this.allowed += GREATEST_RATIO * bytes;
  }

  countName(bundle: string): void {
    this.spend(bundle, BYTES_FOR_NAME);
  }

  /** Refuses at once what would be refused on the way. */
  expect(bundle: string, bytes: number): void {
    if (bytes > this.allowed) {
      const message =
        `${bundle} unpacks to over ${GREATEST_RATIO} times its own size; ` +
        'if you trust it, unpack it yourself and name the folder';
      throw new BgptraceError(message, { code: 'limit' });
    }
    requireRoom(bundle, bytes);
  }

  /** Saves a member, which has no more bytes than it states. Several may be added at once. */
  async add(
    bundle: string,
    statedSize: number,
    bytes: AsyncIterable<Buffer>,
    signal?: AbortSignal,
  ): Promise<{ size: number; generate(): AsyncGenerator<Buffer> }> {
    this.countName(bundle);
    requireRoom(bundle, statedSize);
    const start = this.end;
    this.end += statedSize;
    this.file ??= namelessFile();
    const file = await this.file;
    const size = await this.write(bundle, bytes, file, start, signal);
    return { size, generate: () => readOpenFile(file, start, size) };
  }

  /** Saves bytes that are needed only for a while. Closing the file frees them. */
  async copy(bundle: string, bytes: AsyncIterable<Buffer>): Promise<FileHandle> {
    const file = await namelessFile();
    await this.write(bundle, bytes, file, 0).catch(async (error: unknown) => {
      await file.close();
      throw error;
    });
    return file;
  }

  async close(): Promise<void> {
    await (await this.file?.catch(() => undefined))?.close();
  }

  private spend(bundle: string, bytes: number): void {
    this.expect(bundle, bytes);
    this.allowed -= bytes;
  }

  private async write(
    bundle: string,
    bytes: AsyncIterable<Buffer>,
    file: FileHandle,
    start: number,
    signal?: AbortSignal,
  ): Promise<number> {
    let at = start;
    for await (const chunk of bytes) {
      signal?.throwIfAborted();
      this.spend(bundle, chunk.length);
      for (const from = at; at < from + chunk.length; )
        at += (await file.write(chunk, at - from, null, at)).bytesWritten;
    }
    return at - start;
  }
}
