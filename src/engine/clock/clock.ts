import { BgptraceError } from '../../base/errors.js';
import { DAY, formatTime, MINUTE } from '../../base/time.js';
import { type Coverage, type InputGap, InputLog } from '../../formats/input-log.js';
import type { TraceSink } from '../../formats/sink.js';
import { NO_DUMP, type StampedRecord, type Stamps, type Verdict } from '../../formats/stamped.js';
import { OpenDumps } from './dumps.js';
import { timeOrder } from './order.js';
import { Timeline } from './timeline.js';
import { firstTime, isLeap, LOOK_AHEAD, type Past, timeAfterLeap } from './wild-stamps.js';

/** Records that step back further than this were not written in that order. */
const LONGEST_STEP_BACK = 5 * MINUTE;
/** The updates that may wait for the end of a dump: about a gigabyte, and far more than a collector hears in one. */
const MOST_PUT_ASIDE = 1_000_000;
const NO_TIME = -1;

/** What the clock knows of one collector in an input. */
class CollectorPast implements Past {
  previous = NO_TIME;
  floor = NO_TIME;
  /** The time at which the collector's tables stand: that of its latest update, or of the start of its latest dump. */
  reached = NO_TIME;
  /** The stamp of the record before, if that was wild. */
  wildStamp = NO_TIME;
  readonly timeline = new Timeline();
}

/** An input's log with its clock, which alone decides a record's time, where dumps begin and end, and what is a gap. */
export class ClockedLog extends InputLog {
  private past = new CollectorPast();
  private readonly pasts = new Map([[this.collector, this.past]]);
  /** The time of the record before, whichever collector's it was. */
  private previous = NO_TIME;
  private readonly openDumps = new OpenDumps();
  private putAside = 0;
  private hasOnlyDumps = true;
  /** Records that are stamped as they arrive come over a connection, whose silence is no gap. */
  private hasStoredRecords = false;
  private hasSteppedBack = false;

  get isInDump(): boolean {
    return this.openDumps.isOpen;
  }

  get spans(): Map<string, Coverage> {
    const heard = [...this.pasts].filter(([, { timeline }]) => timeline.records > 0);
    // Dumps alone cover none of the time between them.
    const gapsOf = (timeline: Timeline): InputGap[] =>
      !this.hasStoredRecords ? [] : this.hasOnlyDumps ? timeline.silences : timeline.gaps();
    return new Map(heard.map(([collector, { timeline }]) => [collector, timeline.coverage(gapsOf(timeline))]));
  }

  override selectCollector(collector: string): void {
    if (collector !== this.collector) {
      this.past = this.pasts.get(collector) ?? new CollectorPast();
      this.pasts.set(collector, this.past);
    }
    super.selectCollector(collector);
  }

  admit(record: StampedRecord, until: number): Verdict {
    const isDump = record.role !== NO_DUMP;
    const time = record.wasPutAside ? record.stamp : this.timeOf(record, isDump);
    if (time === NO_TIME) return 'wait';
    record.time = time;
    this.hasStoredRecords = true;
    const verdict = this.isInDump ? this.meetDump(record, isDump) : undefined;
    if (verdict !== undefined) return verdict;
    if (!this.isInDump) {
      if (this.putAside > 0) {
        this.putAside = 0;
        return 'take_up';
      }
      if (time >= until) return 'stop';
      if (time < this.past.reached - LONGEST_STEP_BACK && !record.wasPutAside) this.stepBack(record);
    }
    this.noteStamp(record);
    if (isDump) this.openDumps.note(record);
    this.record(time, isDump);
    return 'deliver';
  }

  orderOf(input: Stamps): number[] | undefined {
    const order = timeOrder(input);
    if (order) this.caveats.add(`${this.name} is not in time order, so its lines were sorted by time`);
    return order;
  }

  record(time: number, isDump: boolean): void {
    const { past } = this;
    this.beforeRecord?.(time, isDump, this.continuesDump(time, isDump));
    if (this.isInDump && !this.continuesDump(time, isDump)) this.endDump();
    const beginsDump = isDump && this.openDumps.enter(this.sink, time, this.common.damageCount);
    if (beginsDump) this.dumps++;
    if (!isDump) this.hasOnlyDumps = false;
    if (beginsDump || !isDump) {
      past.floor = time;
      if (time > past.reached) past.reached = time;
    }
    past.previous = time;
    past.timeline.add(time, isDump);
    this.previous = time;
  }

  repeat(count: number): void {
    this.onRepeat?.(this.previous, count);
    this.past.timeline.records += count;
  }

  countRibEntry(): void {
    this.past.timeline.ribEntries++;
  }

  continuesDump(time: number, isDump: boolean): boolean {
    return isDump && this.openDumps.reach(time);
  }

  endDump(): void {
    this.openDumps.end(this.common.damageCount);
  }

  meetCut(): void {
    this.openDumps.spoil();
  }

  /** NO_TIME if that takes more bytes. Each collector is judged by its own records, since in one feed they may lag. */
  private timeOf(record: StampedRecord, isDump: boolean): number {
    const { past, previous } = this;
    const { stamp } = record;
    const isFirst = past.previous === NO_TIME;
    if (!isFirst && !isLeap(stamp, past)) return stamp;
    if (stamp === past.wildStamp) return past.previous;
    const own = record.following(LOOK_AHEAD, false);
    if (!own) return NO_TIME;
    const time = isFirst ? firstTime(stamp, own.stamps) : timeAfterLeap(stamp, isDump, past, own);
    if (previous === past.previous || Math.abs(time - previous) <= DAY) return time;
    // A collector that is seldom heard has no neighbours of its own to show that a stamp is wild.
    const all = record.following(LOOK_AHEAD, true);
    return all ? timeAfterLeap(time, isDump, { previous, floor: previous, timeline: past.timeline }, all) : NO_TIME;
  }

  /** Ends the open dumps unless the record is inside them. Gives a verdict if it is inside, but cannot be delivered. */
  private meetDump(record: StampedRecord, isDump: boolean): Verdict | undefined {
    const { openDumps, past } = this;
    const { time } = record;
    // A dump cut into pieces would pass for many, each lacking most routes; so updates go after it, as in MRT.
    if (!isDump && openDumps.surround(time)) {
      if (this.putAside < MOST_PUT_ASIDE) {
        this.noteStamp(record);
        if (past.previous === NO_TIME) past.floor = time;
        past.previous = time;
        this.putAside++;
        return 'put_aside';
      }
      record.reportStamp(`over ${MOST_PUT_ASIDE} updates fall within a RIB dump, which is cut here`);
    }
    const isAfterUpdates = this.putAside > 0 && !openDumps.surround(time);
    if (!this.continuesDump(time, isDump) || isAfterUpdates || openDumps.areFollowedBy(record)) this.endDump();
    if (!openDumps.areLongAfter(time)) return undefined;
    record.reportStamp('the RIB entry is stamped long before the last, and is left out; give dumps in time order');
    return 'drop';
  }

  private noteStamp(record: StampedRecord): void {
    const isWild = record.time !== record.stamp;
    this.past.wildStamp = isWild ? record.stamp : NO_TIME;
    if (isWild) reportWild(record);
  }

  private stepBack(record: StampedRecord): void {
    const { reached } = this.past;
    const step = `${this.name} steps back in time from ${formatTime(reached)} to ${formatTime(record.time)}`;
    const howToSort = record.howToSort();
    if (howToSort !== undefined) throw new BgptraceError(`${step}; ${howToSort}`, { code: 'limit' });
    if (this.hasSteppedBack) return;
    this.hasSteppedBack = true;
    this.caveats.add(
      `${step}, and those updates are counted at the later time; if it was joined from several files, give them apart`,
    );
  }
}

function reportWild(record: StampedRecord): void {
  const [stamp, time] = [record.stamp, record.time].map(formatTime);
  record.reportStamp(`the record is stamped ${stamp}, far from its neighbours, and is counted at ${time}`);
}

export function openLog(
  name: string,
  collector: string,
  sinkFor: (collector: string) => TraceSink,
  strict = false,
): InputLog {
  return new ClockedLog(name, collector, sinkFor, strict);
}
