/** What the story of an AS says of its upstreams. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import { sentences } from '../../../output/words.js';
import { someOf } from '../notes.js';
import type { HistoryPeer } from '../reader/segment.js';
import { SETTLING } from '../views/neighbour-uses.js';
import { clockOf, completed, type NameOf } from './turn-words.js';
import type { Upstream, UpstreamChange } from './upstreams.js';

const UPSTREAMS_NAMED = 6;
const WEIGHTS = { went: 1, came: 1, back: 0.5, sighted: 0.1 };
const REPEAT_WEIGHT = 0.1;

/** Like changes of several upstreams at about one time. */
export interface UpstreamTurn {
  time: number;
  /** From the one that most peers made. */
  changes: UpstreamChange[];
  /** For `went`: the turns that tell of the returns, and undefined for a return that is in none. */
  sequels: (UpstreamTurn | undefined)[];
}

const peersOf = (parts: { peer: HistoryPeer }[]): Set<HistoryPeer> => new Set(parts.map(({ peer }) => peer));
const kindOf = ({ changes }: UpstreamTurn): UpstreamChange['kind'] => changes[0].kind;

const lastStart = (changes: UpstreamChange[]): number =>
  changes.flatMap(({ spells }) => spells).reduce((last, { start }) => Math.max(last, start), 0);

function turnOf(changes: UpstreamChange[]): UpstreamTurn {
  const times = changes.map(({ time }) => time);
  return {
    time: changes[0].kind === 'went' ? Math.max(...times) : Math.min(...times),
    changes: changes.sort((a, b) => b.spells.length - a.spells.length || a.upstream.asn - b.upstream.asn),
    sequels: [],
  };
}

/** A minor change is only told with a like one at about its time, which would mislead without it. */
function grouped(changes: UpstreamChange[]): UpstreamTurn[] {
  const byTime = changes.toSorted((a, b) => a.time - b.time);
  return [...groupBy(byTime, ({ kind }) => kind).values()].flatMap((like) => {
    const groups: UpstreamChange[][] = [];
    for (const change of like.filter(({ isMinor }) => !isMinor)) {
      const group = groups.at(-1);
      if (group && change.time - group[0].time < SETTLING) group.push(change);
      else groups.push([change]);
    }
    for (const change of like.filter(({ isMinor }) => isMinor))
      groups.find(([first]) => Math.abs(change.time - first.time) < SETTLING)?.push(change);
    return groups.map(turnOf);
  });
}

/** The weightiest come first. A new upstream that shows as others go weighs as much as their going. */
export function upstreamTurns(changes: UpstreamChange[], upstreams: Upstream[]): UpstreamTurn[] {
  const firstSight = upstreams.reduce((first, { uses }) => Math.min(first, uses[0].start), Number.POSITIVE_INFINITY);
  const turns = grouped(changes.filter(({ kind, time }) => kind !== 'sighted' || time - firstSight >= SETTLING));
  const turnWith = new Map(turns.flatMap((turn) => turn.changes.map((change) => [change, turn] as const)));
  for (const turn of turns) turn.sequels = turn.changes.flatMap(({ back }) => (back ? [turnWith.get(back)] : []));
  const told = new Set<string>();
  const weights = new Map<UpstreamTurn, number>();
  for (const turn of turns) {
    const key = `${kindOf(turn)} ${turn.changes.map(({ upstream }) => upstream.asn).sort()}`;
    const moves = sum(turn.changes, ({ spells }) => peersOf(spells).size);
    weights.set(turn, moves * WEIGHTS[kindOf(turn)] * (told.has(key) ? REPEAT_WEIGHT : 1));
    told.add(key);
  }
  const weightOf = (turn: UpstreamTurn): number => weights.get(turn) as number;
  const departures = turns.filter((turn) => kindOf(turn) === 'went');
  for (const turn of turns.filter((one) => kindOf(one) === 'came' || kindOf(one) === 'sighted')) {
    const beside = departures.filter(({ time }) => Math.abs(time - turn.time) < 2 * SETTLING);
    weights.set(turn, Math.max(weightOf(turn), ...beside.map(weightOf)));
  }
  return turns.sort((a, b) => weightOf(b) - weightOf(a) || a.time - b.time);
}

function changeOf(turn: UpstreamTurn, nameOf: NameOf): string {
  const { time, changes } = turn;
  const kind = kindOf(turn);
  const asns = [...new Set(changes.map(({ upstream }) => upstream.asn))];
  const names = `${asns.length > 1 ? 's' : ''} ${someOf(asns.map(nameOf), UPSTREAMS_NAMED)}`;
  const span = { time, until: lastStart(changes) };
  const usersAt = (moment: number, { upstream }: UpstreamChange): HistoryPeer[] => [
    ...peersOf(upstream.uses.filter(({ start, end }) => start <= moment && moment < end)),
  ];
  const staying = new Set(kind === 'went' ? changes.flatMap((change) => usersAt(time, change)) : []);
  // A peer that has come by then counts, even if it soon moves on.
  const come = (kind === 'went' ? [] : changes).flatMap((change) => {
    const before = usersAt(time - 1, change);
    return usersAt(span.until, change).filter((peer) => !before.includes(peer));
  });
  const spells = changes.flatMap((change) => change.spells);
  const prefixes = [...new Set(changes.flatMap((change) => change.prefixes))];
  const what = prefixes.length > 1 ? counted(prefixes.length, 'prefix', 'prefixes') : prefixes[0].text;
  const count = [...new Set([...peersOf(spells), ...come])].filter((peer) => !staying.has(peer)).length;
  const peers = counted(count, 'peer');
  const are = asns.length > 1 ? 'are' : 'is';
  if (kind === 'sighted') {
    const seen = `${names} ${are} first seen, with ${what}, at ${peers}`;
    if (asns.length > 1) return completed(`upstream${seen}.`, span);
    return `Upstream${seen}${span.until > time ? ` by ${clockOf(span.until, time)}` : ''}.`;
  }
  const them = asns.length > 1 ? 'them' : 'it';
  const start = `${peers} ${count === 1 ? 'starts' : 'start'} using`;
  if (kind === 'came') return completed(`${start} upstream${names}, for ${what}.`, span);
  if (kind === 'back') return completed(`upstream${names} ${are} back: ${start} ${them}, for ${what}.`, span);
  const others =
    staying.size > 0 ? `; ${counted(staying.size, 'other keeps', 'others keep')} some route through ${them}` : '';
  return `${peers} ${count === 1 ? 'has' : 'have'} stopped using upstream${names}, for ${what}${others}.`;
}

/** A loss names the returns too, unless other lines tell of all of them. */
export function upstreamSentence(turn: UpstreamTurn, nameOf: NameOf, isTold: (turn: UpstreamTurn) => boolean): string {
  const { time, changes, sequels } = turn;
  const change = changeOf(turn, nameOf);
  if (sequels.every((sequel) => sequel && isTold(sequel))) return change;
  const backs = changes.flatMap(({ back }) => back ?? []);
  const some = someOf(
    backs.map(({ upstream }) => nameOf(upstream.asn)),
    UPSTREAMS_NAMED,
  );
  const which = backs.length < changes.length ? some : backs.length > 1 ? 'All' : 'It';
  const [first, last] = [Math.min(...backs.map((back) => lastStart([back]))), lastStart(backs)];
  const early = last - first > SETTLING ? `, the first by ${clockOf(first, time)}` : '';
  return `${change} ${which} ${backs.length > 1 ? 'are' : 'is'} back by ${clockOf(last, time)}${early}.`;
}

/** Names as many as `fits` allows. `isPartial` says that the AS may have prefixes outside the scope. `end` names the end of the time. */
export function upstreamSummary(
  upstreams: Upstream[],
  nameOf: NameOf,
  fits: (text: string) => boolean,
  isPartial: boolean,
  end = 'the end',
): string {
  const ranked = upstreams
    .map(({ asn, uses, spells }) => ({
      asn,
      last: peersOf(uses.filter(({ endedBy }) => endedBy === null)).size,
      ever: peersOf(spells).size,
    }))
    .sort((a, b) => b.last - a.last || b.ever - a.ever || a.asn - b.asn);
  const current = ranked
    .filter(({ last }) => last > 0)
    .map(({ asn, last }, i) => `${nameOf(asn)} (${i === 0 ? counted(last, 'peer') : last})`);
  const former = ranked.slice(current.length).map(({ asn }) => nameOf(asn));
  const naming = (most: number): string =>
    sentences(
      isPartial && 'For the prefixes in scope only:',
      current.length > 0 ? `Upstreams at ${end}: ${someOf(current, most)}.` : `No upstream is seen at ${end}.`,
      former.length > 0 && `Seen only earlier: ${someOf(former, most)}.`,
    );
  let most = 1;
  while (most < ranked.length && fits(naming(most + 1))) most++;
  return naming(most);
}
