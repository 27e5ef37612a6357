/** Joins surges into leaks. One leak lights several links in a row, at many collectors. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { listOf, sentences } from '../../../output/words.js';
import { COLLECTOR, MOST_LISTED, type Source, type Witnesses } from '../findings.js';
import { graverFirst, type Incident, idOf, type Verdict, verdictOf } from '../incident.js';
import { FEWEST_ORIGINS, SURGE_ORIGINS } from '../measures.js';
import { has, pointsOf, type Reason, reason } from '../reasons.js';
import { type Court, type CourtAt, extentOf, runsOf } from './court.js';
import { leakReasons } from './leak-reasons.js';
import {
  carries,
  type FoundSurge,
  isSameLeak,
  type LinkCase,
  linkCase,
  linkCases,
  NEAR,
  overlap,
  steepness,
} from './link-case.js';
import { reachOf, seenBy } from './reach.js';
import { valleyReasons } from './valley.js';

/** A sender with at most this share of the receiver's neighbours is further down the valley. */
const LOWER_RATIO = 2;
const NAMED = 3;
const NEARLY_ALL = 0.95;

export interface Leak {
  incident: Incident;
  /** What both neighbours are to the suspect is known, and not guessed from their size. */
  isProven: boolean;
  /** Whether a path takes the way of the largest surge on one of its links. */
  carries(path: string): boolean;
}

/** `shape` is the points of its valley. */
type Judged = LinkCase & Verdict & { shape: number; source: Source | undefined };

export const partOfLeak = ({ incident }: Leak): Reason =>
  reason('part_of_leak', `It is part of the leak ${incident.id}.`);

const isValley = ({ reasons }: Verdict): boolean =>
  has(reasons, 'valley', 'likely_valley', 'peer_valley', 'full_table');

/** The providers of the AS that leaks pass its routes uphill too. With no valley in view, the suspect is the lowest AS that has most. */
function lowest(head: Judged, near: Judged[]): Judged {
  if (isValley(head)) return head;
  const below = near.find(
    (one) =>
      one.receiver === head.sender &&
      one.explained === null &&
      Math.abs(one.start - head.start) <= NEAR &&
      (isValley(one) || (steepness(one) >= LOWER_RATIO && one.lead.receiver_neighbours > 2 * LOWER_RATIO)) &&
      2 * one.lead.origins > head.lead.origins,
  );
  return below === undefined
    ? head
    : lowest(
        below,
        near.filter((one) => one !== below),
      );
}

function namesOf(asns: number[], { as }: Court): string {
  const others = asns.length > NAMED ? [counted(asns.length - NAMED, 'other AS', 'other ASes')] : [];
  return listOf([...asns.slice(0, NAMED).map((asn) => (asn === COLLECTOR ? 'the collector' : as(asn))), ...others]);
}

/** The prefixes and origins of some rows. One row spares the reading of its lists. */
function extent(rows: FoundSurge[]): { prefixes(): string[]; prefixCount: number; originCount: number } {
  const prefixes = (): string[] => [...new Set(rows.flatMap((row) => row.prefixList()))];
  if (rows.length === 1) return { prefixes, prefixCount: rows[0].prefixes, originCount: rows[0].origins };
  return {
    prefixes,
    prefixCount: prefixes().length,
    originCount: new Set(rows.flatMap((row) => row.originList())).size,
  };
}

type Hit = [asn: number, prefixes: number, prefix: string];

/** Each origin with the most prefixes that one row has of it. */
function largestOrigins(rows: FoundSurge[]): Hit[] {
  const hits = rows
    .toSorted((a, b) => b.prefixes - a.prefixes)
    .flatMap((row): Hit[] => JSON.parse(row.top_origins))
    .sort((a, b) => b[1] - a[1]);
  return Array.from(groupBy(hits, ([asn]) => asn).values(), ([worst]) => worst).slice(0, MOST_LISTED);
}

/** How much of the leak came from one AS. */
function shareFrom(asn: number, rows: FoundSurge[]): string {
  const sources = rows.flatMap((row): Source[] => JSON.parse(row.top_sources));
  const share = sum(sources, ([from, routes]) => (from === asn ? routes : 0)) / sum(rows, (row) => row.routes);
  return share === 1 ? 'them' : share >= NEARLY_ALL ? 'nearly all' : 2 * share > 1 ? 'most' : 'some';
}

/** Where the receiver of the most prefixes spread them less far than another, one count of peers would mislead. */
function unevenReach(rows: FoundSurge[], court: Court): string | undefined {
  const byReceiver = groupBy(rows, (row) => row.receiver_asn);
  if (byReceiver.size === 1) return undefined;
  const ways = Array.from(byReceiver, ([asn, own]) => ({
    name: namesOf([asn], court),
    count: extent(own).prefixCount,
    peers: reachOf(own, court).peers,
  })).sort((a, b) => b.count - a.count || b.peers - a.peers);
  const [largest] = ways;
  const widest = ways.reduce((best, one) => (one.peers > best.peers ? one : best));
  if (widest === largest) return undefined;
  return (
    `${counted(largest.peers, 'peer')} saw any of the ${formatCount(largest.count)} through ${largest.name}, ` +
    `and ${formatCount(widest.peers)} any of the ${formatCount(widest.count)} through ${widest.name}.`
  );
}

function leakOf(head: Judged, root: Judged, members: Judged[], court: Court): Leak {
  const { as } = court;
  const suspect = root.sender;
  const own = members.filter(
    (one) => one.sender === suspect && one !== root && one.shape > 0 === root.shape > 0 && one.cause === root.cause,
  );
  const passedOn = [root, ...own.filter(({ receiver }) => receiver !== COLLECTOR)];
  const rows = passedOn.flatMap((one) => one.rows);
  const origins = largestOrigins(rows);
  const { prefixes, prefixCount, originCount } = extent(rows);
  const reach = reachOf(rows, court);
  const when = extentOf(rows);
  const receivers = [...new Set(passedOn.map(({ receiver }) => receiver))];
  // A collector that saw only a little of it, for a short time, has no finding.
  const isEverywhere = [...court.audiences.keys()].every((name) => when.collectors.includes(name));
  const isEmpty =
    root.lead.origins < SURGE_ORIGINS &&
    (root.lead.origins < FEWEST_ORIGINS
      ? !has(root.reasons, 'valley', 'likely_valley', 'otc', 'aspa_invalid')
      : root.shape <= 0);
  const learned = root.source && shareFrom(root.source[0], rows);
  const seen = unevenReach(rows, court) ?? `${seenBy(reach)} saw ${prefixCount > 1 ? 'some or all of them' : 'it'}.`;
  let surges: LinkCase[] | undefined;
  const incident: Incident = {
    id: idOf('leak', suspect, when.start),
    otherIds: members.flatMap((one) => one.rows.map((row) => idOf('leak', row.sender_asn, row.start))),
    kind: 'leak',
    ...verdictOf((root.score >= head.score ? root : head).reasons),
    isFolded: isEmpty,
    ...when,
    suspect,
    victims: origins.map(([asn]) => asn),
    victimCount: originCount,
    involves: (asn) => asn === suspect || rows.some((row) => row.originList().includes(asn)),
    prefix: origins[0][2],
    prefixCount,
    prefixes,
    owners: () => new Map(),
    peers: reach.peers,
    asPath: root.source?.[2] ?? `${root.receiver} ${suspect}`,
    carries: (path) => {
      surges ??= rows.map((row) => linkCase([row]));
      return surges.some((one) => carries(one, path));
    },
    evidence: sentences(
      `${as(suspect)} passed ${counted(prefixCount, 'prefix', 'prefixes')} of ${counted(originCount, 'origin')}`,
      `to ${namesOf(receivers, court)}, which is not their usual way.`,
      root.source &&
        `It had learned ${prefixCount === 1 && learned === 'them' ? 'it' : learned} from ${as(root.source[0])}.`,
      originCount > 1 &&
        `${as(origins[0][0])} is the origin of ${rows.length > 1 ? 'at least' : 'the most,'} ${formatCount(origins[0][1])}.`,
      `${isEverywhere ? '' : 'At least '}${seen}`,
      root.reasons.find(({ name }) => name === 'may_be_failover')?.text,
    ),
  };
  return {
    incident,
    isProven: has(root.reasons, 'valley'),
    carries: (path) => passedOn.some((one) => carries(one, path)),
  };
}

function judgedCases(cases: LinkCase[], witnesses: Witnesses | undefined, courtAt: CourtAt): Judged[] {
  const shaped = cases.map((one) => ({ one, ...valleyReasons(one, courtAt(one.start)) }));
  const wasUsual = witnesses?.transits([
    ...new Set(shaped.flatMap(({ one, reasons }) => (pointsOf(reasons) > 0 ? one.sender : []))),
  ]);
  return shaped.map(({ one, reasons, source }) => {
    const shape = pointsOf(reasons);
    const isStanding =
      shape > 0 && source !== undefined && wasUsual?.(one.receiver, one.sender, source[0], one.start) === true;
    const standing =
      isStanding && reason('standing', 'Another collector or shard had seen routes take this way before.');
    return { ...one, source, shape, ...verdictOf([...leakReasons(one, reasons, courtAt(one.start)), standing]) };
  });
}

/** Those that may be one leak with a case have its sender, or the link of one is in the path of the other. */
function neighbourhoods(cases: Judged[]): (one: Judged) => Judged[] {
  const linkOf = ({ receiver, sender }: Judged): string => `${receiver} ${sender}`;
  const linksOf = ({ sources }: Judged): string[] =>
    (sources[0]?.[2].split(' ') ?? []).map((hop, at, hops) => `${hops[at - 1] ?? COLLECTOR} ${hop}`);
  const bySender = groupBy(cases, ({ sender }) => sender);
  const byLink = groupBy(cases, linkOf);
  const byPathLink = groupBy(
    cases.flatMap((one) => linksOf(one).map((link) => ({ link, one }))),
    ({ link }) => link,
  );
  return (one) =>
    [
      ...(bySender.get(one.sender) ?? []),
      ...linksOf(one).flatMap((link) => byLink.get(link) ?? []),
      ...(byPathLink.get(linkOf(one)) ?? []).map((item) => item.one),
    ].filter((other) => overlap(one, other));
}

export function judgeSurges(rows: FoundSurge[], witnesses: Witnesses | undefined, courtAt: CourtAt): Leak[] {
  const cases = judgedCases(
    linkCases(rows).sort((a, b) => a.start - b.start),
    witnesses,
    courtAt,
  );
  const gravestFirst = (a: Judged, b: Judged): number =>
    Number(b.listed) - Number(a.listed) ||
    Number(isValley(b)) - Number(isValley(a)) ||
    Number(b.shape > 0) - Number(a.shape > 0) ||
    graverFirst(a, b) ||
    steepness(b) - steepness(a) ||
    a.start - b.start ||
    a.sender - b.sender ||
    a.receiver - b.receiver;
  const leaks: Leak[] = [];
  for (const period of runsOf(
    cases,
    ({ start }) => start,
    ({ seenUntil }) => seenUntil + NEAR,
  )) {
    const left = new Set(period.sort(gravestFirst));
    const around = neighbourhoods(period);
    const nearOf = (head: Judged): Judged[] =>
      [...new Set(around(head))].filter((one) => left.has(one)).sort(gravestFirst);
    for (const head of left) {
      const near = nearOf(head);
      const root = lowest(head, near);
      const members = [
        ...new Set([head, ...(root === head ? near : nearOf(root)).filter((one) => isSameLeak(root, one))]),
      ];
      for (const one of members) left.delete(one);
      // The gravest may be a later part of the leak, with which its first links did not begin.
      for (const member of members.filter((one) => one !== root && one.sender === root.sender))
        for (const one of nearOf(member).filter(
          ({ sender, start }) => sender === root.sender && Math.abs(start - member.start) <= NEAR,
        )) {
          members.push(one);
          left.delete(one);
        }
      leaks.push(leakOf(head, root, members, courtAt(head.start)));
    }
  }
  return leaks;
}
