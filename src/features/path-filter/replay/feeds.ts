import { sum } from '../../../base/grouping.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { dnsServers } from '../dns-servers.js';
import {
  type HistoryEvent,
  type Pair,
  type Peer,
  type PeerHistory,
  type Route,
  routeKey,
  type TableEvent,
} from '../history.js';
import { familyOf, type Target, TargetIndex } from '../target.js';
import { checkEventCount, checkFilterCount } from './limits.js';
import { prefixOrder } from './order.js';

/** What one peer said about one target. */
export interface TargetFeed extends PeerHistory {
  target: Target;
  tableKnown: boolean;
}

/** Their routes never come from the history, so the order in which they arrived is known. */
const ALWAYS_WATCHED = new Set(dnsServers().map(({ text }) => text));

/** The part of a replay that no setting changes. Feeds are made a peer at a time, since there may be very many. */
export class Feeds {
  private readonly index: TargetIndex;
  private readonly inPrefixOrder = prefixOrder();
  private readonly coveredByPrefix = new Map<string, Target[]>();

  constructor(
    private readonly histories: PeerHistory[],
    private readonly targets: Target[],
    private readonly isChosen: (peer: Peer) => boolean = () => true,
  ) {
    this.index = new TargetIndex(targets);
    const chosen = histories.filter(({ peer }) => isChosen(peer));
    checkFilterCount(targets.length, chosen.filter(({ events }) => events.some(isWholeTable)).length);
    // A route that covers many targets is replayed once for each.
    checkEventCount(sum(chosen, ({ events }) => sum(events, (event) => this.copiesOf(event))));
  }

  *ofAllPeers(): Iterable<TargetFeed> {
    for (const history of this.histories) yield* this.ofPeer(history);
  }

  *ofChosenPeers(): Iterable<TargetFeed> {
    for (const history of this.histories) if (this.isChosen(history.peer)) yield* this.ofPeer(history);
  }

  /** A peer that never showed whether it had a route to a target has no feed for it. */
  private *ofPeer({ peer, start, end, events }: PeerHistory): Iterable<TargetFeed> {
    const { own, shared } = this.deal(events);
    for (const target of events.some(isWholeTable) ? this.targets : own.keys()) {
      if (target.from > end || target.until <= start) continue;
      const arrived = interleave(own.get(target) ?? [], shared);
      const ordered = ALWAYS_WATCHED.has(target.text) ? arrived : this.inPrefixOrder(arrived);
      const feed = { peer, start, end, target, ...inService(ordered, target) };
      if (feed.tableKnown || feed.events.some((event) => starts(event, target))) yield feed;
    }
  }

  /** Deals a peer's routes out to the targets that they cover. Faults and tables bear on every target. */
  private deal(events: HistoryEvent[]): { own: Map<Target, Placed[]>; shared: Placed[] } {
    const own = new Map<Target, Placed[]>();
    const shared: Placed[] = [];
    const listOf = (target: Target): Placed[] => own.get(target) ?? (own.set(target, []).get(target) as Placed[]);
    for (const [place, event] of events.entries()) {
      if ('prefix' in event) {
        for (const target of this.covered(event.prefix)) listOf(target).push({ place, event });
      } else if (event.kind === 'table') {
        shared.push({ place, event: { ...event, routes: [] } });
        for (const route of event.routes) {
          for (const target of this.covered(route.prefix)) {
            const list = listOf(target);
            if (list.at(-1)?.place !== place) list.push({ place, event: { ...event, routes: [] } });
            (list[list.length - 1].event as TableEvent).routes.push(route);
          }
        }
      } else shared.push({ place, event });
    }
    return { own, shared };
  }

  private copiesOf(event: HistoryEvent): number {
    if (event.kind === 'table') return sum(event.routes, ({ prefix }) => this.covered(prefix).length);
    return 'prefix' in event ? this.covered(event.prefix).length : 0;
  }

  private covered(prefix: string): Target[] {
    let found = this.coveredByPrefix.get(prefix);
    if (!found) {
      found = this.index.coveredBy(parsePrefix(prefix));
      this.coveredByPrefix.set(prefix, found);
    }
    return found;
  }
}

/** Such a table shows of every target whether the peer has a route to it. */
const isWholeTable = (event: HistoryEvent): boolean => event.kind === 'table' && event.complete.length > 0;

/** An event, and its place among all of its peer's. */
interface Placed {
  place: number;
  event: HistoryEvent;
}

/** In the peer's order. A target's own part of a table stands in for the empty one. */
function interleave(own: Placed[], shared: Placed[]): HistoryEvent[] {
  const events: HistoryEvent[] = [];
  let next = 0;
  for (const { place, event } of own) {
    for (; next < shared.length && shared[next].place <= place; next++) {
      if (shared[next].place < place) events.push(shared[next].event);
    }
    events.push(event);
  }
  for (; next < shared.length; next++) events.push(shared[next].event);
  return events;
}

function starts(event: HistoryEvent, target: Target): boolean {
  if (event.kind !== 'table') return event.kind === 'announce';
  return event.routes.length > 0 || event.complete.includes(familyOf(target.prefix));
}

/** The pairs that a feed's filter starts with. */
export function startingPairs({ events, target, tableKnown }: TargetFeed): Pair[] {
  const first = events.find(
    (event) => starts(event, target) && !(tableKnown && event.kind === 'table' && event.routes.length === 0),
  );
  return first?.kind === 'table' ? first.routes : first?.kind === 'announce' ? [first] : [];
}

/**
 * A target's events while its address is in service. What came before is folded into starting routes, as an
 * operator would set up the filter on the day of a renumbering. `tableKnown`: a RIB dump came before that day.
 */
function inService(events: HistoryEvent[], target: Target): { events: HistoryEvent[]; tableKnown: boolean } {
  const time = target.from;
  if (time === -Infinity && target.until === Infinity) return { events, tableKnown: false };
  const live = new Map<string, Route>();
  const faults = new Set<'drop' | 'gap-start'>();
  let tableKnown = false;
  for (const event of events) {
    if (event.time >= time) break;
    if (event.kind === 'table') {
      if (event.complete.includes(familyOf(target.prefix))) {
        tableKnown = true;
        live.clear();
        faults.delete('drop');
      }
      for (const route of event.routes) live.set(routeKey(route), route);
    } else if (event.kind === 'withdraw') live.delete(routeKey(event));
    else if ('prefix' in event) live.set(routeKey(event), event);
    else if (event.kind === 'drop' || event.kind === 'gap-start') faults.add(event.kind);
    else faults.delete(event.kind === 'resume' ? 'drop' : 'gap-start');
    if (event.kind === 'drop') live.clear();
  }
  if (live.size > 0) faults.delete('drop');
  const opening: HistoryEvent[] = [...faults].map((kind) => ({ kind, time }));
  if (live.size > 0) opening.push({ kind: 'table', time, routes: [...live.values()], complete: [] });
  return {
    events: opening.concat(events.filter((event) => event.time >= time && event.time < target.until)),
    tableKnown,
  };
}
