import { existsSync } from 'node:fs';
import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { Feed, type ReadingOptions, specOf } from '../../engine/reading/feed.js';
import type { Plan } from '../../engine/reading/plan.js';
import type { RunLog } from '../../engine/reading/run-log.js';
import { readSequence, type SequenceHooks } from '../../engine/reading/sequence.js';
import type { Survey } from '../../engine/reading/survey.js';
import { neverSeen } from '../../features/incidents/scope-limits.js';
import { checkMap, inheritMap } from '../../features/map/inherit.js';
import { Owners, type Ownership } from '../../features/side/owners.js';
import type { ArchiveFile } from '../../sources/archive/archive.js';
import type { Input } from '../../sources/input.js';
import { uncountedCollectors } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import { finishedInputs, storeInput } from '../../store/inputs.js';
import type { AskedScope, RouteScope } from '../../store/route-scope.js';
import { Writer } from '../../store/writer.js';
import { LaneThreads } from '../lanes/other-lanes.js';
import { conclude } from '../upkeep.js';
import { Admission } from './admission.js';
import { CheckpointTimer } from './checkpoint-timer.js';
import { OpenInput } from './open-input.js';
import { adoptPassSettings } from './pass-settings.js';
import { lanesFor, Passes, type PassOptions } from './passes.js';
import { findScope, missedByScope, storedScope, unwatchable } from './scope.js';

export interface AnalysisOptions extends PassOptions, ReadingOptions {
  checkpointEvery?: number;
  map?: string;
  askedScope?: AskedScope;
  /** Those of a network file. They take the place of those that the database has. */
  owners?: Ownership[];
  /** The run is one of many that follow an archive, so files that are in already or not yet there are no news. */
  isFollowing?: boolean;
  signal?: AbortSignal;
}

/** One run of `analyze`: inputs into collectors' passes, and those into the database at each checkpoint. */
export class Analysis implements SequenceHooks {
  private opened: { db: Database; writer: Writer; admission: Admission } | undefined;
  private openedPasses: Passes | undefined;
  private readonly open = new Map<Feed, OpenInput>();
  private readonly threads = new LaneThreads();
  private readonly timer: CheckpointTimer;
  /** Whether there is anything that the last checkpoint lacks, beside what the open inputs have delivered. */
  private hasNews = false;
  /** The inputs that have ended are stored in order, as the other lanes finish them. Reading does not wait for it. */
  private storing: Promise<void> = Promise.resolve();
  /** While an input is being admitted, nothing may be committed. */
  private isAdmitting = false;

  constructor(
    private readonly path: string,
    private options: AnalysisOptions,
    private readonly run: RunLog,
  ) {
    this.timer = new CheckpointTimer(options.checkpointEvery, () => this.openedPasses?.checkpointSeconds ?? 0);
  }

  get updates(): number {
    return this.openedPasses?.updates ?? 0;
  }

  async read(plan: Plan): Promise<void> {
    const { run, options } = this;
    if (options.map !== undefined) checkMap(options.map);
    const startLanes = (expectedBytes: number): unknown =>
      this.threads.start(lanesFor({ ...options, expectedBytes }) - 1);
    this.useScope(options.askedScope && storedScope(this.path, options.askedScope));
    const groups = await plan.groups(this.lackedFiles(), startLanes);
    if (options.askedScope) await this.settleScope(options.askedScope, groups.flat());
    for (const { collector, start, end } of plan.inputs.gaps) {
      if (options.isFollowing && end === plan.inputs.options.end) continue;
      const range = `from ${formatTime(start)} to ${formatTime(end)}`;
      run.lack(`the archive has no updates of ${collector} ${range}, which leaves a gap`);
    }
    for (const group of groups) await this.refuseEarly(plan, group);
    this.timer.restart();
    for (const group of groups) {
      const isWhole = await readSequence(plan, group, options.end ?? Number.POSITIVE_INFINITY, this).catch((error) => {
        if (error !== options.signal?.reason || !this.canCheckpoint) throw error;
        return false;
      });
      await this.checkpoint({ endsRound: true });
      if (!isWhole) break;
    }
    for (const input of this.open.values()) if (input.hasRecords) await run.end(input.input, await input.account());
    if (options.signal?.aborted) return;
    this.warnOfEmptyRun();
    if (options.isFollowing || !this.opened) return;
    await this.threads.close();
    conclude(this.opened.writer);
  }

  async close(): Promise<void> {
    this.opened?.writer.close();
    await this.threads.close();
  }

  async begin(input: Input, survey: Survey | undefined): Promise<Feed | undefined> {
    const { db, admission } = this.store;
    const { name, collector } = input.source;
    if (!survey) {
      if (this.options.strict)
        throw new BgptraceError(`${name} is not on the server; leave out --strict to read on`, {
          code: 'unreadable_input',
        });
      this.run.miss(input);
      storeInput(db, { name, kind: 'missing' }, collector);
      return undefined;
    }
    const verdict = await admission.judge(input, survey);
    if (verdict.action === 'skip') {
      const as = name === verdict.stored.name ? '' : `, as ${verdict.stored.name}`;
      if (this.options.isFollowing) this.run.skipped++;
      else this.run.skip(`${name}: ${this.path} already holds it${as}`);
      this.run.pass(input);
      return undefined;
    }
    const stored = verdict.action === 'resume' ? verdict.stored : undefined;
    const spec = { ...(await specOf(input, this.options)), collector: stored?.collector ?? collector };
    const feed = new Feed(input, await this.passes.open(spec));
    this.run.begin(input);
    if (verdict.action === 'resume') {
      this.isAdmitting = true;
      await input.readAhead();
      await admission.catchUp(feed, verdict);
      this.isAdmitting = false;
    }
    this.open.set(feed, new OpenInput(db, feed, survey, spec, stored));
    return feed;
  }

  pace = async (): Promise<boolean> => {
    await this.openedPasses?.keepUp();
    // A monitor now judges the time up to the clock, so no update may still wait.
    if (this.options.isFollowing) this.openedPasses?.applyUpdates();
    this.run.progress(this.updates);
    const isStopping = this.options.signal?.aborted ?? false;
    if (!isStopping && !this.timer.isDue) return true;
    // Half a dump must not pass for a table, so a file's dump is read to its end.
    if (!this.canCheckpoint) return true;
    if (!isStopping && (this.hasNews || [...this.open.values()].some((input) => input.hasNews)))
      await this.checkpoint();
    return !isStopping;
  };

  async end(feed: Feed): Promise<void> {
    const store = await (this.open.get(feed) as OpenInput).finish(this.options.end, this.options.signal);
    this.open.delete(feed);
    this.hasNews = true;
    this.storing = this.storing.then(async () => this.run.end(feed.input, await store()));
    this.storing.catch(() => {});
  }

  /** A server that goes down, or a file that is no trace, costs none of the work before it. */
  failing(): Promise<void> {
    return this.checkpoint();
  }

  private async settleScope(asked: AskedScope, inputs: Input[]): Promise<void> {
    const { options, run } = this;
    const pace = async (): Promise<boolean> => {
      options.signal?.throwIfAborted();
      run.progress(0);
      return true;
    };
    const search = { ...options, pace };
    const scope = options.scope ?? (await findScope(asked, inputs, search));
    const missed = options.scope ? await missedByScope(scope, inputs, search) : [];
    for (const warning of [...missed, ...unwatchable(scope, options.watched)]) run.warn(warning);
    this.useScope(scope);
  }

  private useScope(scope: RouteScope | undefined): void {
    this.options = { ...this.options, scope };
  }

  private get canCheckpoint(): boolean {
    return !this.isAdmitting && ![...this.open.keys()].some(({ reading }) => reading.isInDump);
  }

  /** Opened when first needed, so that a mistyped input leaves no file behind. */
  private get store(): { db: Database; writer: Writer; admission: Admission } {
    if (this.opened) return this.opened;
    const { options, run } = this;
    const warn = (text: string): void => run.warn(text);
    const writer = new Writer(this.path, warn);
    const { db } = writer;
    const pace = async (): Promise<boolean> => {
      options.signal?.throwIfAborted();
      await this.openedPasses?.keepUp();
      run.progress(this.updates);
      return true;
    };
    this.opened = { db, writer, admission: new Admission(db, { ...options, pace, warn }) };
    adoptPassSettings(db, options);
    if (options.owners) {
      const owners = new Owners();
      owners.replace(options.owners);
      owners.store(db);
    }
    if (options.map !== undefined) inheritMap(db, options.map);
    return this.opened;
  }

  private get passes(): Passes {
    this.openedPasses ??= new Passes(
      this.store.writer,
      {
        ...this.options,
        expectedBytes: this.run.totalBytes,
        onWarning: (message) => this.run.warn(message),
      },
      this.threads,
    );
    return this.openedPasses;
  }

  /** Tells which of an archive's files are worth downloading. */
  private lackedFiles(): (file: ArchiveFile) => boolean {
    if (!existsSync(this.path) || (this.options.askedScope && !this.options.scope)) return () => true;
    let finished: Set<string> | undefined;
    return ({ name, kind, start, collector }) => {
      finished ??= finishedInputs(this.store.db);
      if (!finished.has(name)) return kind !== 'rib' || start >= this.store.admission.reach(collector);
      this.run.skipped++;
      return false;
    };
  }

  /** So that a refusal wastes no work. Inputs come in time order, so a collector's first new one decides. */
  private async refuseEarly(plan: Plan, group: Input[]): Promise<void> {
    for (const input of existsSync(this.path) ? group : []) {
      const survey = await plan.surveyor.survey(input);
      if (!survey?.first) continue;
      const isNew = await this.store.admission.isNew(input, survey);
      input.putAside(false);
      if (isNew && survey.first.collector === undefined) return;
    }
  }

  private warnOfEmptyRun(): void {
    const { run, options } = this;
    if (options.isFollowing) return;
    if (run.skipped > 0 && run.inputs === 0) run.warn(`nothing was added, since ${this.path} already holds the inputs`);
    if (options.end !== undefined && run.inputs + run.missing + run.skipped === 0)
      run.warn('the inputs all begin after --end, so nothing was counted');
    for (const sentence of this.opened ? neverSeen(this.opened.db) : []) run.warn(sentence);
    for (const collector of options.start === undefined ? [] : uncountedCollectors(this.store.db))
      run.warn(`no record of ${collector} is in the time asked for, so nothing was counted`);
  }

  /** Stores how far each open input has come, saves every collector, and commits. */
  private async checkpoint({ endsRound = false } = {}): Promise<void> {
    await this.timer.measure(async () => {
      await this.storing;
      for (const input of this.open.values()) await input.storeProgress();
      await this.passes.checkpoint({ endsRound });
      this.hasNews = false;
    });
  }
}
