import { groupBy } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { RowOf } from '../../../output/columns.js';
import * as layout from '../format/layout.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { ORIGINS_COLUMNS } from './columns.js';
import { type PrefixStretches, type Stretch, stretchesByPrefix } from './stretches.js';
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

/** `visit` is shown each with the peers' stretches that make it up, by their start. */
export function originStretchesOf(
  subject: Subject,
  { prefix, stretches }: PrefixStretches,
  visit?: (stretch: OriginStretch, parts: Stretch[]) => void,
): OriginStretch[] {
  const found: OriginStretch[] = [];
  const passing = stretches.filter(({ entry }) => subject.passes(entry));
  for (const [originAsn, own] of groupBy(passing, ({ entry }) => entry.originAsn)) {
    own.sort((a, b) => a.start - b.start);
    for (let from = 0, to = 0; from < own.length; from = to) {
      const { entry, start } = own[from];
      let end = start;
      for (; to < own.length && own[to].start <= end; to++) end = Math.max(end, own[to].end);
      const parts = own.slice(from, to);
      const isChurn = layout.isUpdate(entry.kind) && entry.updateClass !== 'table_exchange';
      const stretch = {
        prefix,
        originAsn,
        start,
        end,
        peers: new Set(parts.map((part) => part.entry.peer)).size,
        ongoing: parts.some(({ endedBy }) => endedBy === null),
        isAnnounced: isChurn && entry.time === start,
      };
      found.push(stretch);
      visit?.(stretch, parts);
    }
  }
  return found;
}

const byStart = (a: OriginStretch, b: OriginStretch): number =>
  a.start - b.start || a.prefix.compare(b.prefix) || a.originAsn - b.originAsn;

/** `groups` are the subject's stretches, for a caller that looks at them too. */
export function originRows(
  subject: Subject,
  groups: Iterable<PrefixStretches> = stretchesByPrefix(subject),
): RowOf<typeof ORIGINS_COLUMNS>[] {
  const found: OriginStretch[] = [];
  for (const group of groups) for (const one of originStretchesOf(subject, group)) found.push(one);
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
