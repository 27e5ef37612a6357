/** Sorts routes into the few groups that a page tells apart by colour. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import type { Colour } from '../../../output/page/model.js';
import type { HistoryPeer } from '../reader/segment.js';
import { type Spells, secondsIn, united } from './spells.js';
import type { Route, Traffic } from './traffic.js';

const ORIGIN_COLOURS: Colour[] = ['calm', 'warm', 'cool', 'table_exchange'];

/** The ASes that a page is about. */
export interface Cast {
  nameOf(asn: number): string;
  /** It gets the first colour. */
  owner?: number;
  /** The routes that are marked, and their name in the legend. `isOrigin` says that they are all the routes of one origin. */
  suspect?: {
    asn?: number;
    label: string;
    isOrigin: boolean;
    marks(route: Pick<Route, 'path' | 'originAsn'>): boolean;
  };
}

export interface Group {
  label: string;
  colour: Colour;
  routes: Route[];
  /** When each peer used any of the routes. */
  byPeer: Map<HistoryPeer, Spells>;
}

function groupOf(label: string, colour: Colour, routes: Route[]): Group {
  const byPeer = [...groupBy(routes, ({ peer }) => peer)].map(
    ([peer, own]) => [peer, united(own.map(({ spells }) => spells))] as const,
  );
  return { label, colour, routes, byPeer: new Map(byPeer) };
}

function hijackLabel(marked: Route[], nameOf: Cast['nameOf']): string {
  const [first, ...others] = new Set(marked.map(({ hijack }) => hijack?.asn));
  return others.length > 0 ? 'Possible hijacks' : `Possible hijack${first ? ` by ${nameOf(first)}` : ''}`;
}

/**
 * The suspect's routes, or those of listed hijacks, come first, then the owner's. Origins that contested a prefix come
 * before those that only carried much.
 */
export function groupsOf({ routes, turns }: Traffic, { nameOf, owner, suspect }: Cast): Group[] {
  const isMarked = (route: Route): boolean => suspect?.marks(route) ?? route.hijack !== undefined;
  const marked = routes.filter(isMarked);
  const named = [
    owner,
    ...turns.flatMap(({ rivalAsn, originAsn }) => (rivalAsn === undefined ? [] : [rivalAsn, originAsn])),
  ];
  const rankOf = (asn: number): number => (named.includes(asn) ? named.indexOf(asn) : named.length);
  const unmarked = routes.filter((route) => !isMarked(route));
  const origins = [...groupBy(unmarked, ({ originAsn }) => originAsn)]
    .map(([asn, own]) => ({ asn, own, seconds: sum(own, ({ spells }) => secondsIn(spells)) }))
    .sort((a, b) => rankOf(a.asn) - rankOf(b.asn) || b.seconds - a.seconds || a.asn - b.asn);
  // Among many prefixes, most other origins are customers and providers, and colours for them would only distract.
  const telling = routes[0].prefix === '' ? origins.filter(({ asn }, i) => i === 0 || named.includes(asn)) : origins;
  const coloured = telling.slice(0, ORIGIN_COLOURS.length);
  const others = origins.slice(coloured.length);
  const isTransit = suspect?.isOrigin === false;
  return [
    groupOf(suspect?.label ?? hijackLabel(marked, nameOf), 'alarm', marked),
    ...coloured.map(({ asn, own }, i) =>
      groupOf(`To ${nameOf(asn)}${isTransit ? ' by other paths' : ''}`, ORIGIN_COLOURS[i], own),
    ),
    groupOf(
      `To ${counted(others.length, 'other origin')}`,
      'unknown',
      others.flatMap(({ own }) => own),
    ),
  ].filter((group) => group.routes.length > 0);
}
