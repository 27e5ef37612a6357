/** What a database knows of some ASes, and which of it the detector holds against them or their space. */
import { DAY, MINUTE } from '../../../base/time.js';
import { dayOf, lengthOf, stamp } from '../../../output/words.js';
import { Query } from '../../../query/query.js';
import type { RpkiSet } from '../../../sources/rpki/set.js';
import type { Database } from '../../../store/database.js';
import type { Incident } from '../../incidents/incident.js';
import { has } from '../../incidents/reasons.js';
import { storedIncidents } from '../../incidents/stored.js';
import { LASTING } from '../../map/normal.js';
import { type Joined, joinedRows } from '../../map/stored.js';
import { type SideData, sideDataAt } from '../../side/side-data.js';
import type { SideOverrides } from '../../side/side-files.js';

export interface Evidence {
  query: Query;
  /** The time that the map covers. */
  start: number;
  end: number;
  side: SideData;
  /** The families of which the map has had a whole table. In the others, a first sight may be of something old. */
  tables: string[];
  /** Undefined too if it is too old or too new to decide anything. */
  rpki: RpkiSet | undefined;
  /** Every possible hijack, and the forged paths and leaks for which the detector found no ordinary cause, whatever their score. */
  incidents: Incident[];
}

/** One line of a draft. What is left out is written as a comment, for the operator to take in. */
export interface Finding {
  isLeftOut: boolean;
  /** Why, or what is guessed. */
  note?: string;
}

/** A hijack is called a forged path if its origin may be forged. */
export const hasNewOrigin = ({ kind, reasons }: Incident): boolean =>
  kind === 'hijack' || (kind === 'forged_path' && has(reasons, 'new_origin'));

export function evidenceIn(db: Database, overrides: SideOverrides): Evidence {
  const sql =
    'SELECT min(start) AS start, max(end) AS end FROM (SELECT start, end FROM spans UNION ALL SELECT start, end FROM map_sources)';
  const time = db.prepare<[], { start: number | null; end: number | null }>(sql).get();
  const end = time?.end ?? Date.now() / 1000;
  const side = sideDataAt(db, end, overrides);
  const incidents = storedIncidents(db, { all: true, kind: ['hijack', 'forged_path', 'leak'] }, overrides);
  return {
    query: new Query(db, {}),
    start: time?.start ?? end,
    end,
    side,
    tables: ['ipv4', 'ipv6'].filter((family) =>
      db.prepare(`SELECT 1 FROM map_watches WHERE ${family}_table_at IS NOT NULL`).get(),
    ),
    rpki: side.isFarOff('rpki') ? undefined : side.rpki,
    incidents: incidents.filter((one) => hasNewOrigin(one) || one.cause === null || one.cause === 'leak'),
  };
}

/** The unicast links of some ASes. The key is the receiver and then the sender. */
export function linksOf({ query }: Evidence, asns: number[]): Joined<[number, number]>[] {
  const ends = ['receiver_asn', 'sender_asn'];
  const where = `family IN ('ipv4', 'ipv6') AND (${ends.map((end) => query.oneOf(end, asns)).join(' OR ')})`;
  return [...joinedRows<[number, number]>(query, { table: 'map_links', key: ends, where })];
}

/** A route may reach the map this much sooner than it becomes a finding. */
const LEAD = 5 * MINUTE;

export const cameWith = ({ start, seenUntil }: Incident, { firstSeen }: Joined<unknown>): boolean =>
  firstSeen >= start - LEAD && firstSeen <= seenUntil;

/** Whether its routes are known to be new: a table lacked them, or they took space that was long seen to be of these ASes. */
export const beganInside = ({ prefix, reasons, victims }: Incident, { tables }: Evidence, asns: number[]): boolean =>
  tables.includes(prefix.includes(':') ? 'ipv6' : 'ipv4') ||
  (has(reasons, 'settled_owner') && victims.some((asn) => asns.includes(asn)));

export const partOf = ({ kind, id }: Incident): string =>
  `part of a possible ${kind.replace('_', ' ')} (bgptrace incidents ${id})`;

export const when = (time: number): string => `${dayOf(time)} ${stamp(time, 16).slice(11)}`;

/** A backup is seen only for moments, while the usual way fails. If that happens again a day later, it was no accident. */
export const recurs = ({ firstSeen, lastSeen }: Joined<unknown>): boolean => lastSeen - firstSeen >= DAY;

const MOST_OF_A_TRACE = 0.75;

/** In a trace of under a day, the map takes nothing for normal that is down at the end. What was seen all through it is usual all the same. */
export const isUsual = (
  { isNormal, seconds, firstSeen, heldUntil }: Joined<unknown>,
  { start, end }: Evidence,
): boolean =>
  isNormal || (end - start < DAY && seconds >= LASTING && heldUntil - firstSeen >= MOST_OF_A_TRACE * (end - start));

/** Of something that is not usual. */
export const tooBrief = ({ firstSeen, heldUntil, isLive, seconds }: Joined<unknown>): string =>
  isLive
    ? `it is too new to be usual, first seen ${when(firstSeen)}`
    : `it was there for only ${lengthOf(seconds)}, between ${when(firstSeen)} and ${when(heldUntil)}`;
