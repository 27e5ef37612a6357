import { createHash } from 'node:crypto';
import type { Verdict, VerifyReason } from '../filter.js';
import { originAsn, type Pair, type Peer } from '../history.js';
import { extend, type Intervals, intersect } from '../intervals.js';
import type { AnyVerifier } from '../options.js';
import { Router, type RouterLog, type Spell } from '../router.js';
import type { Settings } from '../settings.js';
import { familyOf, type Target } from '../target.js';
import type { Candidate } from '../verifiers.js';
import type { TargetFeed } from './feeds.js';

export interface Verification {
  time: number;
  pair: Pair;
  cause: VerifyReason;
  verdict: Verdict;
}

export interface VerifierQuestion {
  verifier: AnyVerifier;
  candidate: Candidate;
}

/** What the filter for one peer and one target did. */
export interface FilterOutcome extends RouterLog {
  peer: Peer;
  target: Target;
  /** The collector's first and last record. */
  start: number;
  end: number;
  reachable: Intervals;
  filtered: Intervals;
  verifications: Verification[];
}

export interface Replay {
  settings: Settings;
  /** A built-in verifier's name, or `custom`. */
  verifier: string;
  seed: number;
  targets: Target[];
  /** By target, then by peer. A peer that never showed whether it had a route to a target has none for it. */
  outcomes: FilterOutcome[];
}

/** Stops at each question to the verifier, and goes on with its verdict. */
export function* replayFeed(
  feed: TargetFeed,
  settings: Settings,
  verifier: AnyVerifier,
  seed: number,
): Generator<VerifierQuestion, FilterOutcome, Verdict> {
  const { peer, target, start, end } = feed;
  const verifications: Verification[] = [];
  const random = randomStream(`${seed} ${peer.collector} ${peer.ip} ${peer.asn} ${target.text}`);
  const router = new Router(familyOf(target.prefix), settings, start, random);
  const { filter } = router;
  const last = Math.min(end, target.until);
  if (feed.tableKnown) router.awaitFirstRoute(target.from);
  for (let next = 0; next <= feed.events.length; next++) {
    const event = feed.events.at(next);
    while (filter.nextReview <= (event?.time ?? last)) {
      const { time, checks, close } = filter.review();
      const verdicts: Verdict[] = [];
      for (const { account, cause } of checks) {
        const verdict = yield { verifier, candidate: candidateOf(feed, account.pair, time) };
        verifications.push({ time, pair: account.pair, cause, verdict });
        verdicts.push(verdict);
      }
      close(verdicts);
    }
    if (event) router.apply(event);
  }
  const log = router.finish(last);
  const reachable = liveTime(log.spells, log.observed);
  const filtered = liveTime(
    log.spells.filter((spell) => spell.trusted),
    log.observed,
  );
  return { ...log, peer, target, start, end, reachable, filtered, verifications };
}

function candidateOf({ peer, target }: TargetFeed, { prefix, path }: Pair, time: number): Candidate {
  return {
    time,
    target: target.text,
    collector: peer.collector,
    peerIp: peer.ip,
    peerAsn: peer.asn,
    prefix,
    asPath: path,
    originAsn: originAsn(path, peer),
  };
}

function liveTime(spells: Spell[], observed: Intervals): Intervals {
  const live: Intervals = [];
  for (const spell of spells) extend(live, spell.start, spell.end);
  return intersect(live, observed);
}

/** Each filter draws from its own stream, so its result does not depend on which others are replayed. */
function randomStream(name: string): () => number {
  let block = Buffer.from(name);
  let at = block.length;
  return () => {
    if (at === block.length) {
      block = createHash('sha512').update(block).digest();
      at = 0;
    }
    at += 4;
    return block.readUInt32BE(at - 4) / 2 ** 32;
  };
}
