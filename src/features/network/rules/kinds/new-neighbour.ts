import { MINUTE } from '../../../../base/time.js';
import { ROUTE_SERVERS } from '../../../map/relationships/graph.js';
import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import { eitherOf, type Sign } from '../sign.js';
import type { Space } from '../space.js';

/** While routes converge, a backup customer shows for a moment. It forges nothing of ours, so its alert can wait. */
const CUSTOMER_STAYS = 5 * MINUTE;

/** The AS beside ours that the file does not list. A router's own neighbours were configured, so they are no news. */
export function strangerIn({ hops, first, last, isAtRouter }: Path, { roles }: Space): number | undefined {
  if (roles.size === 0 || first < 1 || isAtRouter) return undefined;
  const receiver = hops[first - 1];
  if (last === hops.length - 1) return roles.has(receiver) ? undefined : receiver;
  // A customer gets all our routes, whoever sent them. Upstreams and peers should get only those of our customers.
  const role = roles.get(receiver);
  return role && role !== 'customer' && !roles.has(hops[last + 1]) ? hops[last + 1] : undefined;
}

export function newNeighbour(prefix: NamedPrefix, path: Path, stranger: number, { network }: Space): Sign {
  const { hops, first, last, origin, text } = path;
  const isReceiver = hops[first - 1] === stranger;
  const side = isReceiver ? 'receiver' : 'sender';
  const { upstreams, peers, customers } = network;
  const expected = eitherOf([...upstreams, ...peers, ...customers.map(({ asn }) => asn)]);
  return {
    kind: 'new_neighbour',
    severity: 'warning',
    cause: String(stranger),
    text: isReceiver
      ? `AS${stranger} stands beside AS${hops[first]} in the path ${text} to ${prefix.text}, where ${expected} is expected. ` +
        'It is a new neighbour, or the path is forged.'
      : `AS${hops[last]} passes ${prefix.text} from AS${stranger} to AS${hops[first - 1]}, in the path ${text}. ` +
        `AS${stranger} is not a listed customer.`,
    over: `AS${stranger} is no longer seen beside AS${hops[isReceiver ? first : last]}`,
    origin,
    neighbour: stranger,
    after: isReceiver ? 0 : CUSTOMER_STAYS,
    way: side,
    crowd: side,
    carriers: isReceiver ? hops.slice(0, first) : [hops[last]],
    heldBack: ROUTE_SERVERS.has(stranger) ? 'It is the route server of an exchange.' : undefined,
  };
}
