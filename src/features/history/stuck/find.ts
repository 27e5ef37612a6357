/** Routes that a few peers keep long after nearly all others withdrew the prefix. Each collector is judged alone. */
import { formatTime } from '../../../base/time.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import { type Filters, matchesPeer, overlapsTime } from '../../../query/filters.js';
import type { StuckRoute } from '../../../query/history-queries.js';
import * as layout from '../format/layout.js';
import { attributeFilter } from '../reader/attribute-filter.js';
import { changesByPrefix, type PrefixChanges, type RouteChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { CollectorSpan, History } from '../reader/history.js';
import { comparePeers, type HistoryPeer } from '../reader/segment.js';
import { FOREVER, NEVER, Sessions } from '../sessions.js';
import { peerCells } from '../views/routes.js';
import { PURGES } from '../views/stretches.js';
import { Branches } from './branches.js';
import { type Outbreak, outbreaksOf } from './outbreaks.js';
import { EXPLORING, SILENCE, STUCK_AFTER } from './rules.js';
import { Survey } from './survey.js';

type Ending = { time: number; by: StuckRoute['ended_by'] };

class Judge {
  private readonly sessions: Sessions;
  private readonly peers: HistoryPeer[];
  private readonly covered: CollectorSpan[];
  private readonly lastSecond: number;

  constructor(
    history: History,
    collector: string,
    private readonly survey: Survey,
  ) {
    this.sessions = new Sessions(history, [collector]);
    this.peers = history.peers.filter((peer) => peer.collector === collector && peer.isActive);
    this.covered = history.covered({ collector: [collector] });
    this.lastSecond = Math.max(...this.covered.map(({ end }) => end));
  }

  *stuckIn({ routes }: PrefixChanges): Generator<{ kept: Entry; start: number; end: number; row: StuckRoute }> {
    for (const outbreak of outbreaksOf(routes, (time, holders) => this.unknownAt(routes, time, holders))) {
      const { start, keepers, withdrawers } = outbreak;
      if (!this.covered.some((span) => span.start <= start && start <= span.end)) continue;
      let branches: Branches | undefined;
      for (const changes of routes.filter(([{ peer }]) => keepers.has(peer))) {
        const at = changes.findLastIndex(({ time }) => time <= start + EXPLORING);
        if (at < 0 || !layout.setsRoute(changes[at].kind)) continue;
        const kept = changes[at];
        const { time: end, by } = this.endingOf(kept, changes[at + 1], outbreak);
        if (end - start < STUCK_AFTER) continue;
        branches ??= new Branches(routes, outbreak);
        if (!branches.isCutOff(kept)) continue;
        const row = {
          ...peerCells(kept),
          prefix: kept.prefix.text,
          path_id: kept.pathId || null,
          origin_asn: kept.originAsn || null,
          as_path: kept.pathText,
          start: formatTime(start),
          end: formatTime(end),
          seconds: end - start,
          ended_by: by,
          withdrawn_peers: withdrawers.length,
          keeping_peers: keepers.size,
          denied_by_asn: branches.denierOn(kept) ?? null,
        };
        yield { kept, start, end, row };
      }
    }
  }

  /** A peer may have a stable route that we never saw, or that it got in a gap. */
  private unknownAt(routes: RouteChanges[], start: number, holders: Set<HistoryPeer>): number {
    const { sessions, survey } = this;

    const [[first]] = routes;
    const { family } = first.prefix;
    const gapEnd = sessions.gapsOf(first.peer).findLast((gap) => gap.start < start)?.end ?? NEVER;
    const isKnown = (time: number): boolean => time > NEVER && time >= gapEnd && time <= start;
    const shown = new Set(
      routes.filter((changes) => changes.some(({ time }) => isKnown(time))).map(([{ peer }]) => peer),
    );
    const unknown = this.peers.filter(
      (peer) =>
        !holders.has(peer) &&
        !shown.has(peer) &&
        !isKnown(sessions.knownAt(peer, family, start)) &&
        survey.hasSent(peer, family) &&
        sessions.isUp(peer, start),
    );
    return unknown.length;
  }

  /** The first thing after which we cannot say that the route is stuck. It may come before the outbreak. */
  private endingOf(kept: Entry, next: Entry | undefined, { start, end }: Outbreak): Ending {
    const { sessions } = this;
    const { peer, prefix } = kept;
    const confirmed = Math.max(kept.time, sessions.listedAt(peer, prefix.family, start));
    const heard = this.survey.heardUntil(peer, prefix.family, start);
    const endings: Ending[] = [
      next ? { time: next.time, by: reasonOf(next) } : { time: FOREVER, by: null },
      { time: end, by: 'announcement' },
      { time: sessions.dropAfter(peer, confirmed), by: 'session_reset' },
      { time: sessions.gapsOf(peer).find((gap) => gap.end > confirmed)?.start ?? FOREVER, by: 'gap' },
      { time: this.lastSecond, by: null },
    ];
    const first = endings.reduce((earliest, one) => (one.time < earliest.time ? one : earliest));
    // Only an update shows that the peer could have sent the withdrawal by then.
    return { time: Math.min(first.time, heard), by: first.time - heard >= SILENCE ? 'silence' : first.by };
  }
}

function reasonOf({ kind, updateClass }: Entry): StuckRoute['ended_by'] {
  if (layout.endsRoute(kind)) return PURGES[kind] ?? 'withdrawal';
  return !layout.isUpdate(kind) ? 'rib_dump' : updateClass === 'table_exchange' ? 'transfer' : 'announcement';
}

/** The filters choose among the stuck routes: all of a collector's peers and all its time are the evidence. By start. */
export function stuckRoutes(history: History, filters: Filters): StuckRoute[] {
  history.requireWhole(filters);
  const passes = attributeFilter(filters);
  const found: { row: StuckRoute; start: number; peer: HistoryPeer; prefix: Entry['prefix'] }[] = [];
  for (const collector of new Set(history.covered(filters).map((span) => span.collector))) {
    const survey = new Survey(history, collector, filters);
    const judge = new Judge(history, collector, survey);
    for (const batch of survey.batches()) {
      for (const changes of changesByPrefix(history, { collector: [collector], prefix: batch })) {
        if (!isUnicast(changes.prefix.family)) continue;
        for (const { kept, start, end, row } of judge.stuckIn(changes))
          if (matchesPeer(filters, kept.peer) && overlapsTime(filters, start, end) && passes(kept))
            found.push({ row, start, peer: kept.peer, prefix: changes.prefix });
      }
    }
  }
  return found
    .sort((a, b) => a.start - b.start || a.prefix.compare(b.prefix) || comparePeers(a.peer, b.peer))
    .map(({ row }) => row);
}
