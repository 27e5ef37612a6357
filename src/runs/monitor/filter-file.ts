import { spawn } from 'node:child_process';
import { rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { birdConfig } from '../../features/path-filter/export/bird.js';
import { frrConfig } from '../../features/path-filter/export/frr.js';
import { learnedNow } from '../../features/path-filter/live/learned.js';
import type { LiveFilter } from '../../features/path-filter/live/live-filter.js';

export interface FilterFileOptions {
  path: string;
  format: 'bird' | 'frr';
  reload: string | undefined;
  /** The least time between two writes, in seconds. */
  every: number;
  warn(message: string): void;
}

const RELOAD_SECONDS = 60;
const OUTPUT_QUOTED = 300;

/** Keeps a router's filter file as the live filter is, and has the router load it. */
export class FilterFile {
  readonly counts = { loaded: 0, failed: 0 };
  private loaded: { revision: number; text?: string } = { revision: 0 };
  private due = 0;
  private writing: Promise<void> | undefined;

  constructor(
    private readonly filter: LiveFilter,
    private readonly options: FilterFileOptions,
  ) {}

  /** Starts a write if the filter has changed and the last write is long enough ago. A failed one is tried again. */
  update(now: number): void {
    const { revision } = this.filter;
    const { format, every, path, warn } = this.options;
    if (this.writing || now < this.due || revision === this.loaded.revision) return;
    const text = (format === 'bird' ? birdConfig : frrConfig)(learnedNow(this.filter));
    if (text === this.loaded.text) {
      this.loaded.revision = revision;
      return;
    }
    this.due = now + Math.max(every, 1);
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
    await this.writing;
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
    if (reload !== undefined) await run(reload);
  }
}

/** The command is the user's own, and nothing from a feed is added to it. It is never quoted: it may hold a secret. */
function run(command: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const limits = { timeout: RELOAD_SECONDS * 1000, killSignal: 'SIGKILL' } as const;
    const child = spawn(command, { shell: true, stdio: ['ignore', 'pipe', 'pipe'], ...limits });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (bytes) => {
        output = (output + bytes).slice(-OUTPUT_QUOTED);
      });
    }
    // What the command leaves running may hold its output open.
    const release = (): void => {
      child.stdout.destroy();
      child.stderr.destroy();
    };
    child.on('error', reject).on('exit', () => setTimeout(release, 1000).unref());
    child.on('close', (status) => {
      const how = status === null ? `was killed, or took over ${RELOAD_SECONDS} s` : `exited with status ${status}`;
      if (status === 0) resolve();
      else
        reject(new Error(`the reload command ${how}: ${output.trim().replace(/\s+/g, ' ') || 'it printed nothing'}`));
    });
  });
}
