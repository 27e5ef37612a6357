/** Joins surges into leaks. One leak lights several links in a row, at many collectors. */
import { groupBy } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { listOf, sentences } from '../../../output/words.js';
import { graverFirst, type Incident, idOf, type Reason, type Verdict, verdictOf } from '../incident.js';
import { type Court, type CourtAt, extentOf, hasLink, reachOf, runsOf, seenBy } from './court.js';
import { type FoundSurge, type LinkCase, leakReasons, linkCase, steepness } from './leak-reasons.js';

/** Surges this close in time may be one event. */
export const NEAR = 10 * MINUTE;
/** The links of one leak light up within this time of each other. */
const SPREAD = 2 * MINUTE;
/** A sender with at most this share of the receiver's neighbours is further down the valley. */
const LOWER_RATIO = 2;
const NAMED = 3;

export interface Leak {
  incident: Incident;
  /** The links on which the suspect passed the routes on. */
  links: [receiver: number, sender: number][];
}

type Judged = LinkCase & Verdict;

export const partOfLeak = ({ incident }: Leak): Reason => ({
  name: 'part_of_leak',
  points: -40,
  text: `It is part of the leak ${incident.id}.`,
  explains: true,
});

const overlap = (a: LinkCase, b: LinkCase): boolean => a.start <= b.seenUntil + NEAR && b.start <= a.seenUntil + NEAR;
const runsOver = ({ sources }: LinkCase, { receiver, sender }: LinkCase): boolean =>
  sources.length > 0 && hasLink(sources[0][2], receiver, sender);

function isSameLeak(head: LinkCase, other: LinkCase): boolean {
  if (!overlap(head, other)) return false;
  const touchesSuspect = other.sender === head.sender || other.receiver === head.sender;
  const passesSuspect = other.sources[0]?.[2].split(' ').includes(String(head.sender)) ?? false;
  return touchesSuspect || passesSuspect || runsOver(head, other);
}

/** A verdict depends only on the surges that are linked to it in this way, directly or through others. */
export const mayBeOneLeak = (a: LinkCase, b: LinkCase): boolean => isSameLeak(a, b) || isSameLeak(b, a);

/** The providers of the AS that leaks pass its routes uphill too. The suspect is the lowest AS that has most of them. */
function lowest(head: Judged, near: Judged[]): Judged {
  if (head.reasons.some(({ name }) => name === 'valley')) return head;
  const below = near.find(
    (one) =>
      one.receiver === head.sender &&
      one.explained === null &&
      Math.abs(one.start - head.start) <= NEAR &&
      steepness(one) >= LOWER_RATIO &&
      one.lead.receiver_neighbours > 2 * LOWER_RATIO &&
      2 * one.lead.origins > head.lead.origins,
  );
  return below === undefined
    ? head
    : lowest(
        below,
        near.filter((one) => one !== below),
      );
}

/** The ASes from the receiver on that most of the routes passed in a row. */
function chainOf(root: LinkCase, members: LinkCase[]): number[] {
  const chain = [root.receiver, root.sender];
  for (let link: LinkCase | undefined = root; link !== undefined; ) {
    const [source, routes]: [number, number, string] = link.sources[0] ?? [0, 0, ''];
    if (2 * routes <= link.lead.routes || chain.includes(source)) break;
    link = members.find(({ receiver, sender }) => receiver === chain.at(-1) && sender === source);
    chain.push(source);
  }
  return chain;
}

function leakOf(head: Judged, root: Judged, members: Judged[], court: Court): Leak {
  const { as } = court;
  const suspect = root.sender;
  const core = members.filter((one) => one === root || (one.start >= root.start - SPREAD && one.explained === null));
  const passedOn = core.filter(({ sender }) => sender === suspect);
  const rows = core
    .filter(({ receiver, sender }) => sender === suspect || receiver === suspect)
    .flatMap((one) => one.rows);
  const largest = rows.reduce((best, row) => (row.prefixes > best.prefixes ? row : best));
  const origins: [asn: number, prefixes: number, prefix: string][] = JSON.parse(largest.top_origins);
  const prefixes = (): string[] => [...new Set(rows.flatMap((row) => row.prefixList()))];
  // Joining the lists takes time, which a surge that is not listed is spared: its largest row stands for all.
  const isJoined = head.listed && rows.length > 1;
  const prefixCount = isJoined ? prefixes().length : largest.prefixes;
  const originCount = isJoined ? new Set(rows.flatMap((row) => row.originList())).size : largest.origins;
  const reach = reachOf(rows);
  const { reasons } = verdictOf(leakReasons({ ...head, reach }, court));
  const extent = extentOf(passedOn.flatMap((one) => one.rows));
  const receivers = [...new Set(passedOn.map(({ receiver }) => receiver))];
  const others = receivers.length > NAMED ? [counted(receivers.length - NAMED, 'other AS', 'other ASes')] : [];
  const incident: Incident = {
    id: idOf('leak', suspect, extent.start),
    otherIds: members.flatMap((one) => one.rows.map((row) => idOf('leak', row.sender_asn, row.start))),
    kind: 'leak',
    ...verdictOf(reasons),
    ...extent,
    suspect,
    victims: origins.map(([asn]) => asn),
    involves: (asn) => asn === suspect || rows.some((row) => row.originList().includes(asn)),
    prefix: origins[0][2],
    prefixCount,
    prefixes,
    peers: reach.peers,
    asPath: root.sources[0]?.[2] ?? `${root.receiver} ${suspect}`,
    evidence: sentences(
      `${as(suspect)} passed ${counted(prefixCount, 'prefix', 'prefixes')} of ${counted(originCount, 'origin')}`,
      `to ${listOf([...receivers.slice(0, NAMED).map(as), ...others])}, where they had not been seen before.`,
      `The paths run through ${chainOf(root, members).join(' ')}.`,
      `${as(origins[0][0])} was hit worst, with ${counted(origins[0][1], 'prefix', 'prefixes')}.`,
      `${seenBy(reach)} saw it.`,
      reasons.find(({ name }) => name === 'may_be_failover')?.text,
    ),
  };
  return { incident, links: passedOn.map(({ receiver }) => [receiver, suspect]) };
}

export function linkCases(rows: FoundSurge[]): LinkCase[] {
  return [...groupBy(rows, (row) => `${row.receiver_asn} ${row.sender_asn}`).values()]
    .flatMap((ofLink) =>
      runsOf(
        ofLink,
        ({ start }) => start,
        ({ seen_until }) => seen_until + NEAR,
      ),
    )
    .map(linkCase);
}

export function judgeSurges(rows: FoundSurge[], courtAt: CourtAt): Leak[] {
  const cases = linkCases(rows)
    .sort((a, b) => a.start - b.start)
    .map((one): Judged => ({ ...one, ...verdictOf(leakReasons(one, courtAt(one.start))) }));
  const leaks: Leak[] = [];
  for (const period of runsOf(
    cases,
    ({ start }) => start,
    ({ seenUntil }) => seenUntil + NEAR,
  )) {
    const left = new Set(
      period.sort(
        (a, b) =>
          graverFirst(a, b) ||
          steepness(b) - steepness(a) ||
          a.start - b.start ||
          a.sender - b.sender ||
          a.receiver - b.receiver,
      ),
    );
    for (const head of left) {
      const near = [...left].filter((one) => overlap(head, one));
      const root = lowest(head, near);
      const members = near.filter((one) => one === head || isSameLeak(root, one));
      for (const one of members) left.delete(one);
      leaks.push(leakOf(head, root, members, courtAt(head.start)));
    }
  }
  return leaks;
}
