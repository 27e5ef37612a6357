import { parsePrefix } from '../../../formats/bgp/address.js';
import type { HistoryEvent, Route, RouteEvent } from '../history.js';

/**
 * Gives a function that puts a peer's changes within each second in the order of their prefixes, a covering one first.
 * The history keeps no other order, and a target must give the same result whether it was watched or not.
 */
export function prefixOrder(): (events: HistoryEvent[]) => HistoryEvent[] {
  const keys = new Map<string, string>();
  function keyOf({ prefix }: Route): string {
    let key = keys.get(prefix);
    if (key === undefined) {
      const { address, length } = parsePrefix(prefix);
      key = String.fromCharCode(address.length, ...address, length);
      keys.set(prefix, key);
    }
    return key;
  }
  const byPrefix = (a: Route, b: Route): number => (a.prefix === b.prefix ? 0 : keyOf(a) < keyOf(b) ? -1 : 1);

  return (events) => {
    const ordered: HistoryEvent[] = [];
    const changes: RouteEvent[] = [];
    const flush = (): void => {
      for (const change of changes.splice(0).sort(byPrefix)) ordered.push(change);
    };
    for (const event of events) {
      if (!('prefix' in event) || event.time !== changes[0]?.time) flush();
      if (event.kind === 'table') event.routes.sort((a, b) => byPrefix(a, b) || a.pathId - b.pathId);
      if ('prefix' in event) changes.push(event);
      else ordered.push(event);
    }
    flush();
    return ordered;
  };
}
