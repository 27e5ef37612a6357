/** Gives the rules what the history holds for them. */
import type { Prefix } from '../../../formats/bgp/address.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import * as layout from '../../history/format/layout.js';
import { communitiesOf } from '../../history/reader/attribute-filter.js';
import { entriesByTime } from '../../history/reader/by-time.js';
import { type Entry, familiesOf, isInferred } from '../../history/reader/entry.js';
import type { History } from '../../history/reader/history.js';
import { PrefixSet } from '../../history/reader/prefix-set.js';
import { Scan } from '../../history/reader/scan.js';
import type { HistoryPeer, Segment } from '../../history/reader/segment.js';
import type { StoredPrefix } from '../../history/reader/stored-prefix.js';
import { isBlackholeCommunity, type Vantage } from '../rules/inputs.js';
import type { Rules } from '../rules/rules.js';
import type { Peer } from '../rules/tables.js';

const { ROW_WORDS, PREFIX, PATH, PEER_AND_KIND, KIND_BITS } = layout;
const [UNTESTED, NO, YES] = [0, 1, 2];
const SESSION_KINDS = [layout.DROP, layout.UP, layout.TABLE];

type VantageOf = (peer: HistoryPeer) => Vantage;

/** Tests each entry of a dictionary once. */
function remembered(test: (entry: number) => boolean): (entry: number) => boolean {
  let results = new Uint8Array(0);
  return (entry) => {
    if (entry >= results.length) {
      const longer = new Uint8Array(2 * entry + 1);
      longer.set(results);
      results = longer;
    }
    if (results[entry] === UNTESTED) results[entry] = test(entry) ? YES : NO;
    return results[entry] === YES;
  };
}

/** Whether a peer's route matters for its path. At a collector it must have one of our ASes, which its words show. */
function pathTest(
  { paths, peers }: Segment,
  rules: Rules,
  vantageOf: VantageOf,
): (peer: number, path: number) => boolean {
  const vantages = peers.map(vantageOf);
  const { asns } = rules.space;
  const hasUs = remembered((path) => {
    const words = paths.words(path);
    for (let at = paths.start(path), end = paths.end(path); at < end; at++) if (asns.has(words[at] >>> 0)) return true;
    return false;
  });
  return (peer, path) =>
    path !== 0 &&
    (vantages[peer].view !== 'collector' || hasUs(path)) &&
    rules.wantsPath(vantages[peer], paths.pathText(path));
}

/** The prefixes in our space, and those that ever had a path that matters. */
export function wantedPrefixes(history: History, rules: Rules, vantageOf: VantageOf, end: number): StoredPrefix[] {
  const ours = new PrefixSet(
    rules.space.network.prefixes.map(({ prefix }) => prefix),
    true,
  );
  const scan = new Scan(history, { end, kinds: layout.setsRoute, depth: 'paths' });
  const found = new Map<string, StoredPrefix>();
  for (const listed of scan.segments) {
    let isWanted: ReturnType<typeof pathTest> | undefined;
    for (const { segment, words, size, prefixes } of scan.blocksOf(listed)) {
      isWanted ??= pathTest(segment, rules, vantageOf);
      const isTaken = prefixes.map((prefix) => ours.has(prefix));
      for (let at = 0; at < size * ROW_WORDS; at += ROW_WORDS)
        isTaken[words[at + PREFIX]] ||= isWanted(words[at + PEER_AND_KIND] >> KIND_BITS, words[at + PATH]);
      for (const [place, prefix] of prefixes.entries())
        if (isTaken[place] && isUnicast(prefix.family)) found.set(prefix.text, prefix);
    }
  }
  return [...found.values()];
}

export function rowsOf(history: History, prefix: Prefix[], end: number): Iterable<Entry> {
  const kinds = (kind: number): boolean =>
    layout.setsRoute(kind) || layout.endsRoute(kind) || SESSION_KINDS.includes(kind);
  return entriesByTime(history, { prefix, end, kinds });
}

export function rowGiver(rules: Rules, vantageOf: VantageOf): (entry: Entry) => void {
  const peers: Peer[] = [];
  const blackholes = new WeakMap<Segment, Map<number, boolean>>();
  const isBlackhole = (entry: Entry): boolean => {
    const known = blackholes.get(entry.segment) ?? new Map<number, boolean>();
    if (known.size === 0) blackholes.set(entry.segment, known);
    if (!known.has(entry.rest))
      known.set(
        entry.rest,
        communitiesOf(entry).some((parts) => parts.length === 2 && isBlackholeCommunity(parts[0], parts[1])),
      );
    return known.get(entry.rest) as boolean;
  };
  return (entry) => {
    const { kind, prefix, pathId } = entry;
    peers[entry.peer.number] ??= rules.peer(vantageOf(entry.peer));
    const peer = peers[entry.peer.number];
    if (kind === layout.TABLE) {
      if (familiesOf(entry).known !== 0) rules.tableKnown(peer);
    } else if (layout.isSessionEvent(kind)) {
      if (!isInferred(entry)) rules.session(peer, kind === layout.UP);
    } else if (!isUnicast(prefix.family)) return;
    else if (layout.setsRoute(kind)) rules.announce(peer, prefix, pathId, entry.pathText, isBlackhole(entry));
    else if (kind === layout.LOST) rules.reset(peer, prefix, pathId);
    else rules.withdraw(peer, prefix, pathId);
  };
}
