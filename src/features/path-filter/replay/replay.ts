import { createHash } from 'node:crypto';
import { BgptraceError } from '../../../base/errors.js';
import type { VerifyReason } from '../filter.js';
import { originAsn, type Pair, type Peer } from '../history.js';
import { extend, type Intervals, intersect } from '../intervals.js';
import { Router, type RouterLog, type Spell } from '../router.js';
import type { Settings } from '../settings.js';
import { familyOf, type Target } from '../target.js';
import type { Verifier } from '../verifiers.js';
import type { Feed } from './feeds.js';

export interface Verification {
  time: number;
  pair: Pair;
  cause: VerifyReason;
  passed: boolean;
}

/** What the filter for one peer and one target did. */
export interface Outcome extends RouterLog {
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
  outcomes: Outcome[];
}

export function replayFeed(feed: Feed, settings: Settings, verifier: Verifier, seed: number): Outcome {
  const { peer, target, start, end } = feed;
  const verifications: Verification[] = [];
  function verify(pair: Pair, time: number, cause: VerifyReason): boolean {
    const passed = verifier({
      time,
      target: target.text,
      collector: peer.collector,
      peerIp: peer.ip,
      peerAsn: peer.asn,
      prefix: pair.prefix,
      asPath: pair.path,
      originAsn: originAsn(pair.path, peer),
    });
    // A promise is truthy, so an async verifier would pass everything.
    if (typeof passed !== 'boolean') throw new BgptraceError('a verifier must return true or false, and not be async');
    verifications.push({ time, pair, cause, passed });
    return passed;
  }
  const random = generator(`${seed} ${peer.collector} ${peer.ip} ${peer.asn} ${target.text}`);
  const router = new Router(familyOf(target.prefix), settings, start, { verify, random });
  if (feed.tableKnown) router.awaitFirstRoute(target.from);
  for (const event of feed.events) router.apply(event);
  const log = router.finish(Math.min(end, target.until));
  const reachable = liveTime(log.spells, log.observed);
  const filtered = liveTime(
    log.spells.filter((spell) => spell.trusted),
    log.observed,
  );
  return { ...log, peer, target, start, end, reachable, filtered, verifications };
}

function liveTime(spells: Spell[], observed: Intervals): Intervals {
  const live: Intervals = [];
  for (const spell of spells) extend(live, spell.start, spell.end);
  return intersect(live, observed);
}

/** Each filter draws from its own stream, so its result does not depend on which others are replayed. */
function generator(name: string): () => number {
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
