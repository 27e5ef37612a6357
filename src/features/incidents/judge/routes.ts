/** Joins suspect routes into hijacks and forged paths. */
import { groupBy } from '../../../base/grouping.js';
import { HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { sentences, stamp } from '../../../output/words.js';
import type { Found, SuspectRouteRow } from '../findings.js';
import { SAME_INCIDENT_GAP } from '../following.js';
import { graverFirst, type Incident, idOf, type Reason, type Verdict, verdictOf } from '../incident.js';
import { type Court, type CourtAt, extentOf, hasLink, least, reachOf, runsOf, seenBy } from './court.js';
import { forgedPathReasons } from './forged-path-reasons.js';
import { hijackReasons } from './hijack-reasons.js';
import { type Leak, partOfLeak } from './leaks.js';
import { answerTime, hopsOf, type RouteCase, routeCase } from './route-case.js';

/** A route reaches all collectors within this time. */
const SPREAD = 5 * MINUTE;
const SEVERAL_VICTIMS = 3;
const MANY_VICTIMS = 20;
/** These show a tie to the owner, so that it does not count as one more victim. */
const TIES = ['neighbours', 'usual_pair', 'owner_left', 'rpki_valid', 'may_be_old'];

type Row = Found<SuspectRouteRow>;
type Judged = RouteCase & Verdict;

function leakReason({ lead, start }: RouteCase, leaks: Leak[]): Reason | false {
  const leak = leaks.find(
    ({ incident, links }) =>
      start >= incident.start && start <= incident.seenUntil && links.some(([a, b]) => hasLink(lead.as_path, a, b)),
  );
  return leak !== undefined && partOfLeak(leak);
}

function victimsReason(cases: Judged[]): Reason | false {
  const strangers = cases.filter(({ reasons }) => !reasons.some(({ name }) => TIES.includes(name)));
  const { size } = new Set(strangers.flatMap(({ lead }) => lead.owner_asn ?? []));
  const text = `It took prefixes of ${counted(size, 'unrelated AS', 'unrelated ASes')}.`;
  return size >= SEVERAL_VICTIMS && { name: 'many_victims', points: size >= MANY_VICTIMS ? 40 : 15, text };
}

function claimWords({ lead }: RouteCase, { as }: Court): string {
  const { prefix, owner_prefix, owner_asn: owner, suspect_asn: suspect } = lead;
  const hops = hopsOf(lead);
  const inside = owner_prefix === prefix ? '' : `, inside ${owner_prefix}`;
  if (owner === null) return `${as(suspect)} announced ${prefix}, which no route covered.`;
  if (lead.kind === 'forged_path') {
    const beyond = hops[hops.lastIndexOf(suspect) + 1];
    return `${as(suspect)} passed on ${prefix}${inside} of ${as(owner)}, over a link to ${as(beyond)} never seen before.`;
  }
  if (owner_prefix === prefix && lead.start - (lead.owner_since ?? 0) < HOUR)
    return `${as(suspect)} and ${as(owner)} both announced ${prefix}; the data does not show which owns it.`;
  return `${as(suspect)} announced ${prefix}${inside || ', a prefix'} of ${as(owner)}.`;
}

/** A forged path names innocent ASes, so the AS before the suspect is named too if that link is new everywhere. */
function upstreamWords({ rows, lead }: RouteCase, { as }: Court): string | false {
  const hops = hopsOf(lead);
  const upstream = hops[hops.lastIndexOf(lead.suspect_asn) - 1];
  const isOnlyWay = rows.every(({ new_links }) => new_links.includes(`[${upstream},${lead.suspect_asn}]`));
  return isOnlyWay && `It came through ${as(upstream)}, whose link to ${as(lead.suspect_asn)} is new.`;
}

/** `firstSights` are the suspect's routes at collectors that knew no owner. */
function incidentOf(rows: Row[], firstSights: Row[], leaks: Leak[], court: Court): Incident {
  const { suspect_asn: suspect, episode } = rows[0];
  const kind = rows[0].kind === 'forged_path' ? 'forged_path' : 'hijack';
  const cases = [...groupBy(rows, ({ prefix }) => prefix).values()].map((found) => {
    const start = least(found, (row) => row.start);
    const isSame = (row: Row): boolean => row.prefix === found[0].prefix && Math.abs(row.start - start) <= SPREAD;
    return routeCase(kind === 'hijack' ? [...found, ...firstSights.filter(isSame)] : found);
  });
  const byOwner = groupBy(cases, ({ lead }) => lead.owner_asn);
  const judged = cases
    .map((one): Judged => {
      const prefixes = byOwner.get(one.lead.owner_asn)?.length ?? 0;
      const reasons =
        kind === 'hijack'
          ? hijackReasons(one, court)
          : forgedPathReasons(one, { prefixes, origins: byOwner.size }, court);
      return { ...one, ...verdictOf([leakReason(one, leaks), ...reasons]) };
    })
    .sort(
      (a, b) =>
        graverFirst(a, b) ||
        b.reach.peers - a.reach.peers ||
        a.start - b.start ||
        (a.lead.prefix < b.lead.prefix ? -1 : 1),
    );
  const [gravest] = judged;
  const members = judged.filter(({ explained }) => (explained === null) === (gravest.explained === null));
  const memberRows = members.flatMap((one) => one.rows);
  const victims = [...groupBy(members, ({ lead }) => lead.owner_asn).keys()].filter((asn) => asn !== null);
  const reach = reachOf(memberRows);
  const answered = answerTime(gravest);
  const ofOthers = victims.length > 1 ? `, of ${counted(victims.length, 'AS', 'ASes')} in all` : '';
  return {
    id: idOf(kind, suspect, episode),
    otherIds: [...new Set(rows.map((row) => row.episode))].slice(1).map((start) => idOf(kind, suspect, start)),
    kind,
    ...verdictOf([...gravest.reasons, kind === 'hijack' && victimsReason(members)]),
    ...extentOf(memberRows),
    suspect,
    victims,
    involves: (asn) => asn === suspect || victims.includes(asn),
    prefix: gravest.lead.prefix,
    prefixCount: members.length,
    prefixes: () => members.map(({ lead }) => lead.prefix),
    peers: reach.peers,
    asPath: gravest.lead.as_path,
    evidence: sentences(
      claimWords(gravest, court),
      members.length > 1 &&
        `It did the same with ${counted(members.length - 1, 'more prefix', 'more prefixes')}${ofOthers}.`,
      upstreamWords(gravest, court),
      `${seenBy(reach)} saw it.`,
      answered !== undefined && `The owner answered with a more-specific at ${stamp(answered).slice(11)}.`,
    ),
  };
}

export function judgeRoutes(rows: Row[], leaks: Leak[], courtAt: CourtAt): Incident[] {
  const groups = groupBy(rows, ({ kind, suspect_asn }) => `${kind} ${suspect_asn}`);
  return (
    [...groups.values()]
      .filter(([{ kind }]) => kind !== 'first_sight')
      .flatMap((ofSuspect) =>
        runsOf(
          ofSuspect,
          ({ episode }) => episode,
          ({ start }) => start + SAME_INCIDENT_GAP,
        ),
      )
      // In order of time, so that the side data of each date is read once.
      .sort(([a], [b]) => a.episode - b.episode)
      .map((run) =>
        incidentOf(run, groups.get(`first_sight ${run[0].suspect_asn}`) ?? [], leaks, courtAt(run[0].episode)),
      )
  );
}
