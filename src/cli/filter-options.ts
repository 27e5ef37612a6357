import { Option } from 'commander';
import { parseAsn, parsePrefix } from '../formats/bgp/address.js';
import type { FilterOptions } from '../query/filter-options.js';
import { compileFilters, parseCommunity, parsePathPattern, parsePeerIp } from '../query/filter-values.js';
import type { Filters } from '../query/filters.js';
import { list, parsed, type RangeFlags, rangeOf } from './options.js';

export interface FilterFlags extends Omit<FilterOptions, 'ipVersion'>, RangeFlags {
  ipv4?: boolean;
  ipv6?: boolean;
  withWithdrawals?: boolean;
}

/** A value is tried at once, so that an error names its flag, but stays text for `compileFilters`. */
const triedWith =
  (parse: (text: string) => unknown) =>
  (text: string): string => {
    parse(text);
    return text;
  };

/** Commas part the patterns, except inside braces or brackets, where they belong to the pattern. */
function pathPatterns(text: string, previous: string[] = []): string[] {
  return [...previous, ...text.split(/,(?![^{[]*[}\]])/).map(triedWith(parsePathPattern))];
}

export const peerOptions = (): Option[] => [
  list('--peer-ip <address>', 'the peer at this address', parsePeerIp),
  list('--peer-asn <asn>', 'peers in this AS', parseAsn),
];

export const routeFilterOptions = (): Option[] => [
  list('--prefix <prefix>', 'exactly this prefix; for an address, the prefixes that hold it', triedWith(parsePrefix)),
  new Option('--include-sub', 'with --prefix, its more-specifics too'),
  new Option('--include-super', 'with --prefix, its less-specifics too'),
  list('--origin-asn <asn>', 'routes from this origin AS', parseAsn),
  ...peerOptions(),
  new Option('-4, --ipv4', 'IPv4 only'),
  new Option('-6, --ipv6', 'IPv6 only').conflicts('ipv4'),
  parsed('--as-path <regex>', 'AS paths that match; _ is a boundary, as on Cisco routers', pathPatterns),
  list('--community <community>', 'routes with this standard or large community; * matches any part', parseCommunity),
];

export function filtersOf(flags: FilterFlags): Filters {
  return compileFilters({ ...flags, ipVersion: flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined, ...rangeOf(flags) });
}
