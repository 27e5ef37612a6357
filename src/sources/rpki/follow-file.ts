/** Follows a file of VRPs, or a URL. */
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { Thread } from '../../base/thread-pool.js';
import { MINUTE } from '../../base/time.js';
import { isUrl } from '../archive/layout.js';
import { type Fault, type FileSource, type Tell, USUAL_LIFETIME } from './news.js';
import type { Reading } from './read-worker.js';

const FILE_EVERY = 2;
const URL_EVERY = 10 * MINUTE;
/** CSV that is half written looks whole. So a change counts only when the file has rested for this long. */
const REST = 2;
/** Node's timers do not reach much further. */
const LONGEST_PAUSE_MS = 2 ** 31 - 1;
const PIPE = 'pipe';

/** Changes whenever the file does. A pipe can be read only once, so its mark does not. */
const markOf = (path: string): Promise<string> =>
  stat(path).then(
    (file) => (file.isFIFO() || file.isSocket() ? PIPE : `${file.ino} ${file.size} ${file.mtimeMs} ${file.ctimeMs}`),
    () => 'missing',
  );

export class FileFollower {
  private readonly every: number;
  private readonly lifetime: number;
  /** Of the text of the last good set. */
  private digest: string | undefined;
  /** Of the file as it was last read. */
  private mark: string | undefined;
  private isGood = false;

  constructor(
    private readonly source: FileSource,
    private readonly tell: Tell,
    private readonly signal: AbortSignal,
  ) {
    this.every = source.every ?? (isUrl(source.name) ? URL_EVERY : FILE_EVERY);
    this.lifetime = Math.max(USUAL_LIFETIME, 2 * this.every);
  }

  /** Runs until the signal. */
  async run(): Promise<void> {
    while (!this.signal.aborted) {
      if (isUrl(this.source.name)) this.report(await this.read());
      else await this.lookAtFile();
      await this.pause(this.every);
    }
  }

  private async lookAtFile(): Promise<void> {
    const { name } = this.source;
    const mark = this.mark === PIPE ? PIPE : await markOf(name);
    if (mark === this.mark) {
      if (this.isGood) this.tell({ lifetime: this.lifetime });
      return;
    }
    const isFirst = this.mark === undefined;
    const hasRested = async (): Promise<boolean> => isFirst || mark === (await markOf(name));
    if (!isFirst) await this.pause(Math.min(REST, this.every));
    if (!(await hasRested())) return;
    const reading = await this.read();
    if (!(await hasRested())) return;
    this.mark = mark;
    this.report(reading);
  }

  private report(reading: Reading | Fault): void {
    const { tell, lifetime } = this;
    this.isGood = !('fault' in reading);
    if ('fault' in reading) {
      tell(reading);
      return;
    }
    const { digest, bytes, warning } = reading;
    // A copy from the cache is better than no set at the start, but it confirms nothing.
    const mayBeCopy = warning !== undefined && (this.digest === undefined || !bytes);
    if (bytes || !mayBeCopy) tell({ bytes, lifetime });
    if (mayBeCopy) tell({ fault: warning });
    this.digest = digest;
  }

  private async read(): Promise<Reading | Fault> {
    const { source, signal } = this;
    const thread = new Thread<FileSource & { known?: string }, Reading>('sources/rpki/read-worker.js');
    const close = (): Promise<void> => thread.close();
    signal.addEventListener('abort', close);
    try {
      signal.throwIfAborted();
      return await thread.run({ ...source, known: this.digest });
    } catch (error) {
      if (error instanceof BgptraceError) return { fault: error.message, code: error.code };
      return { fault: `cannot read ${source.name}: ${messageOf(error)}` };
    } finally {
      signal.removeEventListener('abort', close);
      await close();
    }
  }

  private pause(seconds: number): Promise<void> {
    return sleep(Math.min(1000 * seconds, LONGEST_PAUSE_MS), undefined, { signal: this.signal }).catch(() => {});
  }
}
