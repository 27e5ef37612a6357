/** `report rpki`: route origin validation of the live routes. */
import type { Prefix } from '../../formats/bgp/address.js';
import { column, optional, type RowOf } from '../../output/columns.js';
import { PREFIX } from '../../output/common-columns.js';
import { parseChoice } from '../../output/names.js';
import { instantNotes, instantOf } from '../../query/instant.js';
import type { Query } from '../../query/query.js';
import { declareReport, type Report } from '../../query/report.js';
import type { LiveRoute, RpkiQueries } from '../../query/rpki-queries.js';
import { isInvalid, type RpkiSet } from '../../sources/rpki/set.js';
import { ORIGIN_STATES, type OriginState } from '../../sources/rpki/vrp-table.js';

const ANSWER = { rank: 'answer' } as const;
const MOST_VRPS_NAMED = 5;
const WORST_FIRST: OriginState[] = ['invalid_origin', 'invalid_length', 'not_found', 'valid'];

const COLUMNS = {
  prefix: PREFIX,
  origin_asn: optional(
    column.asn("the last AS of the path; none after an AS_SET, and the peer's for an empty path", { rank: 'key' }),
  ),
  state: column.choice(ORIGIN_STATES, 'its validity under RFC 6811', ANSWER),
  irr: optional(
    column.choice(
      ['match', 'conflict', 'none'],
      'whether a route object for this prefix names the origin; empty without IRR data',
    ),
  ),
  peers: column.count('the peers that have such a route', ANSWER),
  vrps: column.list(`up to ${MOST_VRPS_NAMED} VRPs that make it invalid, as AS:prefix-maximum length`),
};

const SHARED = {
  name: 'rpki',
  about: 'the RPKI and IRR state of each live prefix and origin',
  filters: ['peer', 'family', 'prefix', 'attributes'],
  options: ['at', 'state', 'vrpFile'],
  notes: instantNotes,
  whenEmpty: ({ request }) =>
    request.state
      ? 'No live route that matches is in that state. `--by state` without --state counts those that were checked.'
      : 'No live route matches at that instant.',
} satisfies Partial<Report<'rpki'>>;

function statesAsked({ request }: Query): OriginState[] {
  const asked = request.state?.map((name) => parseChoice(name, [...ORIGIN_STATES, 'invalid'], 'state'));
  return WORST_FIRST.filter(
    (state) => !asked || asked.includes(state) || (isInvalid(state) && asked.includes('invalid')),
  );
}

/** In the order of the origins, with none first. */
function peersByOrigin(routes: LiveRoute[]): [origin: number | null, peers: number][] {
  if (routes.length === 1) return [[routes[0].origin, 1]];
  const peers = new Map<number | null, Set<object>>();
  for (const { origin, peer } of routes) peers.set(origin, (peers.get(origin) ?? new Set()).add(peer));
  return [...peers].sort(([a], [b]) => (a ?? -1) - (b ?? -1)).map(([origin, { size }]) => [origin, size]);
}

function* checkedPairs(query: Query, rpki: RpkiQueries, set: RpkiSet) {
  for (const { prefix, text, routes } of rpki.liveRoutes(query.request, instantOf(query)))
    for (const [origin, peers] of peersByOrigin(routes))
      yield { prefix, text, origin, peers, state: set.originState(prefix, origin) };
}

function vrpsAgainst(set: RpkiSet, route: Prefix, origin: number | null, state: OriginState): string {
  const named: string[] = [];
  for (const { prefix, maxLength, asn } of isInvalid(state) ? set.covering(route) : []) {
    if (state === 'invalid_origin' || asn === origin) named.push(`AS${asn}:${prefix}-${maxLength}`);
    if (named.length === MOST_VRPS_NAMED) break;
  }
  return named.join(' ');
}

const byPrefix = declareReport({
  ...SHARED,
  columns: COLUMNS,
  terminalRows: 20,
  rows(query, _history, rpki) {
    const { limit = Number.POSITIVE_INFINITY } = query.request;
    const byState = new Map(statesAsked(query).map((state): [OriginState, RowOf<typeof COLUMNS>[]] => [state, []]));
    const { set, irr } = rpki.authorityAt(instantOf(query));
    for (const { prefix, text, origin, peers, state } of checkedPairs(query, rpki, set)) {
      const rows = byState.get(state);
      if (!rows || rows.length >= limit) continue;
      const vrps = vrpsAgainst(set, prefix, origin, state);
      rows.push({ prefix: text, origin_asn: origin, state, irr: irr?.state(prefix, origin) ?? null, peers, vrps });
    }
    return query.limited([...byState.values()].flat());
  },
});

const byState = declareReport({
  ...SHARED,
  columns: {
    state: { ...COLUMNS.state, rank: 'key' },
    pairs: column.count('the live pairs of a prefix and an origin in this state', ANSWER),
    share: column.share('their share of the pairs in all states', ANSWER),
  },
  rows(query, _history, rpki) {
    const states = statesAsked(query);
    const counts = { valid: 0, invalid_origin: 0, invalid_length: 0, not_found: 0 };
    for (const { state } of checkedPairs(query, rpki, rpki.authorityAt(instantOf(query)).set)) counts[state]++;
    const all = Object.values(counts).reduce((sum, count) => sum + count);
    return all === 0
      ? []
      : query.limited(states.map((state) => ({ state, pairs: counts[state], share: counts[state] / all })));
  },
});

export const rpki = declareReport({ ...byPrefix, by: { state: byState } });
