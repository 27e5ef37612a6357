import { createHash, randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { BgptraceError, messageOf } from '../../base/errors.js';

const PLAIN_NAME = /^\w[\w.-]{0,99}$/;

export function defaultCacheDir(env: NodeJS.ProcessEnv = process.env): string {
  // The XDG specification says to ignore a relative path.
  const base = env.XDG_CACHE_HOME;
  if (base && isAbsolute(base)) return join(base, 'bgptrace');
  // systemd lists the folders of a unit's CacheDirectory=. Such a service often has no home that it may write.
  const [ofService] = env.CACHE_DIRECTORY?.split(':') ?? [];
  return ofService && isAbsolute(ofService) ? ofService : join(homedir(), '.cache', 'bgptrace');
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

/** Where downloads are kept. A file appears under its name only when whole, so processes can share the folder. */
export class Cache {
  readonly folder: string;
  /** Holds what is still being written. No host's name starts with an underscore. */
  readonly unfinished: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
    this.unfinished = join(this.folder, '_unfinished');
  }

  /** The host's folder and then the URL's own path, if that is made of plain names; otherwise a digest. */
  pathOf(url: URL): string {
    const host = url.host.replace(/^\W|[^\w.-]/g, '-');
    const names = url.pathname.replace(/\/$/, '/index.html').split('/').slice(1);
    const plain = url.search === '' && names.every((name) => PLAIN_NAME.test(name));
    return join(this.folder, host, ...(plain ? names : [digest(url.href)]));
  }

  async write(path: string, text: string): Promise<void> {
    await mkdir(this.unfinished, { recursive: true });
    const draft = join(this.unfinished, randomUUID());
    await writeFile(draft, text, { flush: true });
    await this.publish(draft, path);
  }

  async publish(draft: string, path: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true });
    await rename(draft, path);
  }

  /** Rewords a failure of the file system for users. */
  explain(error: unknown): unknown {
    if (!(error instanceof Error && 'syscall' in error)) return error;
    const message = `cannot use the cache in ${this.folder}: ${messageOf(error)}; name another with --cache-dir or XDG_CACHE_HOME`;
    return new BgptraceError(message, { code: 'cannot_write', cause: error });
  }
}
