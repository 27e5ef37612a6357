import { MINUTE } from '../../base/time.js';
import type { TraceSink } from '../../formats/sink.js';
import { DUMP_ENTRY, MIXED_ENTRY, PEER_TABLE, type StampedRecord } from '../../formats/stamped.js';

/** Entries further apart than this belong to different dumps. */
export const DUMP_PAUSE = 10 * MINUTE;
/** A collector writes a dump without a pause, so an update stamped this long after an entry is not inside it. */
const DUMP_QUIET = MINUTE;
/** No count of damage equals this. */
const NEVER_WHOLE = -1;

/** The RIB dumps in progress in one input: one for each collector, which all end together. */
export class OpenDumps {
  isOpen = false;
  private lastEntryTime = 0;
  /** Each sink, with the damage that had been counted before its dump. */
  private readonly sinks = new Map<TraceSink, number>();
  private lastSink: TraceSink | undefined;
  private isMixed = false;
  private peerTableTime: number | undefined;
  private firstRoute: string | undefined;

  /** Whether an entry of this time is near enough to belong to them. */
  reach(time: number): boolean {
    return this.isOpen && time - this.lastEntryTime <= DUMP_PAUSE;
  }

  /** Whether an entry is too early to belong to them. */
  areLongAfter(time: number): boolean {
    return this.isOpen && time < this.lastEntryTime - DUMP_PAUSE;
  }

  /** Whether an update of this time was only sorted in among the entries. */
  surround(time: number): boolean {
    return this.isOpen && this.isMixed && time <= this.lastEntryTime + DUMP_QUIET;
  }

  /**
   * Whether a record opens the next dump, though little time has passed. A daemon may write several tables at one
   * instant, each with a peer table; a later one is a new dump. Without peer tables, the first route comes again.
   */
  areFollowedBy(record: StampedRecord): boolean {
    const { role, time } = record;
    if (role === PEER_TABLE) return time !== this.peerTableTime;
    if (role !== DUMP_ENTRY || time === this.lastEntryTime) return false;
    return this.firstRoute !== undefined && record.route() === this.firstRoute;
  }

  /** Call for each record of a dump, before `enter`. */
  note(record: StampedRecord): void {
    if (record.role === PEER_TABLE) this.peerTableTime = record.time;
    if (!this.isOpen) this.firstRoute = record.role === DUMP_ENTRY ? record.route() : undefined;
    this.isMixed = record.role === MIXED_ENTRY;
  }

  /** Says whether the entry begins a dump. */
  enter(sink: TraceSink, time: number, damageCount: number): boolean {
    this.lastEntryTime = time;
    if (sink === this.lastSink) return false;
    this.lastSink = sink;
    if (this.sinks.has(sink)) return false;
    this.isOpen = true;
    this.sinks.set(sink, damageCount);
    sink.dumpStart(time);
    return true;
  }

  /** None of them will be whole. */
  spoil(): void {
    for (const sink of this.sinks.keys()) this.sinks.set(sink, NEVER_WHOLE);
  }

  end(damageCount: number): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.lastSink = undefined;
    for (const [sink, damageBefore] of this.sinks) sink.dumpEnd(damageBefore === damageCount);
    this.sinks.clear();
  }
}
