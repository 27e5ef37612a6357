/** How many prefixes each customer may send. */
import { DAY } from '../../../base/time.js';
import { scopeOf } from '../../../store/route-scope.js';
import { ENDS, HELD_UNTIL } from '../../map/normal.js';
import type { Evidence } from './evidence.js';

export interface Limit {
  /** The prefixes of the customer, and of the ASes behind it. */
  count: number;
  maxPrefixes: number;
}

/** Room to grow: the count is multiplied, and a small customer gets some more. */
const GROWTH = 2;
const LEAST_ROOM = 20;
/** In SQL. A leak inside the trace must not raise the limit that would catch it. */
const IS_SETTLED = `(in_table OR seconds + ${HELD_UNTIL} - since >= ${DAY})`;

/** Each customer, with the ASes whose routes it passes to ours. */
function conesOf({ query }: Evidence, asns: number[], customers: number[]): Map<number, Set<number>> {
  const senders = new Map<string, number[]>();
  const read = new Set<number>();
  const cones = new Map(customers.map((asn) => [asn, new Set([asn])]));
  const taken = new Set<string>();
  let steps = customers.flatMap((asn) => asns.map((receiver) => ({ customer: asn, receiver, asn })));
  while (steps.length > 0) {
    const unread = [...new Set(steps.map(({ asn }) => asn))].filter((asn) => !read.has(asn));
    const sql = `SELECT receiver_asn || ' ' || asn, json_group_array(DISTINCT sender_asn) FROM map_transits ${ENDS}
      WHERE asn IN (${unread}) AND ${IS_SETTLED} GROUP BY 1`;
    for (const [link, list] of query.eachAsCells<[string, string]>(sql)) senders.set(link, JSON.parse(list));
    for (const asn of unread) read.add(asn);
    steps = steps.flatMap(({ customer, receiver, asn }) => {
      const step = `${customer} ${receiver} ${asn}`;
      if (taken.has(step) || asns.includes(asn)) return [];
      taken.add(step);
      cones.get(customer)?.add(asn);
      return (senders.get(`${receiver} ${asn}`) ?? []).map((sender) => ({ customer, receiver: asn, asn: sender }));
    });
  }
  return cones;
}

/**
 * Only for the customers whose routes a table shows. Their prefixes count by whatever way they were seen, since all may
 * come through us when another provider fails.
 */
export function draftLimits(evidence: Evidence, asns: number[], customers: number[]): Map<number, Limit> {
  const { query } = evidence;
  // A scoped database lacks the routes that we only carry.
  const families = (scopeOf(query.db) ? [] : evidence.tables).map((family) => `'${family}'`);
  if (families.length === 0 || customers.length === 0) return new Map();
  const shown = query.rows<{ asn: number }>(
    `SELECT sender_asn AS asn FROM map_links
     WHERE family IN ('ipv4', 'ipv6') AND receiver_asn IN (${asns}) AND sender_asn IN (${customers})
     GROUP BY 1 HAVING max(in_table) AND min(family IN (${families}))`,
  );
  const sql = `SELECT origin_asn, count(DISTINCT prefix) FROM map_owners ${ENDS}
    WHERE family IN ('ipv4', 'ipv6') AND ${IS_SETTLED} GROUP BY 1`;
  const counts = new Map(query.eachAsCells<[number, number]>(sql));
  const cones = conesOf(
    evidence,
    asns,
    shown.map(({ asn }) => asn),
  );
  return new Map(
    Array.from(cones, ([customer, cone]) => {
      const count = [...cone].reduce((sum, asn) => sum + (counts.get(asn) ?? 0), 0);
      return [customer, { count, maxPrefixes: Math.max(GROWTH * count, count + LEAST_ROOM) }];
    }),
  );
}
