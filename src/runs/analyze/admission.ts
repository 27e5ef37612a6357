/** The one place that decides whether an input is read, skipped, resumed or refused: none twice, none out of order. */
import { createHash } from 'node:crypto';
import { formatTime } from '../../base/time.js';
import { Feed, type Pace, type ReadingOptions, specOf } from '../../engine/reading/feed.js';
import { countedTwice, opensAlike } from '../../engine/reading/overlaps.js';
import { decliningSinks, openReading } from '../../engine/reading/reading.js';
import { SAME_INSTANT, type Survey } from '../../engine/reading/survey.js';
import type { Upcoming } from '../../formats/record-reader.js';
import { beginningOf } from '../../sources/compare.js';
import { HEAD_BYTES, type Input } from '../../sources/input.js';
import type { Database } from '../../store/database.js';
import {
  furthestInputs,
  hasDamageFrom,
  inputLike,
  openingsAt,
  type Reach,
  type StoredInput,
  shortInputsLike,
  stoppedInputs,
} from '../../store/inputs.js';
import { passCounted, refusal, START_AGAIN, withoutCutLine } from './counted-records.js';

export type Verdict =
  | { action: 'read' }
  | { action: 'skip'; stored: Pick<StoredInput, 'name'> }
  /** So many of its records have been counted. */
  | { action: 'resume'; stored: StoredInput; counted: number };

type Resume = Extract<Verdict, { action: 'resume' }>;

/** An input with records, which the database lacks. */
export interface NewInput {
  input: Input;
  fingerprint: string;
  collector: string;
  firstTime: number;
  /** The stored input that has taken its collector furthest. */
  furthest: Reach | undefined;
}

export interface AdmissionOptions extends ReadingOptions {
  end: number | undefined;
  warn(message: string): void;
  /** For the look through a file that some verdicts take. It throws, rather than stop the look. */
  pace: Pace;
  /** For a run that picks its own inputs, and would rather skip a doubtful one than stop. It tells the user itself. */
  isLeftOut?(input: NewInput, pace: Pace): Promise<boolean>;
}

const LINE_ENDS = Buffer.from('\r\n');
/** What may follow a line's line feed: in UTF-16, its second byte. */
const LINE_FEED_REST = 1;

/** Judges inputs by what the database held when the run began. Those of one run are checked against each other by `Plan`. */
export class Admission {
  private readonly furthest: Map<string, Reach[]>;
  /** By fingerprint, the stopped inputs that this run has not come to. */
  private readonly stopped: Map<string, StoredInput>;

  constructor(
    private readonly db: Database,
    private readonly options: AdmissionOptions,
  ) {
    this.furthest = furthestInputs(db);
    this.stopped = new Map(stoppedInputs(db).map((stored) => [stored.fingerprint, stored]));
  }

  /** The time up to which a collector's tables were known; 0 for a new one. */
  reach(collector: string): number {
    return this.furthest.get(collector)?.at(0)?.time ?? 0;
  }

  /** Whether the database has nothing of an input. A new one that may not be added is refused. */
  async isNew(input: Input, survey: Survey): Promise<boolean> {
    return !(await this.isLeftOut(input, survey)) && (await this.earlierTry(input, survey)) === undefined;
  }

  async judge(input: Input, survey: Survey): Promise<Verdict> {
    if (await this.isLeftOut(input, survey)) return { action: 'skip', stored: input.source };
    const stored = await this.earlierTry(input, survey);
    if (!stored) {
      if (survey.first) this.warnOfNew(input, survey.first);
      return { action: 'read' };
    }
    this.stopped.delete(stored.fingerprint);
    const { name, collector } = input.source;
    if (name === stored.name && collector !== stored.collector && survey.first?.collector === undefined) {
      this.options.warn(
        `${this.db.name} holds inputs of ${collector} under the name ${stored.collector}; give --collector ${stored.collector} to add to them`,
      );
    }
    if (stored.stopped_at === null) return this.judgeFinished(input, stored);
    const { end = Number.POSITIVE_INFINITY } = this.options;
    if (end <= (stored.clock_time ?? Math.min(stored.last_time, stored.stopped_at - 1))) {
      throw refusal(
        `${this.db.name} already holds ${input.source.name} up to ${formatTime(stored.last_time)}, ` +
          `and an earlier --end would mix results; give --end to the reports, or use a new --db`,
      );
    }
    return { action: 'resume', stored, counted: stored.records };
  }

  /**
   * Takes a feed past the records that are counted, and refuses it unless they are the same ones and the rest can
   * still be added. The database must not be committed meanwhile.
   */
  async catchUp(feed: Feed, { stored, counted }: Resume): Promise<void> {
    const { reading, input } = feed;
    const { pace } = this.options;
    const { name } = input.source;
    await passCounted(feed, stored, counted, pace);
    if (reading.passed.splitsDump)
      throw refusal(`${name} continues a RIB dump that ${this.db.name} holds a part of; ${START_AGAIN}`);
    const { mark, passed } = reading;
    const next = mark.records > passed.records ? passed.clock : feed.upcoming?.time;
    for (const collector of (await reading.account()).spans.keys())
      this.checkRest(name, stored, collector, next, passed.clock);
  }

  private checkRest(
    name: string,
    stored: StoredInput,
    collector: string,
    next: number | undefined,
    clock: number,
  ): void {
    const other = this.furthest.get(collector)?.find(({ fingerprint }) => fingerprint !== stored.fingerprint);
    if (!other || next === undefined || Math.max(next, clock) >= other.time) return;
    // A dump that went first may be stamped a little after the updates that follow it.
    if (other.firstTime === other.time && next >= other.time - SAME_INSTANT && stored.stopped_at !== null) return;
    throw refusal(
      `${name} has more records, from ${formatTime(next)}, but ${this.db.name} already holds ${other.name} up to ${formatTime(other.time)}, ` +
        `and older input cannot be added; ${START_AGAIN}`,
    );
  }

  private async isLeftOut(input: Input, { first, fingerprint }: Survey): Promise<boolean> {
    const { isLeftOut, pace } = this.options;
    if (!isLeftOut || !first || inputLike(this.db, fingerprint)) return false;
    const { time: firstTime, collector = input.source.collector } = first;
    return isLeftOut({ input, fingerprint, collector, firstTime, furthest: this.furthest.get(collector)?.at(0) }, pace);
  }

  /** The stored input that this one is, or has grown from. If there is none, it must fit after all that are stored. */
  private async earlierTry(
    input: Input,
    { first, fingerprint, lead, opening }: Survey,
  ): Promise<StoredInput | undefined> {
    if (!first) return undefined;
    const { db } = this;
    const { name, collector: named } = input.source;
    const same = inputLike(db, fingerprint);
    if (same) return same;
    for (const stored of shortInputsLike(db, { name, lead, time: first.time }, HEAD_BYTES)) {
      const part = (await input.head()).head.subarray(0, stored.content_bytes ?? 0);
      if (createHash('sha256').update(part).digest('hex') === stored.fingerprint) return stored;
    }
    const collector = first.collector ?? named;
    const [furthest] = this.furthest.get(collector) ?? [];
    if (!furthest || first.time > furthest.time) return undefined;
    const twin = openingsAt(db, first.time).find(({ keys }) => opensAlike(keys, opening.keys()));
    if (twin) throw countedTwice(name, `${twin.name}, which ${db.name} holds`, `leave it out, or ${START_AGAIN}`);
    const isInstant = furthest.firstTime === furthest.time;
    if (first.time >= furthest.time - SAME_INSTANT && (first.time >= furthest.firstTime || isInstant)) return undefined;
    throw refusal(
      `${name} starts at ${formatTime(first.time)}, but ${db.name} already holds ${collector} up to ${formatTime(furthest.time)} ` +
        `from ${furthest.name}, and older input cannot be added; ${START_AGAIN}`,
    );
  }

  private warnOfNew({ source }: Input, { time, collector = source.collector }: Upcoming): void {
    const { warn } = this.options;
    const [furthest] = this.furthest.get(collector) ?? [];
    if (furthest && time < furthest.time && furthest.firstTime < furthest.time) {
      warn(
        `${source.name} overlaps ${furthest.name}, so its records up to ${formatTime(furthest.time)} are counted at that time`,
      );
    }
    for (const stored of this.stopped.values()) {
      if (stored.collector !== collector || time <= stored.last_time) continue;
      warn(`${stored.name} was read only up to ${formatTime(stored.last_time)}, and the rest of it is left out`);
    }
  }

  private async judgeFinished(input: Input, stored: StoredInput): Promise<Verdict> {
    const { name, size, once } = input.source;
    if (name === stored.name && size === stored.bytes) return { action: 'skip', stored };
    const bytes = stored.content_bytes ?? 0;
    const found = await (once ? beginningOf(input, bytes) : input.again((same) => beginningOf(same, bytes)));
    const both = `${name} begins as ${stored.name} does`;
    if (found.bytes < bytes) throw refusal(`${both} but is shorter, and would be counted twice; leave it out`);
    if (found.crc !== (stored.content_crc ?? found.crc))
      throw refusal(`${both} but differs later, and would be counted twice; analyse only one of them into a new --db`);
    if (found.nextByte === undefined) return { action: 'skip', stored };
    if (once)
      throw refusal(`${both} and is longer, but only a file can add to a finished input; save it, and give the file`);
    const endedInLine = found.lineStart + LINE_FEED_REST < bytes && !LINE_ENDS.includes(found.nextByte);
    if (stored.format !== 'text' || !endedInLine) return this.resumeGrown(input, stored);
    // Cut inside its last line, /24 may have been read as /2.
    if (!hasDamageFrom(this.db, stored, found.lineStart))
      throw refusal(`${both}, whose last line was counted before it was whole; ${START_AGAIN}`);
    return this.resumeGrown(input, await withoutCutLine(input, stored, found.lineStart, this.options));
  }

  /** Only a whole dump tells which routes a peer lacks, so one that has grown is read again from its start. */
  private async resumeGrown(input: Input, stored: StoredInput): Promise<Resume> {
    const resume = { action: 'resume', stored, counted: stored.records } as const;
    if (stored.rib_entries === 0 && stored.kind !== 'rib') return resume;
    return input.again(async (same) => {
      const feed = new Feed(same, await openReading(await specOf(same, this.options), decliningSinks(), false));
      await passCounted(feed, stored, stored.records, this.options.pace);
      const { splitsDump, beforeDump, clock } = feed.reading.passed;
      if (!splitsDump) return resume;
      this.checkRest(input.source.name, stored, stored.collector, clock, clock);
      this.options.warn(
        `${input.source.name} completes a RIB dump that was read in part, so \`report audit\` may list it twice`,
      );
      return { ...resume, counted: beforeDump };
    });
  }
}
