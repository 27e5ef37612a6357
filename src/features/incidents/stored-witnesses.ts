/** What the stored map says of a time, for the judges. */
import { groupBy } from '../../base/grouping.js';
import { Query } from '../../query/query.js';
import type { Database } from '../../store/database.js';
import { ENDS, HELD_UNTIL, REMEMBERED } from '../map/normal.js';
import { INHERITED } from '../map/tables.js';
import { type Claim, IN_EARLIER_MAP, IN_TABLE, type Witnesses } from './findings.js';
import { SETTLED } from './measures.js';

interface Held {
  collector_id: number;
  in_table: number;
  first_seen: number;
  held_until: number;
  seconds: number;
}

const HELD_COLUMNS = `collector_id, in_table, first_seen, ${HELD_UNTIL} AS held_until, seconds + ${HELD_UNTIL} - since AS seconds`;

/** Since when it had been there, if it was in a table, or had come long before this time and has stayed long. */
function heldSince(
  { collector_id, in_table, first_seen, held_until, seconds }: Held,
  time: number,
): number | undefined {
  if (first_seen > time || held_until < time - REMEMBERED) return undefined;
  if (in_table) return collector_id === INHERITED ? IN_EARLIER_MAP : IN_TABLE;
  return first_seen + SETTLED <= time && seconds >= SETTLED ? first_seen : undefined;
}

function usualAmong(rows: (Held & { hops: string })[]): (hops: number[], time: number) => boolean {
  const byHops = groupBy(rows, ({ hops }) => hops);
  return (hops, time) => byHops.get(hops.join(' '))?.some((row) => heldSince(row, time) !== undefined) === true;
}

/** Undefined if the map is that of one run at one collector, whose detector knew all of it. */
export function storedWitnesses(db: Database, collector: string[] | undefined): Witnesses | undefined {
  const count = 'SELECT (SELECT count(*) FROM map_watches) + (SELECT count(*) FROM map_sources)';
  if ((db.prepare<[], number>(count).pluck().get() as number) <= 1) return undefined;
  const rowsOf = <Key>(table: string, key: string, where: (query: Query) => string): (Held & Key)[] => {
    const query = new Query(db, {});
    const ofCollectors = collector
      ? `collector_id IN (SELECT id FROM collectors WHERE ${query.oneOf('name', collector)})`
      : '1';
    return query.rows(`SELECT ${key}, ${HELD_COLUMNS} FROM ${table} ${ENDS} WHERE ${where(query)} AND ${ofCollectors}`);
  };
  return {
    claims(prefixes) {
      const claims = new Map<string, Claim[]>();
      if (prefixes.length === 0) return claims;
      const rows = rowsOf<{ prefix: string; origin_asn: number }>(
        'map_owners',
        'prefix, origin_asn',
        (query) => query.oneOf('prefix', prefixes) as string,
      );
      for (const row of rows.sort((a, b) => b.seconds - a.seconds || a.origin_asn - b.origin_asn))
        claims.set(row.prefix, [
          ...(claims.get(row.prefix) ?? []),
          { origin: row.origin_asn, settledSince: (time) => heldSince(row, time) },
        ]);
      return claims;
    },
    links(pairs) {
      const ends = [...new Set(pairs.flat())];
      const among = (query: Query): string =>
        `${query.oneOf('receiver_asn', ends)} AND ${query.oneOf('sender_asn', ends)}`;
      const wasUsual = usualAmong(rowsOf('map_links', "receiver_asn || ' ' || sender_asn AS hops", among));
      return (a, b, time) => wasUsual([a, b], time) || wasUsual([b, a], time);
    },
    transits(asns) {
      const key = "receiver_asn || ' ' || asn || ' ' || sender_asn AS hops";
      const wasUsual = usualAmong(
        asns.length === 0 ? [] : rowsOf('map_transits', key, (query) => query.oneOf('asn', asns) as string),
      );
      return (receiver, asn, sender, time) => wasUsual([receiver, asn, sender], time);
    },
  };
}
