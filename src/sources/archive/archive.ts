import { existsSync } from 'node:fs';
import { BgptraceError, UsageError } from '../../base/errors.js';
import { DAY, formatDuration, formatTime } from '../../base/time.js';
import { Cache, defaultCacheDir } from './cache.js';
import { Catalog } from './catalog.js';
import { type Connection, distrust, download } from './download.js';
import { DownloadQueue } from './download-queue.js';
import { Http } from './http.js';
import { type FileKind, parseCollector, parseUrl } from './layout.js';
import type { ListedFile } from './listing.js';
import { RIB_SEARCH, type Span, selectFiles } from './select.js';

export interface ArchiveOptions {
  /** By default `bgptrace` in the XDG cache folder. */
  cacheDir?: string;
  /** An address that replaces that of both archives. */
  mirror?: string;
  /** Seconds of silence after which a download is cut and resumed. */
  stallTimeout?: number;
  /** Seconds before the first retry. */
  retryDelay?: number;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

export interface RemoteFile {
  /** Its URL. */
  name: string;
  /** In bytes, as the listing rounds it. */
  size?: number;
  /** Its path in the cache, if it is there now. */
  cached(): string | undefined;
  /**
   * Its path in the cache, once downloaded; undefined if the server lacks it. Nothing is downloaded before the
   * first call, and each call starts the files that follow this one in its list.
   */
  local(): Promise<string | undefined>;
  /** Has the next run download it again, since what was served is damaged. */
  distrust(): Promise<void>;
}

/** `start` and `end` are what the names say the file spans; they are equal for a RIB dump. */
export interface ArchiveFile extends RemoteFile, Span {
  collector: string;
  kind: FileKind;
}

export interface CollectorPlan {
  collector: string;
  /** The RIB dump, if there is one, and then the update files in order. */
  files: ArchiveFile[];
  /** Spans for which the archive lists no update file. */
  gaps: Span[];
}

const CONNECTIONS = 3;
const FILES_AHEAD = 24;

/** The RIPE RIS and RouteViews archives, and any other URL, through the cache. Close it when done. */
export class Archive {
  private readonly stop = new AbortController();
  private readonly signal: AbortSignal;
  private readonly connection: Connection;
  private readonly catalog: Catalog;
  private readonly queue: DownloadQueue<string | undefined>;

  constructor(options: ArchiveOptions = {}) {
    const { stallTimeout = 30, retryDelay = 1, onWarning: warn = (): void => {} } = options;
    const signal = AbortSignal.any([this.stop.signal, ...(options.signal ? [options.signal] : [])]);
    this.signal = signal;
    const cache = new Cache(options.cacheDir ?? defaultCacheDir());
    this.connection = { cache, warn, http: new Http({ stallTimeout, retryDelay, signal, warn }) };
    this.catalog = new Catalog(this.connection, options.mirror === undefined ? undefined : parseUrl(options.mirror));
    this.queue = new DownloadQueue(CONNECTIONS, async (url) => {
      signal.throwIfAborted();
      return this.explained(download(new URL(url), this.connection));
    });
  }

  /** The files that an analysis of one collector from `start` to `end` (exclusive) needs. */
  async plan(name: string, start: number, end: number): Promise<CollectorPlan> {
    const collector = parseCollector(name);
    const range = `from ${formatTime(start)} to ${formatTime(end)}`;
    if (!(start < end)) throw new UsageError(`the range ${range} is empty; the end must come after the start`);
    const { rib, updates, gaps } = await this.explained(selectFiles(this.catalog, collector, { start, end }));
    if (!updates.some(({ until }) => until > start)) {
      throw new BgptraceError(`the archive has no updates of ${collector} ${range}; check the name and the dates`, {
        code: 'not_found',
      });
    }
    this.checkRib(collector, start, rib?.time);
    const chosen = rib ? [{ ...rib, until: rib.time }, ...updates] : updates;
    const files = this.remote(chosen.map(({ url }) => url)).map((file, i): ArchiveFile => {
      const { size, time, until } = chosen[i];
      return { ...file, collector, kind: rib && i === 0 ? 'rib' : 'updates', size, start: time, end: until };
    });
    return { collector, files, gaps };
  }

  /** The files in a folder's listing whose names have this form. */
  list(folder: URL, form: RegExp): Promise<ListedFile[]> {
    return this.explained(this.catalog.listFolder(folder, form));
  }

  /** Plain URLs, to be read in this order. */
  urls(urls: string[]): RemoteFile[] {
    return this.remote(urls.map(parseUrl));
  }

  /** Stops the downloads. What has arrived of each is kept for the next run. */
  async close(): Promise<void> {
    this.stop.abort();
    await this.queue.settled();
    await this.connection.http.close();
  }

  private remote(urls: URL[]): RemoteFile[] {
    const names = urls.map(({ href }) => href);
    return urls.map((url, i) => ({
      name: url.href,
      cached: () => [this.connection.cache.pathOf(url)].find((path) => existsSync(path)),
      local: () => this.queue.get(url.href, names.slice(i + 1, i + 1 + FILES_AHEAD)),
      distrust: () => distrust(url, this.connection.cache),
    }));
  }

  private checkRib(collector: string, start: number, time: number | undefined): void {
    const { warn } = this.connection;
    if (time === undefined) {
      const searched = `in the ${RIB_SEARCH / DAY} days up to ${formatTime(start)}`;
      warn(`${collector} has no RIB dump ${searched}, so the first announcement of each route counts as unknown`);
    } else if (start - time > DAY) {
      const lead = formatDuration(start - time, 2);
      warn(`${collector}'s last RIB dump is ${lead} before the start; all updates since are read to catch up`);
    }
  }

  private async explained<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      this.signal.throwIfAborted();
      throw this.connection.cache.explain(error);
    }
  }
}
