import { DAY, formatTime, HOUR, MINUTE } from '../../base/time.js';
import { storedCheckpoints } from '../../store/collectors.js';
import { withDatabase } from '../../store/database.js';
import { Writer } from '../../store/writer.js';
import type { AdmissionOptions } from '../analyze/admission.js';
import { type AnalyzeOptions, analyze } from '../analyze/analyze.js';
import { Passes } from '../analyze/passes.js';
import { TICK_MS } from './clock.js';
import { countedUntil, type MonitorContext } from './context.js';
import { FollowedFolder } from './followed-folder.js';
import type { Lookout } from './lookout.js';
import type { Metric } from './metrics.js';
import { survives } from './warnings.js';
import { WildFiles } from './wild-files.js';

const POLL_SECONDS = MINUTE;
/** A start that nothing was read from is taken for a wrong clock's if it is this old. */
const STALE_START = DAY;
/** Collectors write a file at least every 15 minutes, and a router's own may be hourly. */
const SILENT_AFTER = 2 * HOUR;

/** Reads an archive's or a folder's files as they appear. Each poll is one run of `analyze`, which admits the files. */
export class FileRun {
  private readonly wildFiles: WildFiles;
  private isUp = false;
  private heardAt: number;

  constructor(
    private readonly context: MonitorContext,
    private readonly lookout: Lookout,
  ) {
    this.heardAt = context.clock.elapsed();
    this.wildFiles = new WildFiles(context);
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
        () => this.context.clock.elapsed() - this.heardAt,
      ),
    ];
  }

  async run(): Promise<void> {
    const { settings, signal, clock, notice, warn } = this.context;
    const { follow, pollEvery = POLL_SECONDS } = settings;
    const { network } = this.lookout;
    const folder = follow === undefined ? undefined : new FollowedFolder(follow, this.context);
    notice(
      folder
        ? `Following ${follow}; a file is read once a later update file exists`
        : `Polling the archive of ${settings.collectors?.join(', ')}`,
    );
    this.loadTables();
    for (let due = clock.elapsed(); !signal.aborted; await clock.nextTick()) {
      clock.review();
      if (clock.elapsed() >= due) {
        due = clock.elapsed() + pollEvery;
        if (network) network.isReadingFiles = true;
        this.isUp = await survives(warn, () => (folder ? this.pollFolder(folder) : this.pollArchive()));
        // A poll that was stopped may have left one collector far behind another.
        if (network) network.isReadingFiles = signal.aborted;
      }
      if (network) network.inputs.fileTrouble = this.trouble;
      this.lookout.look(this.isUp);
    }
    this.lookout.look(false);
  }

  private get trouble(): string | undefined {
    if (!this.isUp) return 'cannot be read';
    return this.context.clock.elapsed() - this.heardAt > SILENT_AFTER ? 'has no new file' : undefined;
  }

  /** So that a network is judged by the stored tables before the next file comes. */
  private loadTables(): void {
    const live = this.lookout.network?.live;
    if (!live) return;
    const { db, warn, engine, settings } = this.context;
    const writer = new Writer(db, warn);
    try {
      const passes = new Passes(writer, { ...engine, features: [live.feature], start: undefined, end: undefined });
      const stored = [...storedCheckpoints(writer.db).keys()];
      const isOurs = (name: string): boolean => live.knows(name) || (settings.collectors?.includes(name) ?? false);
      for (const collector of stored.filter(isOurs)) passes.sinkFor(collector);
    } finally {
      writer.close();
    }
  }

  private async pollArchive(): Promise<void> {
    const end = this.context.clock.now();
    const start = this.archiveStart(end);
    if (end > start) await this.read({ start, end });
  }

  /** The first run on a database decides it, unless that run's clock turns out to have been wrong. */
  private archiveStart(now: number): number {
    const { journal, settings, db, warn } = this.context;
    const kept = new Map(journal.load<number>('run')).get('start');
    const isWrong = (time: number): boolean =>
      time > now
        ? countedUntil(db) < time
        : time < now - STALE_START && withDatabase(db, 'read', storedCheckpoints).size === 0;
    const start = kept === undefined || isWrong(kept) ? (settings.start ?? now) : kept;
    if (start === kept) return start;
    if (kept !== undefined)
      warn(
        `nothing was read from ${formatTime(kept)} on; guessing a wrong clock, counting starts at ${formatTime(start)}`,
      );
    journal.put('run', 'start', start);
    return start;
  }

  private async pollFolder(folder: FollowedFolder): Promise<void> {
    const { settings, warn, signal } = this.context;
    const ready = await folder.takeReady();
    const paths = ready.map(({ path }) => path);
    this.wildFiles.untils = new Map(ready.map(({ path, until }) => [path, until]));
    const read = (inputs: string[]): Promise<boolean> =>
      survives(warn, () => this.read({ inputs, start: settings.start }));
    // One bad file must not keep the others out.
    if (paths.length > 0 && !(await read(paths)) && paths.length > 1)
      for (const path of paths) if (!signal.aborted) await read([path]);
  }

  private async read(inputs: Pick<AnalyzeOptions, 'inputs' | 'start' | 'end'>): Promise<void> {
    const { lookout } = this;
    const { settings, engine, db, signal, warn, clock } = this.context;
    let lookedAt = performance.now();
    const onProgress = (): void => {
      if (performance.now() - lookedAt < TICK_MS) return;
      lookout.look(false);
      lookedAt = performance.now();
    };
    const own = {
      db,
      signal,
      jobs: 1,
      watchFile: undefined,
      map: undefined,
      network: undefined,
      onWarning: warn,
      onProgress,
    };
    const isLeftOut: AdmissionOptions['isLeftOut'] = (input, pace) => this.wildFiles.isWild(input, pace);
    const internal = {
      isLeftOut,
      isFollowing: true,
      features: lookout.features,
      watched: engine.watched,
      keep: settings.keep,
    };
    const result = await analyze({ ...settings, ...engine, ...inputs, ...own }, internal);
    if (result.inputs > 0) this.heardAt = clock.elapsed();
  }
}
