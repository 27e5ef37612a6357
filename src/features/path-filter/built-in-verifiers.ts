/** The verifiers that have a name. Those that use attached data judge each route by the data nearest to its time. */
import { UsageError } from '../../base/errors.js';
import { AS_TRANS, formatPrefix, parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import { Cache, defaultCacheDir } from '../../sources/archive/cache.js';
import { isUrl, parseUrl } from '../../sources/archive/layout.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import { loadRpkiText, readRpki } from '../../sources/rpki/text.js';
import { readTextFile } from '../../sources/text-file.js';
import type { SideTimeline } from '../side/side-data.js';
import { originAsn } from './history.js';
import { parseLines } from './lines.js';
import { startingPairs, type TargetFeed } from './replay/feeds.js';
import type { Candidate, Verifier, VerifierFiles, VerifierName } from './verifiers.js';

export function builtInVerifier(
  name: VerifierName,
  files: VerifierFiles,
  feeds: Iterable<TargetFeed>,
  sideAt?: SideTimeline,
): Verifier {
  switch (name) {
    case 'accept':
      return () => true;
    case 'origin':
      return originVerifier(feeds);
    case 'rpki': {
      const verifier = files.vrpFile === undefined ? attachedRpkiVerifier(sideAt) : rpkiVerifier(files.vrpFile);
      if (!verifier) throw new UsageError('the rpki verifier needs VRPs; give --vrp-file FILE, or attach one');
      return verifier;
    }
    case 'irr':
      return irrVerifier(sideAt);
    case 'list':
      if (files.allowFile === undefined) throw new UsageError('the list verifier needs a list; give --allow-file FILE');
      return listVerifier(files.allowFile);
  }
}

function originVerifier(feeds: Iterable<TargetFeed>): Verifier {
  const held = new Set<string>();
  for (const feed of feeds) {
    for (const { prefix, path } of startingPairs(feed)) {
      held.add(`${feed.target.text} ${prefix} ${originAsn(path, feed.peer)}`);
    }
  }
  return (route) => route.originAsn !== null && held.has(`${route.target} ${route.prefix} ${route.originAsn}`);
}

export const isRpkiValid = (set: RpkiSet, route: Candidate): boolean =>
  set.originState(parsePrefix(route.prefix), route.originAsn) === 'valid';

/** A replay cannot wait, so a URL stands for its copy in the cache. Call `fetchVrps` first to have that current. */
function rpkiVerifier(location: string): Verifier {
  const path = isUrl(location) ? new Cache(defaultCacheDir()).pathOf(parseUrl(location)) : location;
  const set = readRpki(path, location);
  return (route) => isRpkiValid(set, route);
}

export async function fetchVrps({ vrpFile }: VerifierFiles, onWarning?: (message: string) => void): Promise<void> {
  if (vrpFile !== undefined && isUrl(vrpFile)) await loadRpkiText(vrpFile, { onWarning });
}

export function listVerifier(path: string): Verifier {
  const lines = parseLines(readTextFile(path), path, /^prefix/i, ([prefix, ...rest]) => {
    const route = formatPrefix(parsePrefix(prefix));
    if (!prefix.includes('/') || rest.length === 0) {
      throw new Error('write a prefix with its length, then an origin AS or an AS path, like 192.0.2.0/24 AS64500');
    }
    const asns = rest
      .join(' ')
      .replace(/\bas\s+/gi, '')
      .split(/\s+/)
      .map(parseAsn);
    return `${route} ${asns.join(' ')}`;
  });
  const allowed = new Set(lines);
  return (route) => allowed.has(`${route.prefix} ${route.originAsn}`) || allowed.has(`${route.prefix} ${route.asPath}`);
}

/** IANA keeps these for documentation, for private use, or for nothing. */
const RESERVED_RANGES = [
  [0, 0],
  [AS_TRANS, AS_TRANS],
  [64_496, 131_071],
  [4_200_000_000, 4_294_967_295],
];
/** The members of a confederation have private numbers by design. */
const CONFEDERATION = /\(.*?\)|\[.*?\]/g;

function hasReservedAs(asPath: string): boolean {
  const ases = asPath.replace(CONFEDERATION, ' ').match(/\d+/g)?.map(Number) ?? [];
  return ases.some((asn) => RESERVED_RANGES.some(([first, last]) => asn >= first && asn <= last));
}

/** The simplest verifier of Wang's dissertation, §6.4.4. */
export function irrVerifier(sideAt: SideTimeline | undefined): Verifier {
  if (!sideAt?.(0).has('irr'))
    throw new UsageError('the irr verifier needs route objects; attach an RPSL dump with `bgptrace attach FILE`');
  return ({ time, prefix, asPath, originAsn }) =>
    sideAt(time).irr?.state(parsePrefix(prefix), originAsn) === 'match' && !hasReservedAs(asPath);
}

/** Undefined if no RPKI set is attached. */
export function attachedRpkiVerifier(sideAt: SideTimeline | undefined): Verifier | undefined {
  if (!sideAt?.(0).has('rpki')) return undefined;
  return (route) => isRpkiValid(sideAt(route.time).rpki as RpkiSet, route);
}
