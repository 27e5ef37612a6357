import { Option } from 'commander';
import { messageOf, UsageError } from '../base/errors.js';
import { formatAddress, parseAddress, parseAsn, parsePrefix } from '../formats/bgp/address.js';
import type { Filters } from '../query/filters.js';
import { list, parsed, type RangeFlags, rangeOf } from './options.js';

export interface FilterFlags extends Omit<Filters, 'ipVersion' | 'collector'>, RangeFlags {
  ipv4?: boolean;
  ipv6?: boolean;
}

const COMMUNITY_NAMES: Record<string, string> = {
  'graceful-shutdown': '65535:0',
  'llgr-stale': '65535:6',
  'no-llgr': '65535:7',
  blackhole: '65535:666',
  'no-export': '65535:65281',
  'no-advertise': '65535:65282',
  'local-as': '65535:65283',
};

function parseCommunity(text: string): string {
  const name = text.trim().toLowerCase().replaceAll('_', '-');
  if (Object.hasOwn(COMMUNITY_NAMES, name)) return COMMUNITY_NAMES[name];
  const parts = name.split(':');
  const largest = parts.length === 2 ? 0xffff : parts.length === 3 ? 0xffffffff : -1;
  if (largest < 0 || !parts.every((part) => part === '*' || (/^\d+$/.test(part) && Number(part) <= largest))) {
    throw new UsageError(`"${text}" is not a community; write it like 3333:100, 3333:*, 3333:1:2 or no-export`);
  }
  return parts.map((part) => (part === '*' ? part : Number(part))).join(':');
}

/** Commas part the patterns, except inside braces or brackets, where they belong to the pattern. */
function parsePathPatterns(text: string, previous: RegExp[] = []): RegExp[] {
  const patterns = text.split(/,(?![^{[]*[}\]])/).map((pattern) => {
    try {
      return new RegExp(pattern.replaceAll('_', '(?:^|$|[ ,{}()[\\]])'));
    } catch (error) {
      throw new UsageError(`"${pattern}" is not a regular expression:${messageOf(error).split(':').at(-1)}`);
    }
  });
  return [...previous, ...patterns];
}

/** The filters that counts can have. */
export const countFilterOptions = (): Option[] => [
  list('--prefix <prefix>', 'exactly this prefix', parsePrefix),
  new Option('--include-sub', 'with --prefix, its more-specifics too'),
  new Option('--include-super', 'with --prefix, its less-specifics too'),
  list('--origin-asn <asn>', 'routes from this origin AS', parseAsn),
  list('--peer-ip <address>', 'the peer at this address', (text) => formatAddress(parseAddress(text))),
  list('--peer-asn <asn>', 'peers in this AS', parseAsn),
  new Option('-4, --ipv4', 'IPv4 only'),
  new Option('-6, --ipv6', 'IPv6 only').conflicts('ipv4'),
];

/** The filters that routes can have. */
export const routeFilterOptions = (): Option[] => [
  ...countFilterOptions(),
  parsed('--as-path <regex>', 'AS paths that match; _ is a boundary, as on Cisco routers', parsePathPatterns),
  list('--community <community>', 'routes with this standard or large community; * matches any part', parseCommunity),
];

export function filtersOf(flags: FilterFlags): Filters {
  const { prefix, includeSub, includeSuper, originAsn, peerIp, peerAsn, asPath, community } = flags;
  if ((includeSub || includeSuper) && !prefix) throw new UsageError('--include-sub and --include-super need --prefix');
  const ipVersion = flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined;
  return {
    prefix,
    includeSub,
    includeSuper,
    originAsn,
    peerIp,
    peerAsn,
    asPath,
    community,
    ipVersion,
    ...rangeOf(flags),
  };
}
