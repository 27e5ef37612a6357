import { Option } from 'commander';
import { parseAsn, parsePrefix } from '../formats/bgp/address.js';
import { parseCommunity, parsePathPattern, parsePeerIp, prefixFilters } from '../query/filter-values.js';
import type { Filters, PathPattern } from '../query/filters.js';
import { list, parsed, type RangeFlags, rangeOf } from './options.js';

export interface FilterFlags extends Omit<Filters, 'ipVersion' | 'collector' | 'prefix'>, RangeFlags {
  prefix?: string[];
  ipv4?: boolean;
  ipv6?: boolean;
}

/** Commas part the patterns, except inside braces or brackets, where they belong to the pattern. */
function parsePathPatterns(text: string, previous: PathPattern[] = []): PathPattern[] {
  return [...previous, ...text.split(/,(?![^{[]*[}\]])/).map(parsePathPattern)];
}

/** It stays text, since a bare address means more than its host route. */
function checkedPrefix(text: string): string {
  parsePrefix(text);
  return text;
}

export const routeFilterOptions = (): Option[] => [
  list('--prefix <prefix>', 'exactly this prefix; for an address, the prefixes that hold it', checkedPrefix),
  new Option('--include-sub', 'with --prefix, its more-specifics too'),
  new Option('--include-super', 'with --prefix, its less-specifics too'),
  list('--origin-asn <asn>', 'routes from this origin AS', parseAsn),
  list('--peer-ip <address>', 'the peer at this address', parsePeerIp),
  list('--peer-asn <asn>', 'peers in this AS', parseAsn),
  new Option('-4, --ipv4', 'IPv4 only'),
  new Option('-6, --ipv6', 'IPv6 only').conflicts('ipv4'),
  parsed('--as-path <regex>', 'AS paths that match; _ is a boundary, as on Cisco routers', parsePathPatterns),
  list('--community <community>', 'routes with this standard or large community; * matches any part', parseCommunity),
];

export function filtersOf(flags: FilterFlags): Filters {
  const { prefix, includeSub, includeSuper, originAsn, peerIp, peerAsn, asPath, community } = flags;
  const ipVersion = flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined;
  const prefixes = prefixFilters(prefix, { includeSub, includeSuper });
  return { ...prefixes, originAsn, peerIp, peerAsn, asPath, community, ipVersion, ...rangeOf(flags) };
}
