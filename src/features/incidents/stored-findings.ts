/** Reading findings: all of them, or just those on which the incidents of some time depend. */

import { groupBy } from '../../base/grouping.js';
import { HOUR } from '../../base/time.js';
import { Query } from '../../query/query.js';
import type { Database } from '../../store/database.js';
import { scopeOf } from '../../store/route-scope.js';
import { sourcesOf } from '../map/watches.js';
import { KINDS, type Kind } from './columns.js';
import {
  type Findings,
  type Found,
  type LossRow,
  type LossStart,
  type SurgeRow,
  type SuspectRouteRow,
  unpackList,
} from './findings.js';
import { SAME_INCIDENT_GAP } from './following.js';
import { idOf } from './incident.js';
import { least, most, runsOf } from './judge/court.js';
import { type FoundSurge, linkCases, mayBeOneLeak, NEAR } from './judge/link-case.js';
import { CROWD_BIN, LEAK_TAIL } from './judge/outages.js';
import { SPREAD } from './judge/routes.js';
import { storedWitnesses } from './stored-witnesses.js';

/** Epoch seconds, with both ends included. */
interface Stretch {
  first: number;
  last: number;
}

/** Which incidents must come out as they would if everything were judged. */
export interface Focus extends Stretch {
  kinds: readonly Kind[];
  /** Of hijacks and forged paths only those with this suspect, and of outages only this origin's. */
  asn?: number;
}

/** A table of findings. Two of one AS may be one incident if the later begins within `gap` of the earlier's last second. */
interface Source {
  table: string;
  asn: string;
  begins: string;
  gap: number;
}

const ROUTES: Source = { table: 'suspect_routes', asn: 'suspect_asn', begins: 'episode', gap: SAME_INCIDENT_GAP };
const SURGES: Source = { table: 'link_surges', asn: 'sender_asn', begins: 'start', gap: NEAR };
const LOSSES: Source = { table: 'origin_losses', asn: 'origin_asn', begins: 'start', gap: SAME_INCIDENT_GAP };
const SOURCE_OF: Record<Kind, Source> = { hijack: ROUTES, forged_path: ROUTES, leak: SURGES, outage: LOSSES };

const SURGE_COLUMNS = `t.rowid AS id, receiver_asn, sender_asn, start, end, seen_until, receiver_neighbours,
  sender_neighbours, origins, foreign_origins, has_table, routes, sure_routes, prefixes, peer_asns, top_origins, top_sources,
  peer_marks, audience, held_origins, receiver_is, receiver_size, sender_size, otc_routes`;

/** Where a finding lies, its gap included. An index has all of this. */
interface Place extends Stretch {
  id: number;
  asn: number;
}

const meet = (a: Stretch, b: Stretch): boolean => a.first <= b.last && b.first <= a.last;

const around = (stretches: Stretch[], margin = 0): Stretch => ({
  first: least(stretches, ({ first }) => first) - margin,
  last: most(stretches, ({ last }) => last) + margin,
});

/**
 * Looks in ever more time, until nothing that is found reaches out of it, and so nothing outside can belong to it.
 * The margin doubles, so that a long chain of repeats takes few rounds.
 */
function whole<Part extends Stretch>(asked: Stretch, findIn: (time: Stretch) => Part[]): Part[] {
  for (let time = asked, margin = HOUR; ; margin *= 2) {
    const found = findIn(time);
    if (found.every(({ first, last }) => first >= time.first && last <= time.last)) return found;
    time = around([asked, around(found, margin)]);
  }
}

export class StoredFindings {
  private readonly longest = new Map<Source, number>();

  constructor(
    private readonly db: Database,
    private readonly collector: string[] | undefined,
  ) {}

  all(): Findings {
    const [routes, losses] = [this.rows<SuspectRouteRow>(ROUTES, 't.*'), this.rows<LossRow>(LOSSES, 't.*')];
    return { routes, surges: this.surges(), losses, ...this.surroundings() };
  }

  /** Whole incidents, those of the focuses among them, and all that their scores look at. */
  near(...focuses: Focus[]): Findings {
    const askedOf = (source: Source): Focus[] =>
      focuses.filter(({ kinds }) => kinds.some((kind) => SOURCE_OF[kind] === source));
    const read = <Row>(source: Source): Found<Row>[] =>
      this.rows<Row>(
        source,
        't.*',
        askedOf(source).flatMap((focus) => this.runs(source, focus, focus.asn)),
      );
    const [routes, losses] = [read<SuspectRouteRow>(ROUTES), read<LossRow>(LOSSES)];
    const startsOf = (rows: { start: number }[], margin: number): Stretch[] =>
      rows.map(({ start }) => ({ first: start - margin, last: start + margin }));
    // A leak explains the routes that came with it, and the losses at its end.
    const leakTimes = [...startsOf(routes, SPREAD), ...startsOf(losses, LEAK_TAIL), ...askedOf(SURGES)];
    return {
      routes,
      surges: this.linkedSurges(leakTimes),
      losses,
      lossesAround: this.lossStarts(around(startsOf(losses, CROWD_BIN))),
      ...this.surroundings(),
    };
  }

  /** An id is a hash of a kind, an AS and a time, so those of the findings are tried, from the newest on. */
  focusOn(id: string): Focus | undefined {
    const kind = KINDS.find((name) => name[0] === id[0]);
    if (kind === undefined) return undefined;
    for (const [time, asn] of this.beginnings(kind))
      if (idOf(kind, asn, time) === id) return { kinds: [kind], asn, first: time, last: time };
    return undefined;
  }

  /** When a finding began, and its AS. The newest come first. */
  beginnings(kind: Kind): Iterable<[time: number, asn: number]> {
    const { table, asn, begins } = SOURCE_OF[kind];
    const sql = `SELECT DISTINCT ${begins}, ${asn} FROM ${table} ORDER BY ${begins} DESC`;
    return this.db.prepare<[], [number, number]>(sql).raw().iterate();
  }

  /** The findings of one AS that follow each other closely are a run. These are the whole runs that reach into a time. */
  private runs(source: Source, asked: Stretch, asn?: number): Place[] {
    let asns = asn === undefined ? undefined : [asn];
    return whole(asked, (time) => {
      const byAs = groupBy(this.places(source, time, asns), (place) => place.asn);
      asns ??= [...byAs.keys()];
      return [...byAs.values()]
        .flatMap((own) =>
          runsOf(
            own,
            ({ first }) => first,
            ({ last }) => last,
          ),
        )
        .filter((run) => meet(around(run), asked))
        .flat();
    });
  }

  /** The surges of some times, and all that may be one leak with them. */
  private linkedSurges(times: Stretch[]): FoundSurge[] {
    const asked = runsOf(
      times,
      ({ first }) => first,
      ({ last }) => last,
    ).map((run) => around(run));
    const cases = whole(around(asked), (time) => {
      const all = linkCases(this.surges(this.runs(SURGES, time))).map((one) => ({
        ...one,
        first: one.start,
        last: one.seenUntil + NEAR,
      }));
      const linked = new Set(all.filter((one) => asked.some((stretch) => meet(one, stretch))));
      const others = all.filter((one) => !linked.has(one));
      for (const one of linked) for (const other of others) if (mayBeOneLeak(one, other)) linked.add(other);
      return [...linked];
    });
    return cases.flatMap(({ rows }) => rows);
  }

  private places(source: Source, { first, last }: Stretch, asns: number[] | undefined): Place[] {
    const { table, asn, begins, gap } = source;
    const query = new Query(this.db, {});
    // The plus keeps SQLite from the index by suspect, with which it would read that AS's findings of all time.
    const [earliest, from, to] = [first - gap - this.longestOf(source), first - gap, last].map((time) =>
      query.bind(time),
    );
    return query.rows(
      `SELECT rowid AS id, ${asn} AS asn, ${begins} AS first, seen_until + ${gap} AS last FROM ${table}
       WHERE ${begins} BETWEEN ${earliest} AND ${to} AND seen_until >= ${from}
         AND ${query.oneOf(`+${asn}`, asns) ?? 1} AND ${this.ofCollectors(query)}`,
    );
  }

  private longestOf(source: Source): number {
    const sql = `SELECT seen_until - ${source.begins} FROM ${source.table} ORDER BY 1 DESC LIMIT 1`;
    const longest = this.longest.get(source) ?? this.db.prepare<[], number>(sql).pluck().get() ?? 0;
    this.longest.set(source, longest);
    return longest;
  }

  private lossStarts({ first, last }: Stretch): LossStart[] {
    const query = new Query(this.db, {});
    return query.rows(
      `SELECT name AS collector, start FROM origin_losses JOIN collectors ON id = collector_id
       WHERE start BETWEEN ${query.bind(first)} AND ${query.bind(last)}`,
    );
  }

  private surges(places?: Place[]): FoundSurge[] {
    const list = (column: string, id: number): string[] =>
      unpackList(this.db.prepare(`SELECT ${column} FROM link_surges WHERE rowid = ?`).pluck().get(id) as Uint8Array);
    return this.rows<SurgeRow & { id: number }>(SURGES, SURGE_COLUMNS, places).map((row) => ({
      ...row,
      originList: () => list('origin_list', row.id).map(Number),
      prefixList: () => list('prefix_list', row.id),
    }));
  }

  /** Among equals the judges take the first, so the order must not depend on which are read. */
  private rows<Row>({ table }: Source, columns: string, places?: Place[]): Found<Row>[] {
    const query = new Query(this.db, {});
    return query.rows(
      `SELECT name AS collector, ${columns} FROM ${table} AS t JOIN collectors ON collectors.id = collector_id
       WHERE ${
         query.oneOf(
           't.rowid',
           places?.map(({ id }) => id),
         ) ?? this.ofCollectors(query)
       } ORDER BY name, t.rowid`,
    );
  }

  private surroundings(): Pick<Findings, 'audiences' | 'witnesses' | 'scope'> {
    const query = new Query(this.db, {});
    const spans = query.rows<{ name: string; start: number; end: number; asns: string }>(
      `SELECT name, start, end, (SELECT json_group_array(DISTINCT asn) FROM peers WHERE peers.collector_id = collectors.id) AS asns
       FROM spans JOIN collectors ON id = collector_id WHERE ${query.oneOf('name', this.collector) ?? 1}`,
    );
    const watched = spans.map((span) => ({ ...span, asns: JSON.parse(span.asns) as number[] }));
    return {
      audiences: (time) =>
        new Map(watched.filter(({ start, end }) => start <= time && time <= end).map(({ name, asns }) => [name, asns])),
      witnesses: storedWitnesses(this.db, this.collector),
      scope: scopeOf(this.db) && { tiesFrom: this.tiesFrom() },
    };
  }

  private tiesFrom(): number {
    if (sourcesOf(this.db).length > 0) return 0;
    const query = new Query(this.db, {});
    const [{ time }] = query.rows<{ time: number | null }>(
      `SELECT min(first_time) AS time FROM inputs WHERE rib_entries > 0 AND ${this.ofCollectors(query)}`,
    );
    return time ?? Number.POSITIVE_INFINITY;
  }

  private ofCollectors(query: Query): string {
    return `collector_id IN (SELECT id FROM collectors WHERE ${query.oneOf('name', this.collector) ?? 1})`;
  }
}
