import { statSync } from 'node:fs';
import { UsageError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import type { FetchResult } from '../options.js';
import { Archive, type ArchiveFile, type ArchiveOptions, type RemoteFile } from './archive.js';
import { parseCollector } from './layout.js';

export interface FetchOptions extends ArchiveOptions {
  /** Either URLs, or collectors with `start` and `end` in epoch seconds. */
  urls?: string[];
  collectors?: string[];
  start?: number;
  end?: number;
  /** Only read the listings. */
  dryRun?: boolean;
  onFile?: (done: number, total: number) => void;
}

/** Downloads into the cache what an analysis with the same options would read. */
export async function fetchArchives(options: FetchOptions): Promise<FetchResult> {
  const { urls = [], collectors = [], start, end, dryRun, onFile, onWarning } = options;
  const byRange = collectors.length > 0 && start !== undefined && end !== undefined;
  if (urls.length > 0 ? collectors.length > 0 || (start ?? end) !== undefined : !byRange) {
    throw new UsageError('give either URLs, or --collector with --start and --end or --duration');
  }
  const archive = new Archive(options);
  const result: FetchResult = { files: [], missing: 0 };
  const miss = (message: string): void => {
    result.missing++;
    onWarning?.(message);
  };
  try {
    let wanted: (RemoteFile & Partial<ArchiveFile>)[] = archive.urls(urls);
    for (const name of new Set(collectors.map(parseCollector))) {
      const { files, gaps } = await archive.plan(name, start ?? 0, end ?? 0);
      wanted = wanted.concat(files);
      for (const gap of gaps) {
        miss(`the archive has no updates of ${name} from ${formatTime(gap.start)} to ${formatTime(gap.end)}`);
      }
    }
    // Looked up first, since downloads run ahead of the loop.
    const before = wanted.map((file) => identityOf(file.cached()));
    for (const [i, file] of wanted.entries()) {
      const path = dryRun ? file.cached() : await file.local();
      const present = identityOf(path) === before[i] ? 'cached' : 'downloaded';
      const status = path !== undefined ? present : dryRun ? 'wanted' : 'missing';
      if (status === 'missing') miss(`${file.name} is not on the server`);
      result.files.push({
        collector: file.collector ?? null,
        kind: file.kind ?? null,
        time: file.start === undefined ? null : formatTime(file.start),
        status,
        bytes: path === undefined ? (file.size ?? null) : statSync(path).size,
        url: file.name,
        path: path ?? null,
      });
      onFile?.(i + 1, wanted.length);
    }
    return result;
  } finally {
    await archive.close();
  }
}

/** Changes when a new version replaces a cached file. */
function identityOf(path: string | undefined): number | undefined {
  return path === undefined ? undefined : statSync(path).mtimeMs;
}
