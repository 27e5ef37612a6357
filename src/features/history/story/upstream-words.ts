/** What the story of an AS says of its upstreams. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import { sentences } from '../../../output/words.js';
import { someOf } from '../notes.js';
import type { HistoryPeer } from '../reader/segment.js';
import { type NeighbourUse, SETTLING } from '../views/neighbour-uses.js';
import type { Upstream, UpstreamChange } from './upstreams.js';

const UPSTREAMS_NAMED = 6;
const WEIGHTS = { went: 1, came: 1, back: 0.5, sighted: 0.1 };
const REPEAT_WEIGHT = 0.1;

type NameOf = (asn: number) => string;

/** Like changes of several upstreams at about one time. */
export interface UpstreamTurn {
  time: number;
  /** From the one that most peers made. */
  changes: UpstreamChange[];
}

const peersOf = (parts: { peer: HistoryPeer }[]): Set<HistoryPeer> => new Set(parts.map(({ peer }) => peer));
const kindOf = ({ changes }: UpstreamTurn): UpstreamChange['kind'] => changes[0].kind;

function turnOf(changes: UpstreamChange[]): UpstreamTurn {
  const { time } = changes[changes[0].kind === 'went' ? changes.length - 1 : 0];
  return {
    time,
    changes: changes.sort((a, b) => b.spells.length - a.spells.length || a.upstream.asn - b.upstream.asn),
  };
}

/** The weightiest come first. A new upstream that shows as others go weighs as much as their going. */
export function upstreamTurns(changes: UpstreamChange[], upstreams: Upstream[]): UpstreamTurn[] {
  const firstSight = upstreams.reduce((first, { uses }) => Math.min(first, uses[0].start), Number.POSITIVE_INFINITY);
  const news = changes.filter(({ kind, time }) => kind !== 'sighted' || time - firstSight >= SETTLING);
  const turns = [
    ...groupBy(
      news.sort((a, b) => a.time - b.time),
      ({ kind }) => kind,
    ).values(),
  ].flatMap((like) => {
    const groups: UpstreamChange[][] = [];
    for (const change of like) {
      const group = groups.at(-1);
      if (group && change.time - group[0].time < SETTLING) group.push(change);
      else groups.push([change]);
    }
    return groups.map(turnOf);
  });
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

export function upstreamSentence(turn: UpstreamTurn, nameOf: NameOf): string {
  const { time, changes } = turn;
  const kind = kindOf(turn);
  const asns = [...new Set(changes.map(({ upstream }) => upstream.asn))];
  const names = `${asns.length > 1 ? 's' : ''} ${someOf(asns.map(nameOf), UPSTREAMS_NAMED)}`;
  const isLive = ({ start, end }: NeighbourUse): boolean => start <= time && time < end;
  const staying = peersOf(kind === 'went' ? changes.flatMap(({ upstream }) => upstream.uses.filter(isLive)) : []);
  const spells = changes.flatMap((change) => change.spells);
  const prefixes = [...new Set(changes.flatMap((change) => change.prefixes))];
  const what = prefixes.length > 1 ? counted(prefixes.length, 'prefix', 'prefixes') : prefixes[0].text;
  const count = [...peersOf(spells)].filter((peer) => !staying.has(peer)).length;
  const peers = counted(count, 'peer');
  const are = asns.length > 1 ? 'are' : 'is';
  if (kind === 'sighted') return `Upstream${names} ${are} first seen, with ${what}, at ${peers}.`;
  const them = asns.length > 1 ? 'them' : 'it';
  const start = `${peers} ${count === 1 ? 'starts' : 'start'} using`;
  if (kind === 'came') return `${start} upstream${names}, for ${what}.`;
  if (kind === 'back') return `Upstream${names} ${are} back: ${start} ${them}, for ${what}.`;
  const others =
    staying.size > 0 ? `; ${counted(staying.size, 'other keeps', 'others keep')} some route through ${them}` : '';
  return `${peers} ${count === 1 ? 'has' : 'have'} stopped using upstream${names}, for ${what}${others}.`;
}

/** Names as many as `fits` allows. */
export function upstreamSummary(upstreams: Upstream[], nameOf: NameOf, fits: (text: string) => boolean): string {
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
      current.length > 0 ? `Upstreams at the end: ${someOf(current, most)}.` : 'No upstream is seen at the end.',
      former.length > 0 && `Seen only earlier: ${someOf(former, most)}.`,
    );
  let most = 1;
  while (most < ranked.length && fits(naming(most + 1))) most++;
  return naming(most);
}
