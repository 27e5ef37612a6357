// Who buys transit from whom, known without asking the detector.
import { spawnSync } from 'node:child_process';
import { Refusal } from '../measure.js';

/** Networks that are widely known to buy no transit, or to have bought none for years. */
const TRANSIT_FREE = new Set([
  174, 209, 701, 1239, 1299, 2914, 3257, 3320, 3356, 3549, 3561, 5511, 6453, 6461, 6762, 7018, 12956,
]);
const PROVIDER_TO_CUSTOMER = '-1';

export const link = (from, to) => `${from} ${to}`;

/** The links from provider to customer, and all links, in a file like CAIDA's as-rel, plain or in bzip2. */
export function linksInFile(file) {
  const { stdout, stderr, status, error } = spawnSync('bzip2', ['-dcf', '--', file], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Refusal(`Cannot read ${file}: ${error?.message ?? stderr.trim()}`);
  const rows = stdout.split('\n').map((line) => line.trim().split('|'));
  const links = rows.filter((row) => row[2] === PROVIDER_TO_CUSTOMER).map(([from, to]) => link(from, to));
  if (links.length === 0)
    throw new Refusal(`${file} has no line like 64500|64501|-1. Give CAIDA's as-rel, plain or in bzip2.`);
  return { transit: new Set(links), all: new Set(rows.map(([from, to]) => link(from, to))) };
}

/** A transit-free network hears only its neighbours' customers, so each link beyond its neighbour leads down to a customer. */
export function transitInPaths(paths) {
  const links = new Set();
  for (const hops of paths) {
    const top = hops.findLastIndex((asn) => TRANSIT_FREE.has(asn));
    if (top < 0) continue;
    const first = TRANSIT_FREE.has(hops[top - 1]) ? top : top + 1;
    for (let i = first; i + 1 < hops.length; i++) links.add(link(hops[i], hops[i + 1]));
  }
  return links;
}
