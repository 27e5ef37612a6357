import { groupBy, sum } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { RowOf } from '../../../output/columns.js';
import { BEGINNINGS, ENDINGS, type NEIGHBOURS_COLUMNS } from './columns.js';
import { type NeighbourUse, neighbourUses, overlaps, runsOf, secondsCovered } from './neighbour-uses.js';
import { stretchesByPrefix } from './stretches.js';
import type { Subject } from './subject.js';

type NeighbourRow = RowOf<typeof NEIGHBOURS_COLUMNS>;

/** If several routes begin or end a stretch in one second, the reason that claims least stands for all. */
function rowOf(parts: NeighbourUse[], end: number): NeighbourRow {
  const [{ originAsn, neighbourAsn, start }] = parts;
  const byPeer = [...groupBy(parts, ({ peer }) => peer).values()];
  const startedBy = BEGINNINGS.findLast((one) => parts.some((part) => part.start === start && part.startedBy === one));
  const endedBy = ENDINGS.findLast((one) => parts.some((part) => part.end === end && part.endedBy === one));
  const ongoing = parts.some((part) => part.endedBy === null);
  return {
    origin_asn: originAsn,
    neighbour_asn: neighbourAsn,
    start: formatTime(start),
    end: formatTime(end),
    seconds: end - start,
    prefixes: new Set(parts.map(({ prefix }) => prefix)).size,
    peers: byPeer.length,
    mean_peers: end === start ? 0 : sum(byPeer, secondsCovered) / (end - start),
    started_by: startedBy as NeighbourRow['started_by'],
    ended_by: (!ongoing && endedBy) || null,
    ongoing,
  };
}

export function neighbourRows(subject: Subject): NeighbourRow[] {
  const uses: NeighbourUse[] = [];
  for (const group of stretchesByPrefix(subject)) for (const use of neighbourUses(subject, group)) uses.push(use);
  return rowsOfUses(uses);
}

export function rowsOfUses(uses: NeighbourUse[]): NeighbourRow[] {
  return [...groupBy(uses, ({ originAsn }) => originAsn).values()]
    .flatMap((own) => [...groupBy(own, ({ neighbourAsn }) => neighbourAsn).values()])
    .flatMap((own) => runsOf(own, overlaps))
    .sort(
      ({ parts: [a] }, { parts: [b] }) =>
        a.start - b.start || a.originAsn - b.originAsn || a.neighbourAsn - b.neighbourAsn,
    )
    .map(({ parts, last }) => rowOf(parts, last.end));
}
