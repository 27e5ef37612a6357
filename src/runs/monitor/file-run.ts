import { BgptraceError, type ErrorCode } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import { completeFiles } from '../../sources/live/folder.js';
import { type AnalyzeOptions, analyze } from '../analyze/analyze.js';
import { TICK_MS } from './clock.js';
import type { MonitorContext } from './context.js';
import type { Lookout } from './lookout.js';
import type { Metric } from './metrics.js';

const POLL_SECONDS = MINUTE;
/** Faults of one input, or of the way to it. The monitor outlives them. */
const INPUT_FAULTS: ErrorCode[] = ['network', 'unreadable_input', 'bad_input', 'refused_input', 'not_found', 'limit'];

/** Reads an archive's or a folder's files as they appear. Each poll is one run of `analyze`, which admits the files. */
export class FileRun {
  /** The folder's files that have been read or refused. */
  private done = new Set<string>();
  private isUp = false;
  private heardAt: number;

  constructor(
    private readonly context: MonitorContext,
    private readonly lookout: Lookout,
  ) {
    this.heardAt = context.now();
  }

  metrics(): Metric[] {
    const { follow, collectors = [] } = this.context.settings;
    const input = follow ?? collectors.join(',');
    const gauge = (name: string, help: string, value: () => number): Metric => ({
      name,
      help,
      label: 'input',
      read: () => ({ [input]: value() }),
    });
    return [
      gauge('bgptrace_input_up', 'Whether the last poll worked.', () => Number(this.isUp)),
      gauge(
        'bgptrace_input_age_seconds',
        'Time since its last file was read.',
        () => this.context.now() - this.heardAt,
      ),
    ];
  }

  async run(): Promise<void> {
    const { settings, signal, now, nextTick, notice } = this.context;
    const { follow, pollEvery = POLL_SECONDS } = settings;
    // A folder that is missing at the start is a mistake; later it may be a disk that will be back.
    if (follow !== undefined) completeFiles(follow);
    notice(
      follow === undefined
        ? `Polling the archive of ${settings.collectors?.join(', ')}`
        : `Following ${follow}; a file is read once a later update file exists`,
    );
    for (let due = 0; !signal.aborted; await nextTick()) {
      if (now() >= due) {
        due = now() + pollEvery;
        this.isUp = await this.survives(() => (follow === undefined ? this.pollArchive() : this.pollFolder(follow)));
      }
      this.lookout.look(this.isUp);
    }
    this.lookout.look(false);
  }

  private pollArchive(): Promise<void> {
    const { settings, now } = this.context;
    const start = this.lookout.remembered('start', settings.start ?? now());
    return now() > start ? this.read({ start, end: now() }) : Promise.resolve();
  }

  private async pollFolder(folder: string): Promise<void> {
    const { settings, warn, signal } = this.context;
    const { complete, undated } = completeFiles(folder);
    for (const path of undated) if (!this.done.has(path)) warn(`${path} has no time in its name, and is not read`);
    const fresh = complete.filter((path) => !this.done.has(path));
    const read = (inputs: string[]): Promise<boolean> =>
      this.survives(() => this.read({ inputs, start: settings.start }));
    // One bad file must not keep the others out.
    if (fresh.length > 0 && !(await read(fresh)) && fresh.length > 1)
      for (const path of fresh) if (!signal.aborted) await read([path]);
    this.done = new Set([...complete, ...undated]);
  }

  private async read(inputs: Pick<AnalyzeOptions, 'inputs' | 'start' | 'end'>): Promise<void> {
    const { lookout } = this;
    const { settings, engine, db, signal, warn, now } = this.context;
    let lookedAt = performance.now();
    const onProgress = (): void => {
      if (performance.now() - lookedAt < TICK_MS) return;
      lookout.look(false);
      lookedAt = performance.now();
    };
    const own = { db, signal, jobs: 1, watchFile: undefined, onWarning: warn, onProgress };
    const internal = { isFollowing: true, features: lookout.features, watched: engine.watched, keep: settings.keep };
    const result = await analyze({ ...settings, ...engine, ...inputs, ...own }, internal);
    if (result.inputs > 0) this.heardAt = now();
  }

  private async survives(work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (!(error instanceof BgptraceError) || !INPUT_FAULTS.includes(error.code)) throw error;
      this.context.warn(error.message);
      return false;
    }
  }
}
