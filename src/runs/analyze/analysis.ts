import { existsSync } from 'node:fs';
import { BgptraceError } from '../../base/errors.js';
import { formatDuration, formatTime } from '../../base/time.js';
import type { RunLog } from '../../engine/reading/run-log.js';
import { InputLog } from '../../formats/input-log.js';
import { Discard, type TraceSink } from '../../formats/sink.js';
import type { InputSet } from '../../sources/gather.js';
import type { Input, Survey } from '../../sources/input.js';
import { readSequence, type SequenceHooks } from '../../sources/sequence.js';
import { uncountedCollectors } from '../../store/collectors.js';
import { type Database, openDatabase, withDatabase } from '../../store/database.js';
import { finishedInputs, type InputFacts, inputLike, inputsReach, storeInput } from '../../store/inputs.js';
import { adoptSettings } from '../../store/settings.js';
import { WriterLock } from '../../store/writer-lock.js';
import { collectorOf, isCopy, OVERLAP, refuseOlder } from './admission.js';
import type { PassOptions } from './collector-pass.js';
import { Passes } from './passes.js';

export interface AnalysisOptions extends PassOptions {
  strict?: boolean;
  checkpointEvery?: number;
  signal?: AbortSignal;
}

const CHECKPOINT_SECONDS = 30;
/** By default, work goes on for at least this many times as long as the last checkpoint took. */
const WORK_PER_CHECKPOINT = 20;
const SKIPS_NAMED = 3;

/** One run of `analyze`: inputs into collectors' passes, and those into the database at each checkpoint. */
export class Analysis implements SequenceHooks {
  skipped = 0;
  private store: { db: Database; lock: WriterLock } | undefined;
  private opened: Passes | undefined;
  private checkpointDue = 0;

  constructor(
    private readonly path: string,
    private readonly options: AnalysisOptions,
    private readonly run: RunLog,
  ) {}

  get updates(): number {
    return this.opened?.updates ?? 0;
  }

  async read(inputs: InputSet): Promise<void> {
    const finished = existsSync(this.path) ? withDatabase(this.path, 'create', finishedInputs) : new Set();
    const reach = (collector: string): number => (existsSync(this.path) && inputsReach(this.db, collector).last) || 0;
    const groups = await inputs.gather((url) => finished.has(url) && ++this.skipped > 0, reach);
    this.run.expect(groups.flat());
    for (const { collector, start, end } of inputs.gaps) {
      this.run.missing++;
      this.run.warn(
        `the archive has no updates of ${collector} from ${formatTime(start)} to ${formatTime(end)}, which leaves a gap`,
      );
    }
    for (const group of groups) await this.refuseOlder(group);
    this.scheduleCheckpoint(0);
    for (const group of groups) {
      if (this.options.signal?.aborted) break;
      await readSequence(group, this.options.end ?? Number.POSITIVE_INFINITY, Math.max(1, inputs.jobs >> 1), this);
      await this.checkpoint();
    }
    if (this.skipped > SKIPS_NAMED || (this.skipped > 0 && this.run.inputs === 0)) {
      this.run.warn(`skipped ${this.skipped} of the inputs, which ${this.path} already holds`);
    }
    if (!this.options.signal?.aborted) this.warnOfEmptyRange();
  }

  close(): void {
    this.store?.lock.release();
    this.store?.db.close();
  }

  async begin(input: Input, survey: Survey | undefined): Promise<InputLog | undefined> {
    const { name, collector } = input.source;
    const sinkFor = (named: string): TraceSink => this.passes.sinkFor(named);
    const log = new InputLog(name, collector, sinkFor, this.options.strict);
    if (!survey) {
      if (this.options.strict) throw new BgptraceError(`${name} is not on the server; leave out --strict to read on`);
      this.run.miss(input);
      storeInput(this.db, { ...NO_FACTS, name, kind: 'missing' }, collector, log);
      return undefined;
    }
    const stored = survey.first && inputLike(this.db, survey.fingerprint);
    if (stored?.stopped_at === null) {
      if (!(await isCopy(input, stored))) {
        throw new BgptraceError(
          `${name} begins as ${stored.name} does but differs later, and would be counted twice; analyse only one of them into a new --db`,
        );
      }
      if (++this.skipped <= SKIPS_NAMED)
        this.run.warn(
          `skipped ${name}: ${this.path} already holds it${name === stored.name ? '' : `, as ${stored.name}`}`,
        );
      this.run.pass(input);
      return undefined;
    }
    this.run.begin(input);
    if (stored) {
      // An earlier run stopped in this input.
      const discard = new Discard();
      log.redirect(() => discard);
      if (stored.sha256 === null && stored.content_bytes !== null) await input.readBytes(log, stored.content_bytes);
      else await input.read(log, stored.stopped_at, async () => undefined);
      log.redirect(sinkFor);
    } else this.warnOfOverlap(input, survey);
    return log;
  }

  pace = async (): Promise<number | undefined> => {
    this.run.progress(this.updates);
    if (!this.options.signal?.aborted) return undefined;
    // Stopping between two seconds lets the next run find the very record.
    return this.passes.clock() + 1;
  };

  async end(input: Input, log: InputLog, stoppedAt: number | undefined): Promise<void> {
    const { format, first, fingerprint } = (await input.survey()) as Survey;
    log.endDump();
    const isWhole = stoppedAt === undefined || !(input.source.once || this.options.signal?.aborted);
    if (isWhole) await input.skipToEnd();
    const { stream, source } = input;
    const facts: InputFacts = {
      name: source.name,
      kind: first ? (first.isDump ? 'rib' : 'updates') : 'empty',
      format: format.name,
      compression: stream?.compression ?? null,
      bytes: isWhole ? (stream?.rawBytes ?? null) : null,
      sha256: isWhole ? (stream?.sha256() ?? null) : null,
      content_bytes: isWhole || input.isInterrupted ? input.contentBytes : null,
      fingerprint,
      stopped_at: stoppedAt ?? null,
    };
    storeInput(this.db, facts, source.collector, log);
    this.run.end(input, log);
  }

  async between(): Promise<boolean> {
    if (performance.now() >= this.checkpointDue) await this.checkpoint();
    return !this.options.signal?.aborted;
  }

  /** A server that goes down, or a file that is no trace, costs none of the work before it. */
  failing(): Promise<void> {
    return this.checkpoint();
  }

  /** Opened when first needed, so that a mistyped input leaves no file behind. */
  private get db(): Database {
    if (!this.store) {
      const db = openDatabase(this.path, 'create');
      try {
        this.store = { db, lock: new WriterLock(db) };
      } catch (error) {
        db.close();
        throw error;
      }
      const { inferResets, exchangeWindow, watched } = this.options;
      adoptSettings(db, {
        'infer-resets': inferResets,
        'exchange-window': formatDuration(exchangeWindow),
        watch: watched,
      });
    }
    return this.store.db;
  }

  private get passes(): Passes {
    this.opened ??= new Passes(this.db, this.options);
    return this.opened;
  }

  /** Inputs come in time order, so the first that is new decides. */
  private async refuseOlder(group: Input[]): Promise<void> {
    for (const input of group) {
      const survey = await input.survey();
      if (!survey?.first || inputLike(this.db, survey.fingerprint)) continue;
      refuseOlder(this.db, input, survey);
      if (survey.first.collector === undefined) return;
    }
  }

  private warnOfEmptyRange(): void {
    const { run, options } = this;
    if (options.end !== undefined && run.inputs + run.missing + this.skipped === 0)
      run.warn('the inputs all begin after --end, so nothing was counted');
    for (const collector of options.start === undefined ? [] : uncountedCollectors(this.db))
      run.warn(`no record of ${collector} is in the time asked for, so nothing was counted`);
  }

  private warnOfOverlap(input: Input, survey: Survey): void {
    const collector = collectorOf(input, survey);
    const clock = this.passes.clock(collector);
    if (!survey.first || survey.first.time >= clock - OVERLAP) return;
    this.run.warn(
      `${input.source.name} overlaps the input before it in time, so its updates up to ${formatTime(clock)} are counted at that time; ` +
        `if it is from another collector than ${collector}, analyse it with its own --collector`,
    );
  }

  /** Closes every pass and commits. A pass that is needed again is read back from its checkpoint. */
  private async checkpoint(): Promise<void> {
    const began = performance.now();
    await this.passes.checkpoint(() => this.store?.lock.commit());
    this.scheduleCheckpoint(performance.now() - began);
  }

  private scheduleCheckpoint(lastMs: number): void {
    const { checkpointEvery } = this.options;
    const ms =
      checkpointEvery === undefined
        ? Math.max(CHECKPOINT_SECONDS * 1000, WORK_PER_CHECKPOINT * lastMs)
        : checkpointEvery * 1000;
    this.checkpointDue = performance.now() + ms;
  }
}

const NO_FACTS = {
  format: null,
  compression: null,
  bytes: null,
  sha256: null,
  content_bytes: null,
  fingerprint: null,
  stopped_at: null,
};
