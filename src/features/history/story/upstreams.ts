/** An AS's upstreams, which are the neighbours through which its routes reached the peers, and when those went and came. */
import { groupBy } from '../../../base/grouping.js';
import { HOUR } from '../../../base/time.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import { FOREVER, NEVER, type Sessions } from '../sessions.js';
import { peersOf } from '../views/caveats.js';
import { type NeighbourUse, neighbourUses, runsOf, SETTLING, secondsCovered } from '../views/neighbour-uses.js';
import type { PrefixStretches } from '../views/stretches.js';
import type { Period, Subject } from '../views/subject.js';
import { LEFT_SHARE } from './course.js';

/** What fewer peer ASes see may be their own trouble. Where there are few peers, half of them are enough. */
const FEWEST_MOVERS = 3;
/** With no RIB dump, a change says little until so many peer ASes, or half of them, have shown their routes. */
const FEWEST_WITNESSES = 10;
/** With no RIB dump, a change must touch this share of the upstream's prefixes: peers may use it unseen for the others. */
const LEAST_PREFIX_SHARE = 0.5;
/** After a gap of this length, a route that nothing has confirmed is too old to tell of. */
const LONG_GAP = HOUR;

/** A time in which one peer had some route through an upstream, with no long break that an update caused. */
interface Spell extends Period {
  peer: HistoryPeer;
  uses: NeighbourUse[];
  startedBy: NeighbourUse['startedBy'];
  /** Updates ended it, and not the session, a table, a gap or the end of the time. */
  isLeft: boolean;
  isLasting: boolean;
}

export interface Upstream {
  asn: number;
  /** By their start. As in the views, they go on through a gap. */
  uses: NeighbourUse[];
  /** Those that are more than path exploration. */
  spells: Spell[];
  /** Those that are still too short for that when the time ends. */
  young: Spell[];
}

export interface UpstreamChange {
  /** `sighted`: seen for the first time, by peers whose earlier routes are not known. */
  kind: 'went' | 'came' | 'back' | 'sighted';
  /** When the last of the peers left, or the first came. */
  time: number;
  upstream: Upstream;
  spells: Spell[];
  prefixes: StoredPrefix[];
  /** Too few peers' updates show it for a line of its own. */
  isMinor: boolean;
  /** For `went`. */
  back?: UpstreamChange;
}

/** The peers that are asked about, and since when something is known of each one's routes to the AS. */
type Witnesses = Map<HistoryPeer, number>;

const asesOf = (peers: Iterable<HistoryPeer>): number => new Set(Array.from(peers, ({ asn }) => asn)).size;
const peersIn = (spells: Spell[]): Set<HistoryPeer> => new Set(spells.map(({ peer }) => peer));
const isByUpdate = ({ endedBy }: NeighbourUse): boolean => endedBy === 'withdrawal' || endedBy === 'new_path';
const isOpen = ({ uses }: Spell): boolean => uses.some(({ endedBy }) => endedBy === null);
const isMost = (some: Spell[], all: Spell[]): boolean => 2 * some.length >= all.length;
const enough = (fewest: number, witnesses: Witnesses): number =>
  Math.min(fewest, Math.ceil(asesOf(witnesses.keys()) / 2));

/** What seems to happen after a gap may have happened in it. */
function doubtingGaps(use: NeighbourUse, sessions: Sessions): NeighbourUse {
  const { peer, prefix } = use;
  const gaps = sessions.gapsOf(peer);
  if (gaps.length === 0) return use;
  const hiding = (changed: number, time: number): Period | undefined => {
    const known = Math.max(changed, sessions.knownAt(peer, prefix.family, time));
    return gaps.find(
      ({ start, end }) => known < end && end <= time && (end - start >= LONG_GAP || time - end < SETTLING),
    );
  };
  const cut = hiding(use.changedLast, use.end);
  const isHidden = use.startedBy === 'change' && hiding(use.changedBefore, use.start);
  if (!cut && !isHidden) return use;
  return {
    ...use,
    ...(isHidden && { startedBy: 'first_sight' }),
    ...(cut && { end: Math.max(use.start, cut.start), endedBy: 'rib_dump' }),
  };
}

function spellsOf(uses: NeighbourUse[], sessions: Sessions): Spell[] {
  const gaps = sessions.gapsOf(uses[0].peer);
  const joins = (last: NeighbourUse, next: NeighbourUse): boolean =>
    next.start - last.end < SETTLING || (!isByUpdate(last) && next.startedBy === 'table');
  return runsOf(uses, joins).map(({ parts, last }) => {
    const [{ peer, start, startedBy }] = parts;
    const { end } = last;
    const unseen = gaps.reduce((all, gap) => all + Math.max(0, Math.min(end, gap.end) - Math.max(start, gap.start)), 0);
    const isLeft = parts.every((part) => part.end < end || isByUpdate(part));
    return { peer, start, end, uses: parts, startedBy, isLeft, isLasting: secondsCovered(parts) - unseen >= SETTLING };
  });
}

function upstreamsOf(all: NeighbourUse[], sessions: Sessions, witnesses: Witnesses): Upstream[] {
  const fewest = enough(FEWEST_MOVERS, witnesses);
  all.sort((a, b) => a.start - b.start);
  const stands = (spell: Spell): boolean =>
    spell.isLasting || spell.startedBy === 'table' || (spell.startedBy === 'first_sight' && isOpen(spell));
  return [...groupBy(all, ({ neighbourAsn }) => neighbourAsn)].flatMap(([asn, uses]) => {
    const doubted = uses.map((use) => doubtingGaps(use, sessions));
    const every = [...groupBy(doubted, ({ peer }) => peer).values()].flatMap((own) => spellsOf(own, sessions));
    const standing = every.filter(stands);
    // With no RIB dump, a standing upstream may show first in the exploration that follows its failure.
    const isEstablished = asesOf(peersIn(standing)) >= fewest;
    const spells = isEstablished
      ? every.filter((spell) => stands(spell) || spell.startedBy === 'first_sight')
      : standing;
    const young = every.filter((spell) => !stands(spell) && isOpen(spell));
    return spells.length > 0 ? [{ asn, uses, spells, young }] : [];
  });
}

/** Spells whose starts, or whose ends, follow each other closely. */
function wavesOf(spells: Spell[], side: keyof Period): Spell[][] {
  const waves: Spell[][] = [];
  let last = NEVER;
  for (const spell of spells.sort((a, b) => a[side] - b[side])) {
    if (spell[side] - last >= SETTLING) waves.push([]);
    waves[waves.length - 1].push(spell);
    last = spell[side];
  }
  return waves;
}

const prefixesIn = (uses: NeighbourUse[]): StoredPrefix[] => [...new Set(uses.map(({ prefix }) => prefix))];
const usesIn = (spells: Spell[]): NeighbourUse[] => spells.flatMap(({ uses }) => uses);
const liveAt = <Part extends Period>(parts: Part[], time: number): Part[] =>
  parts.filter(({ start, end }) => start <= time && time < end);
const isNearlyAll = (spells: Spell[], others: number): boolean =>
  spells.length > 0 && others <= LEFT_SHARE * (others + peersIn(spells).size);
/** The peers together used it for longer than exploration takes, or had it in a table. */
const hasLasted = (spells: Spell[]): boolean =>
  spells.some(({ startedBy }) => startedBy === 'table') || secondsCovered(usesIn(spells)) >= SETTLING;

/** The spells with which more than a quarter of an upstream's `users` have it again, after it went at `time`. */
function returnOf({ spells, young }: Upstream, time: number, users: number): Spell[] {
  const later = [...spells, ...young].filter(
    (spell) => spell.end > time && (spell.isLasting || spell.startedBy === 'table' || isOpen(spell)),
  );
  const fresh = later.filter(({ start }) => start > time).sort((a, b) => a.start - b.start);
  const tipping = fresh.find(({ start }) => peersIn(liveAt(later, start)).size > LEFT_SHARE * users);
  return tipping ? fresh.filter(({ start }) => Math.abs(start - tipping.start) < SETTLING) : [];
}

/** The times at which nearly all the peers that used an upstream left it, or came to it. */
function changesOf(upstream: Upstream, witnesses: Witnesses, sessions: Sessions): UpstreamChange[] {
  const { spells: all, uses } = upstream;
  const [movers, heard] = [FEWEST_MOVERS, FEWEST_WITNESSES].map((fewest) => enough(fewest, witnesses));
  const isWide = (spells: Spell[]): boolean => asesOf(peersIn(spells)) >= movers;
  const isWitnessed = (time: number): boolean =>
    asesOf([...witnesses].filter(([, since]) => since <= time).map(([peer]) => peer)) >= heard;
  const carried = prefixesIn(usesIn(all)).length;
  const isEvident = ({ time, spells, prefixes }: UpstreamChange): boolean =>
    prefixes.length >= LEAST_PREFIX_SHARE * carried ||
    isMost(
      spells.filter(({ peer }) => sessions.firstKnown(peer) <= time),
      spells,
    );
  const changeOf = (
    kind: UpstreamChange['kind'],
    time: number,
    spells: Spell[],
    moved: NeighbourUse[],
  ): UpstreamChange => ({ kind, time, upstream, spells, prefixes: prefixesIn(moved), isMinor: !isWide(spells) });
  const arrivalOf = (kind: UpstreamChange['kind'], time: number, spells: Spell[]): UpstreamChange =>
    changeOf(
      kind,
      time,
      spells,
      spells.flatMap((spell) => spell.uses.filter(({ start }) => start - spell.start < SETTLING)),
    );
  const byUpdate = (spells: Spell[]): Spell[] => spells.filter(({ startedBy }) => startedBy === 'change');

  /** `wave` is by the ends. */
  const departureOf = (wave: Spell[]): UpstreamChange | undefined => {
    const time = wave[wave.length - 1].end;
    const staying = peersIn(liveAt(all, time));
    if (!isNearlyAll(wave, staying.size)) return undefined;
    const holding = new Set(liveAt(uses, time).map(({ peer }) => peer));
    const spells = wave.filter(({ peer }) => !staying.has(peer) && !holding.has(peer));
    if (!isNearlyAll(spells, staying.size) || !hasLasted(spells) || !isWitnessed(time)) return undefined;
    const went = changeOf(
      'went',
      time,
      spells,
      usesIn(spells).filter(({ end }) => wave[0].end - end < SETTLING),
    );
    if (!isEvident(went)) return undefined;
    const again = returnOf(upstream, time, peersIn(spells).size + staying.size);
    if (again.length === 0) return went;
    if (again[0].start - time < SETTLING) return undefined;
    const back = arrivalOf('back', again[0].start, again);
    back.isMinor = (went.isMinor && back.isMinor) || !isMost(byUpdate(again), again);
    return { ...went, back };
  };
  const left = all.filter(({ isLeft }) => isLeft);
  const departures = wavesOf(left, 'end').flatMap((wave) => departureOf(wave) ?? []);
  // An upstream may also lose its peers or its prefixes little by little, until nothing is left.
  const final = all.reduce((last, spell) => (spell.end > last.end ? spell : last));
  if (final.isLeft && !uses.some(({ endedBy }) => endedBy === null)) {
    const since = departures.findLast(({ back }) => back)?.time ?? NEVER;
    const drained = left.filter(({ end }) => end > since).sort((a, b) => a.end - b.end);
    const isTold = departures.some(({ time, isMinor }) => time > since && !isMinor);
    const went = isTold || !isWide(drained) ? undefined : departureOf(drained);
    if (went) departures.splice(departures.findLastIndex(({ time }) => time <= since) + 1, departures.length, went);
  }

  const returns = departures.flatMap(({ back }) => back ?? []);
  const returned = new Set(returns.flatMap(({ spells }) => spells));
  const lasting = all.filter(({ isLasting, startedBy }) => isLasting && startedBy !== 'table');
  const arrivals = wavesOf(lasting, 'start').flatMap((wave) => {
    const [start, lastStart] = [wave[0].start, wave[wave.length - 1].start];
    const before = peersIn(liveAt(all, start - 1)).size;
    if (!isNearlyAll(wave, before) || wave.some((spell) => returned.has(spell)) || !isWitnessed(lastStart)) return [];
    const spells = byUpdate(wave);
    if (isMost(spells, wave) && isWide(spells) === isWide(wave)) {
      const time = spells[0].start;
      const hasGone = departures.some((went) => !went.isMinor && went.time < time);
      const wasAbsent = before === 0 && all.some(({ end }) => end < start);
      return arrivalOf(hasGone || wasAbsent ? 'back' : 'came', time, spells);
    }
    if (start - uses[0].start >= SETTLING || !isWide(wave)) return [];
    return arrivalOf(
      'sighted',
      uses[0].start,
      all.filter((spell) => spell.start <= lastStart),
    );
  });
  return [...departures, ...returns, ...arrivals.filter(isEvident)];
}

/** Takes a subject's prefixes one by one. A filter on paths or communities hides routes that did not go, so with one it finds nothing. */
export class UpstreamWatch {
  private readonly isOn: boolean;
  private readonly uses: NeighbourUse[] = [];

  constructor(private readonly subject: Subject) {
    this.isOn = subject.target.asn !== undefined && !subject.filters.asPath && !subject.filters.community;
  }

  add(group: PrefixStretches): void {
    if (this.isOn) for (const use of neighbourUses(this.subject, group)) this.uses.push(use);
  }

  finish(): { upstreams: Upstream[]; changes: UpstreamChange[] } {
    const { subject, uses } = this;
    if (uses.length === 0) return { upstreams: [], changes: [] };
    const { sessions } = subject;
    const witnesses: Witnesses = new Map(peersOf(subject).map((peer) => [peer, sessions.firstKnown(peer)]));
    for (const { peer, start } of uses) witnesses.set(peer, Math.min(start, witnesses.get(peer) ?? FOREVER));
    const upstreams = upstreamsOf(uses, sessions, witnesses);
    return { upstreams, changes: upstreams.flatMap((upstream) => changesOf(upstream, witnesses, sessions)) };
  }
}
