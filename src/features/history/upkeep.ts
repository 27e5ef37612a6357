/** Replacing segments by others: joining small ones, and dropping old ones. The commit removes the old files. */
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { groupBy, sum } from '../../base/grouping.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import type { Database } from '../../store/database.js';
import { missingFiles } from '../../store/ownership.js';
import type { UpkeepRules } from '../../store/upkeep-rules.js';
import type { Writer } from '../../store/writer.js';
import * as layout from './format/layout.js';
import { SegmentFault } from './format/pages.js';
import { ROWS_IN_SEGMENT, SegmentDraft } from './format/segment-draft.js';
import { type SegmentFacts, writeSegment } from './format/write-segment.js';
import { changesByPrefix } from './reader/by-route.js';
import { entriesByTime } from './reader/by-time.js';
import { Entry } from './reader/entry.js';
import { History, type ListedSegment, whyNoHistory } from './reader/history.js';
import { Scan } from './reader/scan.js';
import type { HistoryPeer } from './reader/segment.js';
import type { StoredPrefix } from './reader/stored-prefix.js';
import { revealsTable } from './tables.js';

/** So many segments of about one size are joined, so a row is written again only a few times. */
const JOINED_AT_ONCE = 16;
/** Larger segments than this stay as they are. */
const SMALL_ROWS = ROWS_IN_SEGMENT / JOINED_AT_ONCE;
/** Dropping writes the tables again, so it waits until it frees this share of what it would write. */
const LEAST_GAIN = 0.25;
/** A live feed is read between so many rows, which take a few hundredths of a second. */
const ROWS_IN_TURN = 1 << 14;

const set = new Int32Array(MAX_WORDS);

/** Writes stored rows into new segments. */
class Copier {
  private readonly written: SegmentFacts[] = [];
  private readonly draft = new SegmentDraft();
  private readonly peers = new Map<HistoryPeer, number>();
  private readonly prefixes = new Map<string, number>();
  private lastPrefix: StoredPrefix | undefined;
  private lastNumber = 0;

  constructor(private readonly folder: string) {}

  add(entry: Entry, kind = entry.kind): void {
    const { draft, peers } = this;
    const { peer, prefix } = entry;
    if (draft.isFull) this.flush();
    if (entry.rest !== 0) {
      entry.writeAttributes(set, 0);
      draft.useAttributes(set, 0);
    } else if (entry.path !== 0) draft.useOrigin(entry.originAsn);
    else draft.useNoAttributes();
    const detail = entry.detailWords();
    draft.useDetail(detail, 0, detail.length, entry.microseconds);
    if (!peers.has(peer)) peers.set(peer, draft.peers.push({ ip: peer.ip, asn: peer.asn, index: peer.index }) - 1);
    if (prefix !== this.lastPrefix) {
      const key = `${prefix.family} ${prefix.text}`;
      this.lastNumber = this.prefixes.get(key) ?? draft.addPrefix(prefix.family, prefix.length, prefix.words);
      this.lastPrefix = prefix;
      this.prefixes.set(key, this.lastNumber);
    }
    draft.add(entry.time, peers.get(peer) as number, kind, this.lastNumber, entry.value);
  }

  flush(): SegmentFacts[] {
    if (this.draft.size > 0) this.written.push(writeSegment(this.draft, this.folder));
    this.peers.clear();
    this.prefixes.clear();
    this.lastPrefix = undefined;
    return this.written;
  }
}

/** The new segments take the first ids of the old, and so their place in the order. */
function replace(db: Database, old: ListedSegment[], written: SegmentFacts[]): void {
  // Only enormous attributes could make more segments come out than went in.
  if (written.length > old.length) return;
  const remove = db.prepare('DELETE FROM history_segments WHERE id = ?');
  const add = db.prepare(
    'INSERT INTO history_segments VALUES (@id, @collectorId, @file, @start, @end, @rows, @bytes, 0)',
  );
  for (const { id } of old) remove.run(id);
  for (const [i, facts] of written.entries()) add.run({ ...facts, id: old[i].id, collectorId: old[0].collectorId });
}

/** The files that each run has failed to read. */
const unreadable = new WeakMap<Writer, Set<string>>();

type IsSound = (listed: { file: string }) => boolean;

/**
 * A missing or damaged segment stays as it is listed, so that whoever needs its rows is told, and a copy can take its
 * place. `work` must leave those alone, and is called again whenever it meets a new one.
 */
async function aroundDamage(writer: Writer, work: (isSound: IsSound) => Promise<void>): Promise<void> {
  const damaged = unreadable.get(writer) ?? new Set();
  unreadable.set(writer, damaged);
  const missing = new Set(missingFiles(writer.db, 'history'));
  for (;;) {
    try {
      await work(({ file }) => !missing.has(basename(file)) && !damaged.has(basename(file)));
      return;
    } catch (error) {
      if (!(error instanceof SegmentFault)) throw error;
      damaged.add(basename(error.path));
      writer.warn(`the history file ${error.path} ${error.what}; questions that need it fail until you restore it`);
    }
  }
}

/** The newest segments that are small, if enough of them are no larger than the others among them together. */
function toJoin<Sized extends { rows: number }>(segments: Sized[]): Sized[] {
  const small = segments.slice(segments.findLastIndex(({ rows }) => rows > SMALL_ROWS) + 1);
  let later = small.reduce((sum, { rows }) => sum + rows, 0);
  for (const [i, { rows }] of small.slice(0, 1 - JOINED_AT_ONCE).entries()) {
    later -= rows;
    if (rows * (JOINED_AT_ONCE / 4) <= later) return small.slice(i);
  }
  return [];
}

/** Frequent checkpoints leave many small segments. */
async function compact(writer: Writer): Promise<void> {
  const { db } = writer;
  if (whyNoHistory(db)) return;
  const settled = db.prepare<[number], { id: number; file: string; rows: number }>(
    'SELECT id, file, rows FROM history_segments WHERE collector_id = ? AND NOT provisional ORDER BY id',
  );
  await aroundDamage(writer, async (isSound) => {
    for (const collectorId of db.prepare<[], number>('SELECT id FROM collectors').pluck().all()) {
      const own = settled.all(collectorId);
      const ids = new Set(toJoin(own.slice(own.findLastIndex((one) => !isSound(one)) + 1)).map(({ id }) => id));
      if (ids.size === 0) continue;
      const history = new History(db, ({ id }) => ids.has(id));
      const copier = new Copier(layout.historyFolder(db.name));
      for (const rows of new Scan(history, { kinds: () => true }).blocks()) {
        for (let row = 0; row < rows.size; row++) copier.add(new Entry(rows, row));
        await setImmediate();
      }
      replace(db, history.segments, copier.flush());
    }
  });
}

/** Writes what later rows depend on: each route's last change, and that a peer's table is known. */
async function summarize(history: History, keptFrom: number): Promise<SegmentFacts[]> {
  const copier = new Copier(layout.historyFolder(history.database));
  let rowsInTurn = 0;
  for (const { routes } of changesByPrefix(history, {})) {
    for (const changes of routes) {
      rowsInTurn += changes.length;
      const last = changes[changes.length - 1];
      if (layout.setsRoute(last.kind)) copier.add(last, layout.HELD);
      // A segment that stays may hold an earlier announcement.
      else if (last.time >= keptFrom) copier.add(last);
    }
    if (rowsInTurn < ROWS_IN_TURN) continue;
    rowsInTurn = 0;
    await setImmediate();
  }
  const known = new Set<HistoryPeer>();
  for (const entry of entriesByTime(history, { kinds: layout.isSessionEvent }))
    if (revealsTable(entry) && !known.has(entry.peer) && known.add(entry.peer)) copier.add(entry);
  return copier.flush();
}

/** Puts a summary in the place of each series of sound segments that ended before the cut, if that is worth the work. */
async function summarizeOld(db: Database, own: ListedSegment[], cut: number, isSound: IsSound): Promise<void> {
  const liveRoutes = db.prepare<[number], number>('SELECT total(routes) FROM peers WHERE collector_id = ?').pluck();
  const routes = liveRoutes.get(own[0].collectorId) as number;
  const isOld = (listed: ListedSegment | undefined): boolean =>
    listed !== undefined && !listed.provisional && listed.end < cut;
  for (let from = 0, to = 0; isOld(own[from]); from = ++to) {
    while (isOld(own[to]) && isSound(own[to])) to++;
    const old = own.slice(from, to);
    // Behind a damaged segment a summary keeps every withdrawal, so it may be larger than the tables.
    const leftOver = from === 0 ? routes : Math.max(routes, own[from].rows);
    if (sum(old, ({ rows }) => rows) > (1 + LEAST_GAIN) * leftOver) {
      const ids = new Set(old.map(({ id }) => id));
      const keptFrom = from === 0 ? own.slice(to).reduce((least, listed) => Math.min(least, listed.start), cut) : 0;
      replace(db, old, await summarize(new History(db, ({ id }) => ids.has(id)), keptFrom));
    }
    if (!isOld(own[to])) return;
  }
}

/**
 * Forgets what happened before a time, and keeps the tables as they were then. Questions about that time are refused
 * at once, and its files go when that is worth the work.
 */
async function dropBefore(writer: Writer, cut: number): Promise<void> {
  const { db } = writer;
  if (whyNoHistory(db)) return;
  const all = new History(db);
  for (const [collector, [{ collectorId }]] of groupBy(all.segments, (listed) => listed.collector)) {
    const start = all.spans.find((span) => span.collector === collector)?.start ?? cut;
    const droppedUntil = Math.max(...all.missing.filter((one) => one.collector === collector).map(({ end }) => end));
    if (cut <= start || cut - 1 <= droppedUntil) continue;
    db.prepare('DELETE FROM missing_history WHERE collector_id = ?').run(collectorId);
    db.prepare("INSERT INTO missing_history VALUES (?, ?, ?, 'dropped')").run(collectorId, start, cut - 1);
    await aroundDamage(writer, (isSound) =>
      summarizeOld(db, new History(db, (listed) => listed.collector === collector).segments, cut, isSound),
    );
  }
}

export const historyUpkeep: UpkeepRules = { tidy: compact, dropBefore };
