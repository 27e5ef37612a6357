/** Joins suspect routes into hijacks and forged paths. */

import { groupBy, sum } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { SAME_INCIDENT_GAP } from '../following.js';
import { graverFirst, type Incident, idOf, partId, verdictOf } from '../incident.js';
import { SEVERAL } from '../measures.js';
import { has, type Reasons, reason } from '../reasons.js';
import { type Blame, blameOf } from './blame.js';
import { type Court, type CourtAt, extentOf, least, runsOf } from './court.js';
import { beyondOf, forgedPathReasons } from './forged-path-reasons.js';
import { hijackReasons } from './hijack-reasons.js';
import { type Leak, partOfLeak } from './leaks.js';
import { isNarrow, reachOf } from './reach.js';
import { atMostPeers, type RouteCase, type RouteRow, routeCase } from './route-case.js';
import { type JudgedRoute, routeEvidence } from './route-words.js';
import { withoutUnchecked } from './scoped.js';

/** A route reaches all collectors within this time. */
export const SPREAD = 5 * MINUTE;
const MANY_VICTIMS = 20;
/** Squatters take this many unused prefixes at once, or as many IPv4 addresses as this. */
const MANY_UNUSED = 10;
const MUCH_UNUSED = 2 ** 18;

/**
 * A leak explains the routes that came with it. One that is not listed explains only the links that it made seem new, and not
 * its suspect's own unless the relationships are known: a forged link makes a valley too.
 */
function leakOf({ lead, start }: RouteCase, { suspect }: Blame, leaks: Leak[], isListed: boolean): Leak | undefined {
  return leaks.find(({ incident, isProven, carries }) => {
    if (start < incident.start - SPREAD || start > incident.seenUntil) return false;
    if (lead.kind !== 'forged_path') return incident.listed && carries(lead.as_path);
    if (suspect === null && lead.suspect_asn === incident.suspect) return true;
    return carries(lead.as_path) && (incident.listed || isProven || (!isListed && suspect !== incident.suspect));
  });
}

const addresses = (prefix: string): number => (prefix.includes(':') ? 0 : 2 ** (32 - Number(prefix.split('/')[1])));

/** The reasons that rest on all of a suspect's prefixes. */
function joinedReasons(members: JudgedRoute[], court: Court): Reasons {
  const [{ lead, blame }] = members;
  const strangers = members.filter(
    ({ reasons }) => !has(reasons, 'neighbours', 'usual_pair', 'owner_left', 'rpki_valid', 'may_be_old'),
  );
  const { size } = new Set(strangers.flatMap((one) => one.lead.owner_asn ?? []));
  const unused = members.filter((one) => one.lead.owner_asn === null);
  const isMuch = unused.length >= MANY_UNUSED || sum(unused, (one) => addresses(one.lead.prefix)) >= MUCH_UNUSED;
  const rows = members.flatMap((one) => one.rows);
  const reach = reachOf(rows, court);
  const isAll = size === new Set(members.flatMap((one) => one.lead.owner_asn ?? [])).size;
  const victims = `${isAll ? '' : 'at least '}${counted(size, 'unrelated AS', 'unrelated ASes')}`;
  const isOwnPath = reach.ases[0] === blame.asn || atMostPeers(rows, 'peers_via_suspect');
  if (size >= SEVERAL && isNarrow(reach) && reach.ases.length === 1 && isOwnPath)
    return [
      reason(
        'faulty_peer',
        `Only the peer ${court.as(reach.ases[0])} showed it, for ${victims}, as when a peer strips its paths.`,
      ),
    ];
  return [
    size >= SEVERAL && reason('many_victims', `It took prefixes of ${victims}.`, size >= MANY_VICTIMS),
    isMuch &&
      lead.owner_asn === null &&
      reason('much_space', `It announced ${counted(unused.length, 'unused prefix', 'unused prefixes')}.`),
  ];
}

function judgedCases(rows: RouteRow[], firstSights: RouteRow[], leaks: Leak[], court: Court): JudgedRoute[] {
  const cases = [...groupBy(rows, ({ prefix }) => prefix).values()].map((found) => {
    const start = least(found, (row) => row.start);
    const isSame = (row: RouteRow): boolean => row.prefix === found[0].prefix && Math.abs(row.start - start) <= SPREAD;
    return routeCase([...found, ...firstSights.filter(isSame)], court);
  });
  const byLink = new Map(
    [...groupBy(cases, beyondOf)].map(([beyond, over]) => [beyond, groupBy(over, ({ lead }) => lead.owner_asn)]),
  );
  const strangers = cases.filter(({ ofOwner }) => !ofOwner.some((row) => row.is_neighbour || row.pair_since !== null));
  const isMass = new Set(strangers.flatMap(({ lead }) => lead.owner_asn ?? [])).size >= SEVERAL;
  return cases
    .map((one): JudgedRoute => {
      const blame = blameOf(one, court);
      const byOwner = byLink.get(beyondOf(one)) as Map<number | null, RouteCase[]>;
      const gains = {
        prefixes: byOwner.get(one.lead.owner_asn)?.length ?? 0,
        origins: byOwner.size,
        links: byLink.size,
      };
      const reasons =
        one.lead.kind === 'forged_path'
          ? forgedPathReasons(one, blame, gains, court)
          : withoutUnchecked(hijackReasons(one, blame, isMass, court), one, court);
      const leak = leakOf(one, blame, leaks, verdictOf(reasons).listed);
      return { ...one, blame, ...verdictOf([leak !== undefined && partOfLeak(leak), ...reasons]) };
    })
    .sort(
      (a, b) =>
        graverFirst(a, b) ||
        b.reach.peers - a.reach.peers ||
        a.start - b.start ||
        (a.lead.prefix < b.lead.prefix ? -1 : 1),
    );
}

/** What the prefixes of one incident have in common. */
const partOf = ({ cause, blame }: JudgedRoute): string => cause ?? String(blame.suspect ?? 'unknown');

/** A forged path crosses the new link. A hijack's ends in the new origin, and in whatever that put behind itself. */
function carrierOf(members: JudgedRoute[]): Incident['carries'] {
  let marks: string[] | undefined;
  const markOf = (one: JudgedRoute): string =>
    one.lead.kind === 'forged_path'
      ? ` ${one.lead.suspect_asn} ${beyondOf(one)} `
      : ` ${one.hops.slice(one.hops.indexOf(one.lead.suspect_asn)).join(' ')} $`;
  return (path) => {
    marks ??= [...new Set(members.map(markOf))];
    return marks.some((mark) => ` ${path} $`.includes(mark));
  };
}

/** `members` has the gravest first. */
function incidentOf(members: JudgedRoute[], [id, ...otherIds]: string[], court: Court): Incident {
  const [gravest] = members;
  const { kind, suspect, asn, upstream } = gravest.blame;
  const isForged = gravest.lead.kind === 'forged_path';
  const rows = members.flatMap((one) => one.rows);
  const victims = [...groupBy(members, ({ lead }) => lead.owner_asn).keys()].filter((owner) => owner !== null);
  const named = [asn, upstream, suspect, ...victims];
  return {
    id,
    otherIds,
    kind,
    ...verdictOf([
      ...gravest.reasons,
      ...(isForged ? [] : withoutUnchecked(joinedReasons(members, court), gravest, court)),
    ]),
    // The links that a leak makes seem new would name innocent ASes.
    isFolded: isForged && gravest.cause === 'leak',
    ...extentOf(rows),
    suspect,
    victims,
    victimCount: victims.length,
    involves: (one) => named.includes(one),
    prefix: gravest.lead.prefix,
    prefixCount: members.length,
    prefixes: () => members.map(({ lead }) => lead.prefix),
    owners: () =>
      new Map(members.flatMap(({ lead }) => (lead.owner_asn === null ? [] : [[lead.prefix, lead.owner_asn]]))),
    peers: reachOf(rows, court).peers,
    asPath: gravest.lead.as_path,
    carries: carrierOf(members),
    evidence: routeEvidence(members, victims, court),
  };
}

/**
 * The gravest prefixes of a run get its id, and those with another cause or suspect are incidents beside it. `firstSights` are the
 * suspect's routes at collectors that knew no owner.
 */
function incidentsOf(rows: RouteRow[], firstSights: RouteRow[], leaks: Leak[], court: Court): Incident[] {
  const [{ suspect_asn: asn, kind }] = rows;
  const found = kind === 'forged_path' ? kind : 'hijack';
  const ids = [...new Set(rows.map((row) => row.episode))].map((start) => idOf(found, asn, start));
  const judged = judgedCases(rows, found === 'hijack' ? firstSights : [], leaks, court);
  return Array.from(groupBy(judged, partOf), ([part, members], i) =>
    incidentOf(members, [...(i === 0 ? ids : []), ...ids.map((id) => partId(id, part))], court),
  );
}

/** One suspect's incidents. A route that reaches a collector late, while another still has it, is no new one. */
function suspectRuns(rows: RouteRow[]): RouteRow[][] {
  const runs: RouteRow[][] = [];
  const latest = new Map<string, { until: number; run: RouteRow[] }>();
  const isFollowed = ({ prefix, start }: RouteRow): boolean => start < (latest.get(prefix)?.until ?? 0);
  for (const own of runsOf(
    rows,
    ({ episode }) => episode,
    ({ start }) => start + SAME_INCIDENT_GAP,
  )) {
    const run = latest.get(own.find(isFollowed)?.prefix ?? '')?.run ?? [];
    if (run.length === 0) runs.push(run);
    for (const row of own) {
      run.push(row);
      if (row.seen_until > (latest.get(row.prefix)?.until ?? 0)) latest.set(row.prefix, { until: row.seen_until, run });
    }
  }
  return runs;
}

export function judgeRoutes(rows: RouteRow[], leaks: Leak[], courtAt: CourtAt): Incident[] {
  const groups = groupBy(rows, ({ kind, suspect_asn }) => `${kind} ${suspect_asn}`);
  return (
    [...groups.values()]
      .filter(([{ kind }]) => kind !== 'first_sight')
      .flatMap(suspectRuns)
      // In order of time, so that the side data of each date is read once.
      .sort(([a], [b]) => a.episode - b.episode)
      .flatMap((run) => {
        const { start, seenUntil } = extentOf(run);
        const near = leaks.filter(
          ({ incident }) => incident.start - SPREAD <= seenUntil && start <= incident.seenUntil,
        );
        return incidentsOf(run, groups.get(`first_sight ${run[0].suspect_asn}`) ?? [], near, courtAt(run[0].episode));
      })
  );
}
