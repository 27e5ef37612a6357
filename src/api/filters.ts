import { parseCommunity, parsePathPattern, parsePeerIp, prefixFilters } from '../query/filter-values.js';
import type { Filters } from '../query/filters.js';
import type { FilterOptions, OneOrMany } from './filter-options.js';

export const asArray = <T>(values: OneOrMany<T> | undefined): T[] | undefined =>
  values === undefined ? undefined : ([values].flat() as T[]);

/** The filters among some options, in the form that queries take. */
export function parseFilters(options: FilterOptions): Filters {
  const { ipVersion, includeSub, includeSuper, start, end } = options;
  return {
    collector: asArray(options.collector),
    peerIp: asArray(options.peerIp)?.map(parsePeerIp),
    peerAsn: asArray(options.peerAsn),
    ...prefixFilters(asArray(options.prefix), { includeSub, includeSuper }),
    originAsn: asArray(options.originAsn),
    asPath: asArray(options.asPath)?.map(parsePathPattern),
    community: asArray(options.community)?.map(parseCommunity),
    ipVersion,
    start,
    end,
  };
}
