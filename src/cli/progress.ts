import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import { formatDuration } from '../base/time.js';
import type { Progress } from '../engine/reading/run-log.js';
import { formatCount } from '../output/cells.js';

/** Short work needs no bar. */
const DELAY_MS = 500;
const STEPS = 1000;

/** A bar on stderr with the rate and the time left; nothing unless stderr is a terminal. Stop it when done. */
export class ProgressBar {
  private readonly began = performance.now();
  private bar: SingleBar | undefined;

  /** `share` is how much is done, from 0 to 1, if that is known; `count` is how many of `unit`. */
  update(share: number | undefined, count: number, unit: string): void {
    const seconds = (performance.now() - this.began) / 1000;
    if (!process.stderr.isTTY || seconds * 1000 < DELAY_MS) return;
    const left = share ? `, ${formatDuration((seconds * (1 - Math.min(share, 1))) / share, 2)} left` : '';
    const status = `${formatCount(Math.round(count))} ${unit}, ${formatCount(Math.round(count / seconds))} a second${left}`;
    if (!this.bar) {
      const { SingleBar, Presets }: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
      const format = share === undefined ? '{status}' : '{bar} {percentage}%  {status}';
      this.bar = new SingleBar(
        { format, barsize: 20, clearOnComplete: true, linewrap: true, fps: 5 },
        Presets.shades_classic,
      );
      this.bar.start(STEPS, 0, { status });
    }
    this.bar.update(Math.min(share ?? 0, 1) * STEPS, { status });
  }

  readonly reading = ({ bytes, totalBytes, updates }: Progress): void => {
    const share = totalBytes ? bytes / totalBytes : undefined;
    if (updates > 0) this.update(share, updates, 'updates');
    else this.update(share, bytes / 1000, 'kB');
  };

  stop(): void {
    this.bar?.stop();
  }
}
