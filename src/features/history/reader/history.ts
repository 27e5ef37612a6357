import { basename, join } from 'node:path';
import { BgptraceError } from '../../../base/errors.js';
import { formatTime } from '../../../base/time.js';
import { standsIn } from '../../../formats/peers.js';
import type { Filters } from '../../../query/filters.js';
import { scopeNotes } from '../../../query/route-scope.js';
import { placesOf } from '../../../store/companions.js';
import type { Database } from '../../../store/database.js';
import { namesIn } from '../../../store/disk.js';
import { howToReunite, lacksFolder } from '../../../store/ownership.js';
import { type RouteScope, scopeOf } from '../../../store/route-scope.js';
import { readSettings } from '../../../store/settings.js';
import { type Snapshot, snapshotOf } from '../../../store/snapshot.js';
import { historyFolder, type SegmentPeer } from '../format/layout.js';
import { PageReader } from '../format/pages.js';
import { type HistoryPeer, Segment } from './segment.js';
import { PageBudget } from './stored-dictionary.js';

/** Seconds of one collector, both ends included. */
export interface CollectorSpan {
  collector: string;
  start: number;
  end: number;
}

export interface MissingSpan extends CollectorSpan {
  reason: 'old' | 'dropped';
}

/** A row of the table history_segments. */
export interface ListedSegment extends CollectorSpan {
  id: number;
  collectorId: number;
  file: string;
  rows: number;
  bytes: number;
  provisional: number;
}

/** A neighbour that never came up is in the table only for its OPENs and NOTIFICATIONs. */
const ACTIVE_PEERS = `SELECT id FROM peers WHERE routes > 0 OR id IN (SELECT peer_id FROM session_events)
  OR id NOT IN (SELECT peer_id FROM opens UNION SELECT peer_id FROM notifications)`;
const REASONS = { old: 'that time was counted by a version that kept none', dropped: 'it was dropped for its age' };

export const inRange = ({ collector, start, end }: Filters, span: CollectorSpan): boolean =>
  (collector?.includes(span.collector) ?? true) && span.end >= (start ?? 0) && (end === undefined || span.start < end);

/** Why a database has no history at all, if that is so. */
export function whyNoHistory(db: Database): string | undefined {
  if (readSettings(db).history === false)
    return `${db.name} was made with --no-history; analyse the inputs into a new --db without it`;
  const has = (table: string): boolean => db.prepare(`SELECT 1 FROM ${table}`).get() !== undefined;
  if (lacksFolder(db, 'history'))
    return `the history of ${db.name} is missing; ${howToReunite(db) ?? `put its folder beside it, as ${historyFolder(db.name)}`}`;
  if (!has('history_segments') && has("missing_history WHERE reason = 'old'"))
    return `${db.name} was made by a version that kept no history; analyse the inputs into a new --db`;
  return undefined;
}

/** A database's history as it is now. To read it after the database is closed, call `keepOpen` first. */
export class History {
  readonly database: string;
  /** If it keeps only some routes, and what an answer then says. */
  readonly scope: RouteScope | undefined;
  readonly scopeNotes: string[];
  /** The time that was counted, and the parts of it that no input covers, and that have no history. */
  readonly spans: CollectorSpan[];
  readonly gaps: CollectorSpan[];
  readonly missing: MissingSpan[];
  /** Grows as segments name neighbours that never came up. */
  readonly peers: HistoryPeer[];
  readonly segments: ListedSegment[];
  /** In a merged database, when each shard began. */
  readonly seams: { collector: string; time: number }[];
  private readonly snapshot: Snapshot | undefined;
  private release: (() => void) | undefined;
  private readonly folders: { path: string; files: Set<string> }[];
  private readonly byAddress = new Map<string, HistoryPeer[]>();
  private readonly budget = new PageBudget();

  /** `only` leaves out the other segments. */
  constructor(db: Database, only: (listed: ListedSegment) => boolean = () => true) {
    const why = whyNoHistory(db);
    if (why) throw new BgptraceError(why, { code: 'no_history' });
    const named = <T>(table: string, order: string): T[] =>
      db
        .prepare<[], T>(
          `SELECT t.*, name AS collector, collector_id AS collectorId
           FROM ${table} AS t JOIN collectors ON collectors.id = collector_id ORDER BY ${order}`,
        )
        .all();
    this.database = db.name;
    this.scope = scopeOf(db);
    this.scopeNotes = scopeNotes(db);
    this.spans = named('spans', 'start');
    this.gaps = named('gaps', 'start');
    this.missing = named('missing_history', 'start');
    this.segments = named<ListedSegment>('history_segments', 't.id').filter(only);
    this.seams = named('history_seams', 'time');
    this.peers = [];
    const active = new Set(db.prepare<[], number>(ACTIVE_PEERS).pluck().all());
    for (const peer of named<HistoryPeer & { id: number }>('peers', 't.id'))
      this.addPeer(peer, { ...peer, index: -1 }, peer.id).isActive = active.has(peer.id);
    this.snapshot = snapshotOf(db);
    this.folders = placesOf(db.name, 'history').map((path) => ({ path, files: new Set(namesIn(path)) }));
    // The newest are the first that a writer replaces.
    this.snapshot?.pin(this.segments.toReversed().map((listed) => this.pathOf(listed)));
  }

  pathOf(listed: ListedSegment): string {
    return join((this.folderOf(listed) ?? this.folders[0]).path, basename(listed.file));
  }

  open(listed: ListedSegment): Segment {
    const path = this.pathOf(listed);
    const wasFound = this.folderOf(listed) !== undefined;
    const file = new PageReader({ path, wasFound, descriptor: () => this.snapshot?.descriptorOf(path) }, listed.bytes);
    return new Segment(file, (stored) => this.peerOf(listed, stored), this.budget);
  }

  /** Keeps its files readable after the database is closed, until `close` is called or it is collected as garbage. */
  keepOpen(): this {
    this.release ??= this.snapshot?.retain();
    return this;
  }

  close(): void {
    this.release?.();
    this.release = undefined;
  }

  /** The names of those that pass the filter and have counted something. */
  collectors({ collector }: Filters): string[] {
    return [...new Set(this.spans.map((span) => span.collector))].filter((name) => collector?.includes(name) ?? true);
  }

  /** When the shard began that counted a time; 0 if the database was not merged. */
  shardStart(collector: string, time: number): number {
    return this.seams.findLast((seam) => seam.collector === collector && seam.time <= time)?.time ?? 0;
  }

  /** The counted time that has history, within the filters' collectors and range. */
  covered(filters: Filters = {}): CollectorSpan[] {
    return this.spans.flatMap(({ collector, ...span }) => {
      const lacking = this.missing.filter((one) => one.collector === collector && one.start <= span.end);
      const start = Math.max(span.start, Math.ceil(filters.start ?? 0), ...lacking.map((one) => one.end + 1));
      const end = Math.min(span.end, Math.ceil(filters.end ?? Number.POSITIVE_INFINITY) - 1);
      return start <= end && inRange(filters, { collector, start, end }) ? [{ collector, start, end }] : [];
    });
  }

  /** A sentence on the last part of the filters' range that has no history, if there is one. */
  lacks(filters: Filters): string | undefined {
    const [last] = this.missing.filter((span) => inRange(filters, span)).sort((a, b) => b.end - a.end);
    if (!last) return undefined;
    return `${this.database} has no history of ${last.collector} before ${formatTime(last.end + 1)}, since ${REASONS[last.reason]}`;
  }

  /** Refuses a range of which a part has no history. `flag` is the option that can leave that part out. */
  requireWhole(filters: Filters, flag = '--start'): void {
    const lack = this.lacks(filters);
    if (lack) throw new BgptraceError(`${lack}; give ${flag} that time or a later one`, { code: 'no_history' });
  }

  private folderOf({ file }: ListedSegment): History['folders'][number] | undefined {
    return this.folders.find(({ files }) => files.has(basename(file)));
  }

  /** A peer's real AS may have been learned only after a segment was written. */
  private peerOf(listed: ListedSegment, stored: SegmentPeer): HistoryPeer {
    const neighbours = this.byAddress.get(`${listed.collectorId} ${stored.ip}`) ?? [];
    const peer =
      neighbours.find(({ asn }) => asn === stored.asn) ??
      neighbours.find(({ asn }) => standsIn(stored.asn, asn)) ??
      this.addPeer(listed, stored, undefined);
    if (peer.index < 0) peer.index = stored.index;
    return peer;
  }

  private addPeer(
    { collector, collectorId }: Pick<HistoryPeer, 'collector' | 'collectorId'>,
    { ip, asn, index }: SegmentPeer,
    id: number | undefined,
  ): HistoryPeer {
    const peer = { collector, collectorId, ip, asn, id, isActive: false, index, number: this.peers.length };
    const key = `${collectorId} ${ip}`;
    this.byAddress.set(key, [...(this.byAddress.get(key) ?? []), peer]);
    this.peers.push(peer);
    return peer;
  }
}
