import { formatPrefix } from '../../../formats/bgp/address.js';
import { familyOf, shortestCover, type Target } from '../target.js';
import type { Learned, LearnedRoute } from './learned.js';

function acceptLine({ prefix, hops, unverified }: LearnedRoute): string {
  const mask = hops.map((hop) => (Array.isArray(hop) ? `[${hop.join(', ')}] ` : `${hop} `)).join('');
  return `  if net = ${prefix} && bgp_path ~ [= ${mask}=] then accept;${unverified ? ' # not verified' : ''}`;
}

/** BIRD compares a pattern and a route over the shorter of their lengths, so one pattern takes both directions. */
function rejectLine({ prefix }: Target): string {
  const pattern = `${formatPrefix(prefix)}{${shortestCover(prefix)},${prefix.address.length * 8}}`;
  return `  if net.type = NET_IP${familyOf(prefix)} && net ~ [ ${pattern} ] then reject;`;
}

export function birdConfig(filters: Learned[]): string {
  const blocks = filters.map(({ name, title, guarded, routes }) => [
    '',
    `# ${title}. In its channels: import filter ${name};`,
    `filter ${name} {`,
    ...routes.map(acceptLine),
    ...guarded.map(rejectLine),
    '  accept;',
    '}',
  ]);
  return ['# Path filters for BIRD 2, written by bgptrace.', ...blocks.flat(), ''].join('\n');
}
