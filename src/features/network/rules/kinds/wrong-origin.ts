import { isPrivate } from '../../../../formats/bgp/address.js';
import type { ListedPrefix } from '../../network.js';
import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import { eitherOf, type Sign, titled } from '../sign.js';
import type { Space } from '../space.js';

export function hasAllowedOrigin({ origins }: ListedPrefix, { origin, rpkiOrigin }: Path): boolean {
  return origins.includes(origin as number) || origins.includes(rpkiOrigin as number);
}

export function wrongOrigin(
  prefix: NamedPrefix,
  listed: ListedPrefix,
  { origin, hops, text }: Path,
  space: Space,
): Sign {
  const who = origin === undefined ? 'An AS_SET' : `AS${origin}`;
  const whole = titled(listed.text, listed);
  const what = prefix.length === listed.prefix.length ? whole : `${prefix.text}, a part of ${whole}`;
  const isUnused = listed.origins.length === 0 || (!listed.isAnnounced && !space.asns.has(origin as number));
  const neighbour = hops.at(-2);
  const route =
    neighbour === undefined
      ? `The path is ${text}.`
      : `It comes through AS${neighbour}, in the path ${text}, whose origin may be forged.`;
  // Some networks strip a private AS from the path and others do not, so it goes with the AS before it.
  const speaker = hops.findLast((asn) => !isPrivate(asn)) ?? origin;
  return {
    kind: 'wrong_origin',
    severity: 'critical',
    cause: String(speaker),
    way: `${neighbour} ${origin}`,
    text: `${who} announces ${what}. ${isUnused ? 'Nobody is expected to announce it' : `The origin should be ${eitherOf(listed.origins)}`}. ${route}`,
    over: `${who} is no longer seen to announce ${prefix.text}`,
    origin,
    neighbour,
  };
}
