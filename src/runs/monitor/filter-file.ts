import { rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { birdConfig } from '../../features/path-filter/export/bird.js';
import { frrConfig } from '../../features/path-filter/export/frr.js';
import { learnedNow } from '../../features/path-filter/live/learned.js';
import type { LiveFilter } from '../../features/path-filter/live/live-filter.js';
import { runReload } from './reload.js';

export interface FilterFileOptions {
  path: string;
  format: 'bird' | 'frr';
  reload: string | undefined;
  /** The least time between two writes, in seconds. */
  every: number;
  warn(message: string): void;
}

const RELOAD_SECONDS = 60;
/** How long a stopping monitor lets a reload go on. The next run loads the filter in any case. */
const CLOSING_MS = 2000;

/** Keeps a router's filter file as the live filter is, and has the router load it. */
export class FilterFile {
  readonly counts = { loaded: 0, failed: 0 };
  private loaded: { revision: number; text?: string } = { revision: 0 };
  private due = Number.NEGATIVE_INFINITY;
  private readonly cutting = new AbortController();
  private writing: Promise<void> | undefined;

  constructor(
    private readonly filter: LiveFilter,
    private readonly options: FilterFileOptions,
  ) {}

  /** Starts a write if the filter has changed and the last write is long enough ago. A failed one is tried again. */
  update(elapsed: number): void {
    const { revision } = this.filter;
    const { format, every, path, warn } = this.options;
    if (this.writing || elapsed < this.due || revision === this.loaded.revision) return;
    const text = (format === 'bird' ? birdConfig : frrConfig)(learnedNow(this.filter));
    if (text === this.loaded.text) {
      this.loaded.revision = revision;
      return;
    }
    this.due = elapsed + Math.max(every, 1);
    this.writing = this.load(text)
      .then(() => {
        this.counts.loaded++;
        this.loaded = { revision, text };
      })
      .catch((error: unknown) => {
        this.counts.failed++;
        this.loaded = { revision: 0 };
        warn(`the filter in ${path} is not up to date, and will be tried again: ${messageOf(error)}`);
      })
      .finally(() => {
        this.writing = undefined;
      });
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.cutting.abort(), CLOSING_MS);
    await this.writing;
    clearTimeout(timer);
  }

  private async load(text: string): Promise<void> {
    const { path, reload } = this.options;
    // A router that includes `*.conf` must not find the draft.
    const draft = join(dirname(path), `.${basename(path)}.tmp`);
    try {
      await writeFile(draft, text, { flush: true });
      await rename(draft, path);
    } finally {
      await rm(draft, { force: true });
    }
    if (reload !== undefined) await runReload(reload, RELOAD_SECONDS, this.cutting.signal);
  }
}
