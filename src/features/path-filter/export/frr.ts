import { groupBy } from '../../../base/grouping.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import { enclosing } from '../../../formats/bgp/prefix-index.js';
import type { Family } from '../history.js';
import { familyOf, shortestCover, type Target } from '../target.js';
import type { Learned, LearnedRoute } from './learned.js';

const IP = { 4: 'ip', 6: 'ipv6' } as const;

/** Lists are named after what they match, so that files written for different peers can share a router. */
function listName(role: 'exact' | 'covers', prefix: Prefix): string {
  return `bgptrace_${role}_${formatPrefix(prefix).replace(/[.:/]/g, '_')}`;
}

function prefixList(name: string, family: Family, entries: string[]): string[] {
  return entries.map((entry, i) => `${IP[family]} prefix-list ${name} seq ${i + 1} permit ${entry}`);
}

/** A prefix list cannot match less-specifics, so each is named. */
function coverList({ prefix }: Target): string[] {
  const shortest = shortestCover(prefix);
  const longest = prefix.address.length * 8;
  const range = `${prefix.length < shortest ? ` ge ${shortest}` : ''}${prefix.length < longest ? ` le ${longest}` : ''}`;
  const shorter = enclosing(prefix, shortest).slice(0, -1).map(formatPrefix);
  return prefixList(listName('covers', prefix), familyOf(prefix), [...shorter, formatPrefix(prefix) + range]);
}

const TWO_BYTE_ASES = 2 ** 16;
const dotted = (asn: number): string => `${Math.floor(asn / TWO_BYTE_ASES)}[.]${asn % TWO_BYTE_ASES}`;

/** FRR matches a path as it prints it, which follows its `as-notation`: plain, dot or dot+ (RFC 5396). */
const NOTATIONS: ((asn: number) => string)[] = [
  String,
  (asn) => (asn < TWO_BYTE_ASES ? String(asn) : dotted(asn)),
  dotted,
];

function pathPattern({ hops }: LearnedRoute, spell: (asn: number) => string): string {
  return `^${hops.map((hop) => (Array.isArray(hop) ? `[{]${hop.map(spell).join(',')}[}]` : spell(hop))).join(' ')}$`;
}

/**
 * With `local-as`, FRR puts that AS in front of a path before it applies the route-map. So any AS but the neighbour's
 * may stand before the neighbour's. Others cannot make use of that, since the neighbour puts its own AS first.
 */
function behindLocalAs(routes: LearnedRoute[], asn: number): string[] {
  const own = routes.filter(({ hops }) => hops[0] === asn);
  if (own.length === 0) return [];
  const refused = NOTATIONS.map((spell) => `deny ^${spell(asn)}_`);
  const taken = NOTATIONS.flatMap((spell) =>
    own.map((route) => `permit ^[0-9.]+ ${pathPattern(route, spell).slice(1)}`),
  );
  return [...new Set([...refused, ...taken])];
}

/** The paths in plain numbers, and then each other spelling of them. */
function pathList(name: string, prefix: string, routes: LearnedRoute[], asn: number): string[] {
  const lines: string[] = [];
  const patterns = new Set<string>();
  for (const spell of NOTATIONS) {
    for (const route of routes) {
      const pattern = pathPattern(route, spell);
      if (patterns.has(pattern)) continue;
      patterns.add(pattern);
      if (route.unverified) lines.push(`! ${prefix}, not verified:`);
      lines.push(`bgp as-path access-list ${name} seq ${patterns.size} permit ${pattern}`);
    }
  }
  const more = behindLocalAs(routes, asn);
  return [...lines, ...more.map((rule, i) => `bgp as-path access-list ${name} seq ${patterns.size + i + 1} ${rule}`)];
}

function routeMap({ name: peerName, title, asn, guarded, routes }: Learned, family: Family): string[] {
  const name = `${peerName}_ipv${family}`;
  const lists: string[] = [];
  const clauses: string[] = [];
  let sequence = 0;
  function clause(action: 'permit' | 'deny', ...matches: string[]): void {
    clauses.push(`route-map ${name} ${action} ${++sequence}`, ...matches.map((match) => ` match ${match}`), 'exit');
  }
  for (const [text, paths] of groupBy(routes, (route) => route.prefix)) {
    const prefix = parsePrefix(text);
    if (familyOf(prefix) !== family) continue;
    const pathsName = `${name}_${sequence + 1}`;
    lists.push(...pathList(pathsName, text, paths, asn));
    clause('permit', `${IP[family]} address prefix-list ${listName('exact', prefix)}`, `as-path ${pathsName}`);
  }
  for (const { prefix } of guarded) {
    if (familyOf(prefix) === family) clause('deny', `${IP[family]} address prefix-list ${listName('covers', prefix)}`);
  }
  // Even with nothing to guard the map must exist, since FRR drops every route of a map that it does not know.
  clause('permit');
  return ['!', `! ${title}. Under ipv${family} unicast: neighbor ADDRESS route-map ${name} in`, ...lists, ...clauses];
}

export function frrConfig(filters: Learned[]): string {
  const exact = new Set(filters.flatMap(({ routes }) => routes.map((route) => route.prefix)));
  return [
    '! Path filters for FRR, written by bgptrace.',
    ...[...new Set(filters.flatMap(({ guarded }) => guarded))].flatMap(coverList),
    ...[...exact]
      .map(parsePrefix)
      .flatMap((prefix) => prefixList(listName('exact', prefix), familyOf(prefix), [formatPrefix(prefix)])),
    ...filters.flatMap((filter) => [...routeMap(filter, 4), ...routeMap(filter, 6)]),
    '',
  ].join('\n');
}
