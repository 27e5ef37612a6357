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
import { LEFT_SHARE } from './dips.js';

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
}

export interface UpstreamChange {
  /** `sighted`: seen for the first time, by peers whose earlier routes are not known. */
  kind: 'went' | 'came' | 'back' | 'sighted';
  /** When the last of the peers left, or the first came. */
  time: number;
  upstream: Upstream;
  spells: Spell[];
  prefixes: StoredPrefix[];
}

/** The peers that are asked about, and since when something is known of each one's routes to the AS. */
type Witnesses = Map<HistoryPeer, number>;

const asesOf = (peers: Iterable<HistoryPeer>): number => new Set(Array.from(peers, ({ asn }) => asn)).size;
const peersIn = (spells: Spell[]): Set<HistoryPeer> => new Set(spells.map(({ peer }) => peer));
const isByUpdate = ({ endedBy }: NeighbourUse): boolean => endedBy === 'withdrawal' || endedBy === 'new_path';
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
  const stands = ({ isLasting, startedBy, uses }: Spell): boolean =>
    isLasting || startedBy === 'table' || (startedBy === 'first_sight' && uses.some(({ endedBy }) => endedBy === null));
  return [...groupBy(all, ({ neighbourAsn }) => neighbourAsn)].flatMap(([asn, uses]) => {
    const doubted = uses.map((use) => doubtingGaps(use, sessions));
    const every = [...groupBy(doubted, ({ peer }) => peer).values()].flatMap((own) => spellsOf(own, sessions));
    const standing = every.filter(stands);
    // With no RIB dump, a standing upstream may show first in the exploration that follows its failure.
    const isEstablished = asesOf(peersIn(standing)) >= fewest;
    const spells = isEstablished
      ? every.filter((spell) => stands(spell) || spell.startedBy === 'first_sight')
      : standing;
    return spells.length > 0 ? [{ asn, uses, spells }] : [];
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

/** The times at which nearly all the peers that used an upstream left it, or came to it. */
function changesOf(upstream: Upstream, witnesses: Witnesses, sessions: Sessions): UpstreamChange[] {
  const { spells: all, uses } = upstream;
  const [movers, heard] = [FEWEST_MOVERS, FEWEST_WITNESSES].map((fewest) => enough(fewest, witnesses));
  const usersAt = (time: number): Set<HistoryPeer> =>
    peersIn(all.filter(({ start, end }) => start <= time && time < end));
  const isWide = (spells: Spell[]): boolean => asesOf(peersIn(spells)) >= movers;
  const isNearlyAll = (spells: Spell[], others: number): boolean =>
    isWide(spells) && others <= LEFT_SHARE * (others + peersIn(spells).size);
  const isWitnessed = (time: number): boolean =>
    asesOf([...witnesses].filter(([, since]) => since <= time).map(([peer]) => peer)) >= heard;
  const changes: UpstreamChange[] = [];
  const carried = new Set(all.flatMap((spell) => spell.uses.map(({ prefix }) => prefix))).size;
  const add = (kind: UpstreamChange['kind'], time: number, spells: Spell[]): void => {
    const side = kind === 'went' ? 'end' : 'start';
    const moved = spells.flatMap((spell) => spell.uses.filter((use) => Math.abs(use[side] - spell[side]) < SETTLING));
    const prefixes = [...new Set(moved.map(({ prefix }) => prefix))];
    const isKnown = isMost(
      spells.filter(({ peer }) => sessions.firstKnown(peer) <= time),
      spells,
    );
    if (isKnown || prefixes.length >= LEAST_PREFIX_SHARE * carried)
      changes.push({ kind, time, upstream, spells, prefixes });
  };
  const departures = wavesOf(
    all.filter(({ isLeft }) => isLeft),
    'end',
  );
  for (const wave of departures.filter(isWide)) {
    const time = wave[wave.length - 1].end;
    const staying = usersAt(time);
    const holding = new Set(uses.filter(({ start, end }) => start <= time && time < end).map(({ peer }) => peer));
    const spells = wave.filter(({ peer }) => !staying.has(peer) && !holding.has(peer));
    if (isNearlyAll(spells, staying.size) && isWitnessed(time)) add('went', time, spells);
  }
  const firstWent = changes[0]?.time;
  const arrivals = wavesOf(
    all.filter(({ isLasting, startedBy }) => isLasting && startedBy !== 'table'),
    'start',
  );
  for (const wave of arrivals.filter(isWide)) {
    const [start, lastStart] = [wave[0].start, wave[wave.length - 1].start];
    const before = usersAt(start - 1).size;
    if (!isNearlyAll(wave, before) || !isWitnessed(lastStart)) continue;
    const spells = wave.filter(({ startedBy }) => startedBy === 'change');
    if (isWide(spells) && isMost(spells, wave)) {
      const time = spells[0].start;
      const wasAbsent = before === 0 && all.some(({ end }) => end < start);
      add(firstWent < time || wasAbsent ? 'back' : 'came', time, spells);
    } else if (start - uses[0].start < SETTLING) {
      const first = all.filter((spell) => spell.start <= lastStart);
      add('sighted', uses[0].start, first);
    }
  }
  return changes;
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
