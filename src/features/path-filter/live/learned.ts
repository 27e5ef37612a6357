import { groupBy } from '../../../base/grouping.js';
import { hopsOf, type Learned, nameOf } from '../export/learned.js';
import { pairKey } from '../history.js';
import type { LiveFilter } from './live-filter.js';

/**
 * The filters as they stand, in an order that a restart does not change. A peer whose table is not known yet is
 * guarded only for the targets to which it has a trusted route, so that the filter does not cut the others off.
 */
export function learnedNow({ peers, targets }: LiveFilter): Learned[] {
  const neighbours = [...groupBy([...peers.values()], ({ peer }) => nameOf(peer))];
  return neighbours
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([name, filters]) => {
      const held = filters.flatMap(({ entries }) => [...entries.values()]).filter(({ membership }) => membership);
      const routes = [...groupBy(held, ({ pair }) => pairKey(pair))]
        .sort(([a], [b]) => a.localeCompare(b, 'en'))
        .flatMap(([, same]) => {
          const hops = hopsOf(same[0].pair);
          const unverified = same.every(({ membership }) => membership?.verified === null);
          return hops ? { prefix: same[0].pair.prefix, hops, unverified } : [];
        });
      const settled = held.filter(({ owner }) => owner.firstTable === undefined);
      const guarded = filters.some(({ hasTable, firstTable }) => hasTable && firstTable === undefined)
        ? [...targets.all]
        : [...new Set(settled.flatMap(({ pair }) => targets.coveredBy(pair.prefix)))];
      guarded.sort((a, b) => a.text.localeCompare(b.text, 'en'));
      const { asn, ip } = filters[0].peer;
      return { name, title: `AS${asn} at ${ip}`, asn, guarded, routes };
    });
}
