import type { ListedPrefix } from '../../network.js';
import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import { type Sign, titled } from '../sign.js';

export const isForeseen = (prefix: NamedPrefix, listed: ListedPrefix): boolean =>
  listed.isAnnounced && prefix.length <= listed.maxLength;

function expectation(listed: ListedPrefix | undefined): string {
  if (!listed) return 'The file lists its parts, but not the whole';
  const name = titled(listed.text, listed);
  return listed.isAnnounced
    ? `Nothing longer than /${listed.maxLength} is expected in ${name}`
    : `The file says that ${name} is not announced`;
}

/** For a route with an allowed origin that the file does not foresee. Without `listed`, it is an aggregate of listed prefixes. */
export function newPrefix(prefix: NamedPrefix, listed: ListedPrefix | undefined, { origin }: Path): Sign {
  return {
    kind: 'new_prefix',
    severity: 'warning',
    cause: String(origin),
    text: `AS${origin} announces ${prefix.text}. ${expectation(listed)}.`,
    over: `AS${origin} is no longer seen to announce ${prefix.text}`,
    origin,
  };
}

export function blackhole(prefix: NamedPrefix, listed: ListedPrefix, { origin }: Path): Sign {
  return {
    kind: 'new_prefix',
    severity: 'info',
    cause: `blackhole ${origin}`,
    text: `AS${origin} announces ${titled(prefix.text, listed)} with a blackhole community, which asks others to drop its traffic.`,
    over: `the blackhole route for ${prefix.text} is gone`,
    origin,
  };
}
