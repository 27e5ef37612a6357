/** What the file says that it does not want to hear of. */
import { contains, type Prefix } from '../../../formats/bgp/address.js';
import type { Ignore, ListedPrefix } from '../network.js';
import type { Sign } from './sign.js';

const allows = <T>(wanted: T | undefined, value: T | undefined): boolean => wanted === undefined || wanted === value;

export function whySilent(
  sign: Sign,
  ignore: Ignore[],
  time: number,
  { prefix, listed }: { prefix?: Prefix; listed?: ListedPrefix },
): string | undefined {
  const isInside = prefix && listed && prefix.length > listed.prefix.length;
  if (listed?.muted.includes(sign.kind) || (isInside && listed.mutesMoreSpecifics))
    return 'The file turns it off for this prefix.';
  const entry = ignore.find(
    (one) =>
      allows(one.kind, sign.kind) &&
      allows(one.origin, sign.origin) &&
      allows(one.neighbour, sign.neighbour) &&
      (!one.prefix || (prefix && contains(one.prefix, prefix))) &&
      (!one.isUnconfirmed || sign.isUnconfirmed) &&
      time >= (one.from ?? 0) &&
      time < (one.until ?? Number.POSITIVE_INFINITY),
  );
  return entry && `The file ignores it${entry.why ? `: ${entry.why}` : '.'}`;
}
