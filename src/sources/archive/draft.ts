import { randomBytes } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { copyFile, type FileHandle, mkdir, open, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type Cache, digest } from './cache.js';

/**
 * A download in progress. Each has a file of its own, named after its URL and the server's validator, and begins
 * as a copy of the longest other one: the start of a file is right whether its writer is alive or dead, so
 * processes need no locks.
 */
export class Draft {
  size = 0;
  /** The ETag or Last-Modified of the version that these bytes belong to; empty if the server gave none. */
  validator = '';
  private path = '';
  private file?: FileHandle;
  private readonly stem: string;

  constructor(
    private readonly cache: Cache,
    url: URL,
  ) {
    this.stem = digest(url.href);
  }

  async takeOver(): Promise<void> {
    await mkdir(this.cache.unfinished, { recursive: true });
    const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    const [longest] = (await this.all()).sort((a, b) => sizeOf(b) - sizeOf(a));
    if (longest === undefined) return;
    this.name(Buffer.from(longest.split('.').at(-2) ?? '', 'hex').toString('latin1'));
    await copyFile(longest, this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
    this.file = await open(this.path, 'a');
    this.size = (await this.file.stat()).size;
  }

  async restart(validator: string): Promise<void> {
    await this.close();
    if (this.path) await rm(this.path, { force: true });
    this.name(validator);
    this.file = await open(this.path, 'a');
    this.size = 0;
  }

  async append(chunk: Buffer): Promise<void> {
    await this.file?.appendFile(chunk);
    this.size += chunk.length;
  }

  async publish(path: string): Promise<void> {
    await this.file?.sync();
    await this.close();
    await this.cache.publish(this.path, path).catch((error: unknown) => {
      // Another process finished first, and cleared this draft away with its own.
      if (existsSync(this.path) || !existsSync(path)) throw error;
    });
    await Promise.allSettled((await this.all()).map((other) => rm(other)));
  }

  async close(): Promise<void> {
    await this.file?.close();
    this.file = undefined;
  }

  private name(validator: string): void {
    this.validator = validator;
    const parts = [this.stem, Buffer.from(validator, 'latin1').toString('hex'), randomBytes(6).toString('hex')];
    this.path = join(this.cache.unfinished, parts.join('.'));
  }

  private async all(): Promise<string[]> {
    const names = await readdir(this.cache.unfinished);
    return names.filter((name) => name.startsWith(`${this.stem}.`)).map((name) => join(this.cache.unfinished, name));
  }
}
