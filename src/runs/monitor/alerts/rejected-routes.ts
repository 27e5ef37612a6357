import { createHash } from 'node:crypto';
import { formatTime } from '../../../base/time.js';
import type { GuardedTargets } from '../../../features/path-filter/live/guarded-targets.js';
import type { Rejection } from '../../../features/path-filter/live/rejections.js';
import type { RejectedRouteFacts } from './alert.js';
import type { AlertBook } from './alert-book.js';

const NOVELTIES = { origin: 'a new origin', prefix: 'a new prefix of a known origin', path: 'a new path' };
const MOST_TARGETS_NAMED = 20;

function factsOf({ start, novelty, first, mostPeers, ending }: Rejection, targets: GuardedTargets): RejectedRouteFacts {
  const { pair, origin, owner } = first;
  const { collector, ip, asn } = owner.peer;
  const covered = targets.coveredBy(pair.prefix).slice(0, MOST_TARGETS_NAMED);
  const from = origin === null ? 'an AS_SET' : `AS${origin}`;
  return {
    kind: 'rejected_route',
    start: formatTime(start),
    end: ending ? formatTime(ending.time) : null,
    prefix: pair.prefix,
    as_path: pair.path,
    peers: mostPeers,
    origin_asn: origin,
    new: novelty,
    targets: covered.map(({ text }) => text),
    collector,
    peer_ip: ip,
    peer_asn: asn,
    reason: ending?.reason ?? null,
    text: `Rejected route to ${pair.prefix} from ${from}, ${NOVELTIES[novelty]}, first from AS${asn} at ${ip}.`,
  };
}

const eventOf = ({ prefix, origin_asn, start }: RejectedRouteFacts): string =>
  `${prefix} ${origin_asn} ${Date.parse(start) / 1000}`;

/** `turn` counts the times that the route has come before in the same second. */
function idOf(event: string, turn: number): string {
  const hash = createHash('sha256').update(turn === 0 ? event : `${event} ${turn}`);
  return `route-${hash.digest('hex').slice(0, 16)}`;
}

/** Turns the filter's rejections into alerts. */
export class RouteAlerts {
  /** By event. */
  private readonly openIds = new Map<string, string>();

  constructor(
    private readonly book: AlertBook,
    private readonly targets: GuardedTargets,
    /** Only the alerts of an earlier run go on. */
    private readonly isMuted = false,
  ) {
    for (const { id, facts } of book.openAlerts)
      if (facts.kind === 'rejected_route') this.openIds.set(eventOf(facts), id);
  }

  report(rejection: Rejection, now: number): void {
    const { book, openIds } = this;
    const facts = factsOf(rejection, this.targets);
    const event = eventOf(facts);
    if (this.isMuted && !openIds.has(event)) return;
    // One more coming and going within a second that has been told is no news. After a kill, files repeat their last second.
    if (!openIds.has(event) && facts.end === facts.start && book.isClosed(idOf(event, 0))) return;
    const id = openIds.get(event) ?? this.unusedId(event);
    book.report({ id, facts }, now);
    if (facts.end === null) openIds.set(event, id);
    else openIds.delete(event);
  }

  private unusedId(event: string): string {
    let turn = 0;
    while (this.book.isClosed(idOf(event, turn))) turn++;
    return idOf(event, turn);
  }
}
