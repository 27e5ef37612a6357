import { UsageError } from '../../base/errors.js';
import { formatPrefix, parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import { readRpki } from '../../sources/rpki/text.js';
import { readTextFile } from '../../sources/text-file.js';
import type { SideTimeline } from '../side/side-data.js';
import { attachedRpkiVerifier, irrVerifier } from './attached-verifiers.js';
import type { Verdict } from './filter.js';
import { originAsn } from './history.js';
import { parseLines } from './lines.js';
import { startingPairs, type TargetFeed } from './replay/feeds.js';

/** A route that the filter wants to trust. */
export interface Candidate {
  /** Epoch seconds in the trace. */
  time: number;
  target: string;
  collector: string;
  peerIp: string;
  peerAsn: number;
  prefix: string;
  /** AS numbers with spaces between them; an AS_SET is written `{1,2}`. */
  asPath: string;
  /** Null if the path ends in an AS_SET. */
  originAsn: number | null;
}

/** Says whether a route may be in the filter. Calls are in time order for each peer and target, not across them. */
export type Verifier = (candidate: Candidate) => boolean;

export type { Verdict };

/** One that may take its time, or not know. `true` is `pass` and `false` is `fail`; `unknown` changes nothing. */
export type AsyncVerifier = (candidate: Candidate) => Promise<boolean | Verdict>;

export function verdictOf(answer: unknown): Verdict {
  if (typeof answer === 'boolean') return answer ? 'pass' : 'fail';
  if (answer === 'pass' || answer === 'fail' || answer === 'unknown') return answer;
  throw new UsageError(`a verifier must answer true, false, 'pass', 'fail' or 'unknown', not ${String(answer)}`);
}

export const VERIFIER_NAMES = ['accept', 'origin', 'rpki', 'irr', 'list'] as const;
export type VerifierName = (typeof VERIFIER_NAMES)[number];

export interface VerifierFiles {
  /** For `rpki`: validated ROA payloads, as Routinator and rpki-client write them in JSON or CSV. */
  vrpFile?: string;
  /** For `list`: on each line a prefix, then its origin AS or a whole AS path. */
  allowFile?: string;
}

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

function rpkiVerifier(path: string): Verifier {
  const set = readRpki(path);
  return (route) => isRpkiValid(set, route);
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
