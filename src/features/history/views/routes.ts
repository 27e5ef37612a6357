/** The views that have rows for each peer: its routes one by one, and its paths in sum. Both come by prefix. */
import { groupBy, sum } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { RowOf } from '../../../output/columns.js';
import { communitiesOf } from '../reader/attribute-filter.js';
import type { Entry } from '../reader/entry.js';
import { comparePeers } from '../reader/segment.js';
import type { PATHS_COLUMNS, ROUTES_COLUMNS } from './columns.js';
import { type Stretch, stretchesByPrefix } from './stretches.js';
import type { Period, Subject } from './subject.js';

export const peerCells = ({ peer }: Entry): { collector: string; peer_ip: string; peer_asn: number } => ({
  collector: peer.collector,
  peer_ip: peer.ip,
  peer_asn: peer.asn,
});

export const communityCell = (entry: Entry): string | null =>
  communitiesOf(entry)
    .map((parts) => parts.join(':'))
    .join(' ') || null;

const lengthOf = ({ start, end }: Period): number => end - start;
const total = (periods: Period[]): number => sum(periods, lengthOf);

const byPeer = (a: Stretch, b: Stretch): number => comparePeers(a.entry.peer, b.entry.peer);

export function* routeRows(subject: Subject): Generator<RowOf<typeof ROUTES_COLUMNS>> {
  for (const { prefix, stretches } of stretchesByPrefix(subject)) {
    for (const { entry, start, end, endedBy } of stretches.sort((a, b) => a.start - b.start || byPeer(a, b))) {
      if (!subject.passes(entry)) continue;
      yield Object.assign(peerCells(entry), {
        prefix: prefix.text,
        path_id: entry.pathId || null,
        start: formatTime(start),
        end: formatTime(end),
        seconds: end - start,
        ended_by: endedBy,
        as_path: entry.pathText,
        origin_asn: entry.originAsn || null,
        communities: communityCell(entry),
      });
    }
  }
}

/** A change of other attributes does not end the use of a path. */
function usesOf(stretches: Stretch[]): Period[] {
  const uses: Period[] = [];
  let last: Stretch | undefined;
  for (const stretch of stretches) {
    const { start, end, entry } = stretch;
    const isKept = last?.endedBy === 'new_attributes' || last?.endedBy === 'rib_dump';
    if (isKept && last?.end === start && last.entry.pathId === entry.pathId) uses[uses.length - 1].end = end;
    else uses.push({ start, end });
    last = stretch;
  }
  return uses;
}

/** Shares and roles are of all the peer's routes to the prefix, whatever the filters on attributes leave. */
export function* pathRows(subject: Subject): Generator<RowOf<typeof PATHS_COLUMNS>> {
  const byPath = (stretches: Stretch[]): [string, Stretch[], number][] =>
    [...groupBy(stretches, ({ entry }) => entry.pathText)]
      .map(([path, own]): [string, Stretch[], number] => [path, own, total(own)])
      .sort((a, b) => b[2] - a[2]);
  for (const { prefix, stretches } of stretchesByPrefix(subject)) {
    for (const all of groupBy(stretches.sort(byPeer), ({ entry }) => entry.peer).values()) {
      const [[primary]] = byPath(all);
      const whole = total(all);
      for (const [path, own, seconds] of byPath(all.filter(({ entry }) => subject.passes(entry)))) {
        const uses = usesOf(own);
        const lengths = Float64Array.from(uses, lengthOf).sort();
        yield Object.assign(peerCells(own[0].entry), {
          prefix: prefix.text,
          as_path: path,
          origin_asn: own[0].entry.originAsn || null,
          role: path === primary ? ('primary' as const) : ('backup' as const),
          share: whole === 0 ? 0 : seconds / whole,
          seconds,
          uses: uses.length,
          median_seconds: (lengths[(uses.length - 1) >> 1] + lengths[uses.length >> 1]) / 2,
          longest_seconds: lengths[uses.length - 1],
          first_seen: formatTime(uses.reduce((first, { start }) => Math.min(first, start), uses[0].start)),
          last_seen: formatTime(uses.reduce((last, { end }) => Math.max(last, end), 0)),
        });
      }
    }
  }
}
