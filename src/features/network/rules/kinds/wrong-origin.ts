import type { ListedPrefix } from '../../network.js';
import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import { eitherOf, type Sign, titled } from '../sign.js';
import type { Space } from '../space.js';

export function hasAllowedOrigin({ origins }: ListedPrefix, { origin, rpkiOrigin }: Path): boolean {
  return origins.includes(origin as number) || origins.includes(rpkiOrigin as number);
}

export function wrongOrigin(prefix: NamedPrefix, listed: ListedPrefix, { origin, hops }: Path, space: Space): Sign {
  const who = origin === undefined ? 'An AS_SET' : `AS${origin}`;
  const whole = titled(listed.text, listed);
  const what = prefix.length === listed.prefix.length ? whole : `${prefix.text}, a part of ${whole}`;
  const isUnused = listed.origins.length === 0 || (!listed.isAnnounced && !space.asns.has(origin as number));
  return {
    kind: 'wrong_origin',
    severity: 'critical',
    cause: who,
    text: `${who} announces ${what}. ${isUnused ? 'Nobody is expected to announce it' : `The origin should be ${eitherOf(listed.origins)}`}.`,
    over: `${who} is no longer seen to announce ${prefix.text}`,
    origin,
    neighbour: hops.at(-2),
  };
}
