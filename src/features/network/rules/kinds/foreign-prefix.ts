import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import type { Sign } from '../sign.js';

/** For a route outside our space that our AS originates. */
export function foreignPrefix(prefix: NamedPrefix, { origin, hops, first }: Path): Sign {
  return {
    kind: 'foreign_prefix',
    severity: 'critical',
    cause: String(origin),
    text: `AS${origin} is the origin of ${prefix.text}, which is not in the network file. It should originate only the listed prefixes.`,
    over: `AS${origin} is no longer seen as the origin of ${prefix.text}`,
    origin,
    neighbour: hops[first - 1],
    heldBack: prefix.length === 0 ? 'A default route claims no space.' : undefined,
  };
}
