import { parsePrefix } from '../../formats/bgp/address.js';
import { type HistoryEvent, type Route, routeKey } from './history.js';
import { covers, familyOf, type Target } from './target.js';

/** Gives a function that deals one peer's events out to the targets that they bear on. */
export function splitter(targets: Target[]): (events: HistoryEvent[]) => HistoryEvent[][] {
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
export function inService(events: HistoryEvent[], target: Target): { events: HistoryEvent[]; tableKnown: boolean } {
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
