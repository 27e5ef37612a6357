import { parsePrefix } from '../../../formats/bgp/address.js';
import { type HistoryEvent, type Pair, type PeerHistory, type Route, routeKey } from '../history.js';
import { covers, familyOf, type Target } from '../target.js';

/** What one peer said about one target. */
export interface Feed extends PeerHistory {
  target: Target;
  tableKnown: boolean;
}

/** The part of a replay that no setting changes. */
export function buildFeeds(histories: PeerHistory[], targets: Target[]): Feed[] {
  const split = splitter(targets);
  const byPeer = histories.map((history) => split(history.events));
  return targets.flatMap((target, i) =>
    histories.flatMap((history, j) => {
      if (target.from > history.end || target.until <= history.start) return [];
      const feed = { ...history, target, ...inService(byPeer[j][i], target) };
      return feed.tableKnown || feed.events.some((event) => starts(event, target)) ? feed : [];
    }),
  );
}

function starts(event: HistoryEvent, target: Target): boolean {
  if (event.kind !== 'table') return event.kind === 'announce';
  return event.routes.length > 0 || event.complete.includes(familyOf(target.prefix));
}

/** The pairs that a feed's filter starts with. */
export function startingPairs({ events, target, tableKnown }: Feed): Pair[] {
  const first = events.find(
    (event) => starts(event, target) && !(tableKnown && event.kind === 'table' && event.routes.length === 0),
  );
  return first?.kind === 'table' ? first.routes : first?.kind === 'announce' ? [first] : [];
}

/** Gives a function that deals one peer's events out to the targets that they bear on. */
function splitter(targets: Target[]): (events: HistoryEvent[]) => HistoryEvent[][] {
  const cache = new Map<string, number[]>();
  function covered(text: string): number[] {
    let found = cache.get(text);
    if (!found) {
      const prefix = parsePrefix(text);
      found = targets.flatMap((target, i) => (covers(prefix, target.prefix) ? i : []));
      cache.set(text, found);
    }
    return found;
  }
  return (events) => {
    const lists = targets.map((): HistoryEvent[] => []);
    for (const event of events) {
      if ('prefix' in event) {
        for (const i of covered(event.prefix)) lists[i].push(event);
      } else if (event.kind === 'table') {
        const routes = targets.map((): Route[] => []);
        for (const route of event.routes) for (const i of covered(route.prefix)) routes[i].push(route);
        for (const [i, list] of lists.entries()) list.push({ ...event, routes: routes[i] });
      } else {
        for (const list of lists) list.push(event);
      }
    }
    return lists;
  };
}

/**
 * A target's events while its address is in service. What came before is folded into starting routes, as an
 * operator would set up the filter on the day of a renumbering. `tableKnown`: a RIB dump came before that day.
 */
function inService(events: HistoryEvent[], target: Target): { events: HistoryEvent[]; tableKnown: boolean } {
  const time = target.from;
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
