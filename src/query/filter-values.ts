/** From filters as they are typed, or given to the library, to the form that readers take. */
import { createRequire } from 'node:module';
import { messageOf, UsageError } from '../base/errors.js';
import { formatAddress, type Prefix, parseAddress, parsePrefix } from '../formats/bgp/address.js';
import type { FilterOptions, OneOrMany } from './filter-options.js';
import type { Filters, PathPattern } from './filters.js';

const COMMUNITY_NAMES: Record<string, string> = {
  'graceful-shutdown': '65535:0',
  'llgr-stale': '65535:6',
  'no-llgr': '65535:7',
  blackhole: '65535:666',
  'no-export': '65535:65281',
  'no-advertise': '65535:65282',
  'local-as': '65535:65283',
};

/** Without a repeat or a choice there is little to backtrack into, and JavaScript's engine is much the quicker. */
const REPEATS = /[*+?{|]/;

export function parseCommunity(text: string): string {
  const name = text.trim().toLowerCase().replaceAll('_', '-');
  if (Object.hasOwn(COMMUNITY_NAMES, name)) return COMMUNITY_NAMES[name];
  const parts = name.split(':');
  const largest = parts.length === 2 ? 0xffff : parts.length === 3 ? 0xffffffff : -1;
  if (largest < 0 || !parts.every((part) => part === '*' || (/^\d+$/.test(part) && Number(part) <= largest))) {
    throw new UsageError(`"${text}" is not a community; write it like 3333:100, 3333:*, 3333:1:2 or no-export`);
  }
  return parts.map((part) => (part === '*' ? part : Number(part))).join(':');
}

/**
 * A regular expression over AS paths, in which _ is a boundary, as on Cisco routers. RE2 takes linear time on any path.
 * It has no back-references or look-around, so a pattern with those runs on JavaScript's own engine.
 */
export function parsePathPattern(pattern: string): PathPattern {
  const source = pattern.replaceAll('_', '(?:^|$|[ ,{}()\\[\\]])');
  let backtracking: RegExp;
  try {
    backtracking = new RegExp(source);
  } catch (error) {
    throw new UsageError(`"${pattern}" is not a regular expression:${messageOf(error).split(':').at(-1)}`);
  }
  if (!REPEATS.test(pattern)) return backtracking;
  const { RE2JS, RE2JSException }: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  try {
    const linear = RE2JS.compile(source);
    return { test: (path) => linear.test(path) };
  } catch (error) {
    if (error instanceof RE2JSException) return backtracking;
    throw error;
  }
}

/** `--prefix` as filters. A bare address stands for every prefix that holds it. */
function prefixFilters(
  texts: string[] | undefined,
  { includeSub, includeSuper }: Filters,
): Pick<Filters, 'prefix' | 'includeSub' | 'includeSuper'> {
  if ((includeSub || includeSuper) && !texts) throw new UsageError('--include-sub and --include-super need --prefix');
  const isAddress = (text: string): boolean => !text.includes('/');
  const prefix = texts?.map(parsePrefix);
  if (!texts?.some(isAddress) || includeSuper) return { prefix, includeSub, includeSuper };
  if (texts.every(isAddress)) return { prefix, includeSub, includeSuper: true };
  if (includeSub) throw new UsageError('with --include-sub, give --prefix only prefixes or only addresses');
  const holders = (text: string): Prefix[] =>
    Array.from({ length: parsePrefix(text).length + 1 }, (_, length) => parsePrefix(`${text.trim()}/${length}`));
  return { prefix: texts.flatMap((text) => (isAddress(text) ? holders(text) : parsePrefix(text))) };
}

/** The one spelling under which a peer's address is stored. */
export const parsePeerIp = (text: string): string => formatAddress(parseAddress(text));

export const asArray = <T>(values: OneOrMany<T> | undefined): T[] | undefined =>
  values === undefined ? undefined : ([values].flat() as T[]);

/** Options that are no filters are left out. */
export function compileFilters(options: FilterOptions & Pick<Filters, 'withWithdrawals'>): Filters {
  const { includeSub, includeSuper, ipVersion, start, end, withWithdrawals } = options;
  return {
    ...prefixFilters(asArray(options.prefix), { includeSub, includeSuper }),
    originAsn: asArray(options.originAsn),
    peerIp: asArray(options.peerIp)?.map(parsePeerIp),
    peerAsn: asArray(options.peerAsn),
    asPath: asArray(options.asPath)?.map(parsePathPattern),
    community: asArray(options.community)?.map(parseCommunity),
    ipVersion,
    start,
    end,
    collector: asArray(options.collector),
    withWithdrawals,
  };
}
