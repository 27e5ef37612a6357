/** `report aspa`: where live paths contradict the ASPAs. */
import { BgptraceError } from '../../base/errors.js';
import { column, optional } from '../../output/columns.js';
import { parseChoice } from '../../output/names.js';
import { instantNotes, instantOf } from '../../query/instant.js';
import { declareReport } from '../../query/report.js';
import { PROCEDURES, type Valley, verifyPath } from './aspa.js';

const KEY = { rank: 'key' } as const;
const ANSWER = { rank: 'answer' } as const;
const NO_ASPAS =
  'the RPKI data has no ASPAs, so no path can be checked; CSV never has them, so use the JSON of a validator that has ASPA turned on';

interface Tally extends Valley {
  routes: number;
  prefixes: number;
  lastPrefix: string;
  peers: Set<object>;
  example: { prefix: string; as_path: string };
}

export const aspa = declareReport({
  name: 'aspa',
  about: 'the links that make live AS paths ASPA-invalid',
  filters: ['peer', 'family', 'prefix', 'attributes'],
  options: ['at', 'procedure', 'vrpFile'],
  columns: {
    asn: column.asn('it passed the routes to a neighbour that its ASPA does not name as a provider', KEY),
    neighbour_asn: column.asn('that neighbour', KEY),
    second_asn: optional(
      column.asn(
        'later it got them from a neighbour that its ASPA does not name; empty if that is the AS that verifies, with --procedure upstream',
        {
          ...KEY,
          label: 'second\nasn',
        },
      ),
    ),
    second_neighbour_asn: optional(column.asn('that neighbour', { ...KEY, label: 'second\nneighbour' })),
    routes: column.count('the live routes that cross both links', ANSWER),
    prefixes: column.count('their prefixes', ANSWER),
    peers: column.count('the peers that have them'),
    prefix: column.prefix('the first of the prefixes'),
    as_path: column.path('its path'),
  },
  terminalRows: 20,
  notes: (query) => [
    'A route that has stopped climbing must not climb again. Each row is a leak, a forged path, or an ASPA that lacks a provider.',
    'Paths with an AS_SET are invalid too, but no link is at fault, so they are left out.',
    ...instantNotes(query),
  ],
  whenEmpty: 'No live path that matches contradicts the ASPAs. An AS that has no ASPA contradicts nothing.',
  rows(query, _history, rpki) {
    // A peer gives a collector its whole table, as a provider does.
    const procedure = parseChoice(query.request.procedure ?? 'downstream', PROCEDURES, 'procedure');
    const at = instantOf(query);
    const { set } = rpki.authorityAt(at);
    if (set.aspaCount === 0) throw new BgptraceError(NO_ASPAS, { code: 'not_found' });
    const tallies = new Map<string, Tally>();
    for (const { text, routes } of rpki.liveRoutes(query.request, at)) {
      for (const route of routes) {
        const { valleys } = verifyPath(route.segments, procedure, set);
        // A path with a loop may cross the same links twice.
        for (const [key, valley] of new Map(valleys.map((one) => [`${one.first} ${one.second}`, one]))) {
          const example = { prefix: text, as_path: route.pathText };
          const tally = tallies.get(key) ?? {
            ...valley,
            routes: 0,
            prefixes: 0,
            lastPrefix: '',
            peers: new Set(),
            example,
          };
          tallies.set(key, tally);
          tally.routes++;
          if (tally.lastPrefix !== text) tally.prefixes++;
          tally.lastPrefix = text;
          tally.peers.add(route.peer);
        }
      }
    }
    const rows = [...tallies.values()].map(({ first, second, routes, prefixes, peers, example }) => ({
      asn: first[0],
      neighbour_asn: first[1],
      second_asn: second?.[0] ?? null,
      second_neighbour_asn: second?.[1] ?? null,
      routes,
      prefixes,
      peers: peers.size,
      ...example,
    }));
    return query.limited(
      rows.sort((a, b) => b.routes - a.routes || a.asn - b.asn || a.neighbour_asn - b.neighbour_asn),
    );
  },
});
