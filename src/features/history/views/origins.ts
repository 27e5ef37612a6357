import { groupBy } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { RowOf } from '../../../output/columns.js';
import * as layout from '../format/layout.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { ORIGINS_COLUMNS } from './columns.js';
import { type PrefixStretches, stretchesByPrefix } from './stretches.js';
import type { Period, Subject } from './subject.js';

/** A time in which some peer always had a route to a prefix from one origin. */
export interface OriginStretch extends Period {
  prefix: StoredPrefix;
  /** 0 for an empty path. */
  originAsn: number;
  peers: number;
  ongoing: boolean;
  /** It began with an announcement, and not with a table, a table exchange or the start of the time asked for. */
  isAnnounced: boolean;
}

export function originStretchesOf(subject: Subject, { prefix, stretches }: PrefixStretches): OriginStretch[] {
  const found: OriginStretch[] = [];
  const peers = new Set<HistoryPeer>();
  const passing = stretches.filter(({ entry }) => subject.passes(entry));
  for (const [originAsn, own] of groupBy(passing, ({ entry }) => entry.originAsn)) {
    let open: OriginStretch | undefined;
    for (const { entry, start, end, endedBy } of own.sort((a, b) => a.start - b.start)) {
      if (!open || start > open.end) {
        const isAnnounced =
          entry.time === start && entry.updateClass !== 'table_exchange' && layout.isUpdate(entry.kind);
        open = { prefix, originAsn, start, end, peers: 0, ongoing: false, isAnnounced };
        found.push(open);
        peers.clear();
      }
      open.end = Math.max(open.end, end);
      open.ongoing ||= endedBy === null;
      open.peers = peers.add(entry.peer).size;
    }
  }
  return found;
}

export const byStart = (a: OriginStretch, b: OriginStretch): number =>
  a.start - b.start || a.prefix.compare(b.prefix) || a.originAsn - b.originAsn;

export function originRows(subject: Subject): RowOf<typeof ORIGINS_COLUMNS>[] {
  const found: OriginStretch[] = [];
  for (const group of stretchesByPrefix(subject)) for (const one of originStretchesOf(subject, group)) found.push(one);
  return found.sort(byStart).map(({ prefix, originAsn, start, end, peers, ongoing }) => ({
    prefix: prefix.text,
    origin_asn: originAsn || null,
    start: formatTime(start),
    end: formatTime(end),
    peers,
    seconds: end - start,
    ongoing,
  }));
}
