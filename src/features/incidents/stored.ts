/** Incidents from a database's findings. */
import { BgptraceError } from '../../base/errors.js';
import { contains, type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import type { Database } from '../../store/database.js';
import type { Kind } from './columns.js';
import {
  type Findings,
  type Found,
  type LossRow,
  type SurgeRow,
  type SuspectRouteRow,
  unpackList,
} from './findings.js';
import type { Incident } from './incident.js';
import { judge } from './judge/judge.js';
import { NO_SIDE_DATA, type SideData } from './side/side-data.js';

export interface IncidentFilters {
  /** As they are stored. The incidents are judged by what these collectors saw. */
  collector?: string[];
  kind?: readonly Kind[];
  /** The suspect or a victim. */
  asn?: number[];
  /** It, a more-specific or a less-specific is among the incident's prefixes. */
  prefix?: Prefix[];
  start?: number;
  end?: number;
  /** Also those that were explained away or scored too low. */
  all?: boolean;
}

const SURGE_COLUMNS = `receiver_asn, sender_asn, start, end, seen_until, receiver_neighbours, sender_neighbours, origins,
  foreign_origins, has_table, routes, sure_routes, prefixes, peer_asns, top_origins, top_sources`;

function readFindings(db: Database, collectors: string[] | undefined): Findings {
  const select = <Row>(columns: string, table: string): Found<Row>[] =>
    db
      .prepare<[{ names: string | null }], Found<Row>>(
        `SELECT name AS collector, ${columns} FROM ${table} AS t JOIN collectors ON collectors.id = collector_id
         WHERE (:names IS NULL OR name IN (SELECT value FROM json_each(:names))) ORDER BY name, t.rowid`,
      )
      .all({ names: collectors ? JSON.stringify(collectors) : null });
  const list = (column: string, rowid: number): string[] =>
    unpackList(db.prepare(`SELECT ${column} FROM link_surges WHERE rowid = ?`).pluck().get(rowid) as Uint8Array);
  return {
    routes: select<SuspectRouteRow>('t.*', 'suspect_routes'),
    surges: select<SurgeRow & { rowid: number }>(`t.rowid AS rowid, ${SURGE_COLUMNS}`, 'link_surges').map((row) => ({
      ...row,
      originList: () => list('origin_list', row.rowid).map(Number),
      prefixList: () => list('prefix_list', row.rowid),
    })),
    losses: select<LossRow>('t.*', 'origin_losses'),
    peerAses: new Set(select<{ asn: number }>('asn', 'peers').map(({ asn }) => asn)).size,
  };
}

function passes(incident: Incident, { all, kind, asn, prefix, start, end }: IncidentFilters): boolean {
  const overlaps = (one: Prefix): boolean =>
    prefix?.some((wanted) => contains(wanted, one) || contains(one, wanted)) === true;
  return (
    (all === true || incident.listed) &&
    (kind?.includes(incident.kind) ?? true) &&
    incident.seenUntil >= (start ?? 0) &&
    (end === undefined || incident.start < end) &&
    (asn?.some((one) => incident.involves(one)) ?? true) &&
    (prefix === undefined || incident.prefixes().some((text) => overlaps(parsePrefix(text))))
  );
}

/** Gravest first. The database must stay open while their prefixes are asked for. */
export function storedIncidents(db: Database, filters: IncidentFilters, side: SideData = NO_SIDE_DATA): Incident[] {
  return judge(readFindings(db, filters.collector), side).filter((incident) => passes(incident, filters));
}

/** The incident with this id, listed or not, in any letter case. */
export function incidentNamed(db: Database, typed: string, collector: string[] | undefined, side: SideData): Incident {
  const id = typed.trim().toLowerCase();
  const incidents = judge(readFindings(db, collector), side);
  const found = incidents.find((one) => one.id === id) ?? incidents.find(({ otherIds }) => otherIds.includes(id));
  if (found !== undefined) return found;
  throw new BgptraceError(
    `${db.name} has no incident "${typed}"; \`bgptrace incidents --all\` lists their ids, and --prefix and --asn search them`,
    { code: 'not_found' },
  );
}
