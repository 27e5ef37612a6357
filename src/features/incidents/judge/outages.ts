/** Joins the losses of one origin into outages. */
import { groupBy, sum } from '../../../base/grouping.js';
import { floorTo, MINUTE } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import { lengthOf, sentences } from '../../../output/words.js';
import { STABLE } from '../detect/visibility.js';
import type { Found, LossRow, LossStart } from '../findings.js';
import { SAME_INCIDENT_GAP } from '../following.js';
import { graverFirst, type Incident, idOf, type Verdict, verdictOf } from '../incident.js';
import { OUTAGE_GRACE } from '../measures.js';
import { type Reason, reason, stepOf } from '../reasons.js';
import { type Court, type CourtAt, extentOf, most, ofPart, runsOf } from './court.js';
import { beaconReason } from './known-networks.js';
import { type Leak, partOfLeak } from './leaks.js';
import { isNarrow, reachOf, reachReason, seenBy } from './reach.js';

const BRIEF = 10 * MINUTE;
/** The withdrawals that end a leak take this long. */
export const LEAK_TAIL = 15 * MINUTE;
/** When this many origins go out in one such bin, and only at a peer or two, those peers have lost their routes. */
export const CROWD = 20;
export const CROWD_BIN = 5 * MINUTE;
/** The numbers of prefixes from which on an outage scores more. */
const SIZES = [10, 20, 50, 500];

type Row = Found<LossRow>;

/** The losses of one family, and the row of the collector that saw the worst of them. */
type FamilyCase = Verdict & { rows: Row[]; lead: Row };

const familyOf = ({ prefix_list }: Row): string => (prefix_list.includes(':') ? 'IPv6' : 'IPv4');
/** A noun with the family before it. An earlier release counted both families together. */
const inFamily = (row: Row, noun: string): string => (row.most_down === null ? noun : `${familyOf(row)} ${noun}`);
const coveredByOthers = ({ lost, unreachable, own_covered, taken_over }: Row): number =>
  lost - unreachable - (own_covered ?? 0) - (taken_over ?? 0);

/** A prefix that another AS covers counts half, since its traffic often ends there. */
function sizeReason(lead: Row, { as }: Court): Reason {
  const prefixes = inFamily(lead, 'prefixes');
  const { origin_asn: origin, unreachable, lost, own_covered: own, taken_over: taken } = lead;
  const covered = coveredByOthers(lead);
  if (unreachable > 0)
    return reason(
      'unreachable',
      `Nothing covered ${counted(unreachable, `lost ${inFamily(lead, 'prefix')}`, `lost ${prefixes}`)}.`,
      stepOf(unreachable + covered / 2, SIZES),
    );
  if (2 * (taken ?? 0) > lost)
    return reason('moved', `Another origin took over most of the lost ${prefixes} within minutes.`);
  if (2 * (own ?? 0) > lost)
    return reason(
      'aggregation',
      `Other prefixes of ${as(origin)} covered most of the ${prefixes} that it withdrew, and others the rest.`,
    );
  return reason('covered', `Other routes still covered all the lost ${prefixes}.`);
}

function leakOf(rows: Row[], leaks: Leak[]): Leak | undefined {
  const { start, end } = extentOf(rows);
  // Prefixes that came back are the origin's own, and not more-specifics that only the leak had shown.
  if (end !== null) return undefined;
  return leaks.find(({ incident }) => {
    if (!incident.listed || start < incident.start || Math.abs(start - (incident.end ?? 0)) > LEAK_TAIL) return false;
    const [leaked, prefixes] = [new Set(incident.prefixes()), prefixesOf(rows)];
    return 2 * prefixes.filter((prefix) => leaked.has(prefix)).length > prefixes.length;
  });
}

const prefixesOf = (rows: Row[]): string[] => [...new Set(rows.flatMap((row) => row.prefix_list.split(' ')))];

function familyCase(rows: Row[], crowd: number, leaks: Leak[], court: Court): FamilyCase {
  const lead = rows.reduce((best, row) =>
    (row.unreachable - best.unreachable || row.lost - best.lost) > 0 ? row : best,
  );
  const { end } = extentOf(rows);
  const reach = reachOf(rows, court);
  const byCollector = [...groupBy(rows, ({ collector }) => collector).values()];
  const down = most(byCollector, (own) => sum(own, (row) => row.seconds_down));
  const size = sizeReason(lead, court);
  const its = `Its ${inFamily(lead, 'prefixes')}`;
  const leak = leakOf(rows, leaks);
  const verdict = verdictOf([
    leak !== undefined && partOfLeak(leak),
    { ...size, text: ofPart(lead, rows, court, size.text) },
    beaconReason(lead.origin_asn, court),
    reachReason(reach, `withdrew its ${inFamily(lead, 'routes')}`),
    end !== null && down < BRIEF && reason('brief', `${its} were down for less than ${lengthOf(BRIEF)} in all.`, true),
    end === null &&
      down < OUTAGE_GRACE &&
      reason('just_begun', `${its} have only just gone, and other routes may take their place.`),
    crowd >= CROWD &&
      (isNarrow(reach) || reach.ases.length === 1) &&
      reason('peer_failure', 'Many origins went at once at so few peers that the fault is probably near those.'),
  ]);
  return { ...verdict, rows, lead };
}

function lossWords({ rows, lead }: FamilyCase, court: Court): string {
  const { origin_asn: origin, lost, had, spells, most_down: atOnce, unreachable, taken_over: taken } = lead;
  const known = counted(had, `known ${inFamily(lead, 'prefix')}`, `known ${inFamily(lead, 'prefixes')}`);
  const wereTogether = atOnce === null ? spells === 1 : atOnce === lost;
  const share =
    lost < had ? `${formatCount(lost)} of its ` : had === 1 ? 'its ' : wereTogether ? 'all its ' : 'each of its ';
  const covered = lost - unreachable - (taken ?? 0);
  const limit = atOnce !== null && atOnce < lost ? `, but never more than ${formatCount(atOnce)} at once` : '';
  const young = lost < had ? `; one in view for under ${lengthOf(STABLE)} does not count as lost` : '';
  return sentences(
    ofPart(lead, rows, court, `${court.as(origin)} lost ${share}${known}${limit}${young}.`),
    spells > 1 && `It was down ${spells} times, for ${lengthOf(lead.seconds_down)} in all.`,
    covered > 0 && `Other routes covered ${formatCount(covered)} of them.`,
    !!taken && `Another origin took over ${formatCount(taken)}.`,
    `${rows.length > 1 ? 'In all, ' : ''}${seenBy(reachOf(rows, court))} withdrew its ${inFamily(lead, 'routes')}.`,
  );
}

function incidentOf(rows: Row[], crowd: number, leaks: Leak[], court: Court): Incident {
  const [{ origin_asn: origin, start }] = rows;
  const cases = [...groupBy(rows, familyOf).values()]
    .map((ofFamily) => familyCase(ofFamily, crowd, leaks, court))
    .sort((a, b) => graverFirst(a, b) || b.lead.lost - a.lead.lost);
  const [gravest] = cases;
  const members = cases.filter(({ cause }) => cause === gravest.cause);
  const memberRows = members.flatMap((one) => [one.lead, ...one.rows]);
  const prefixes = prefixesOf(memberRows);
  return {
    id: idOf('outage', origin, start),
    otherIds: rows.slice(1).map((row) => idOf('outage', origin, row.start)),
    kind: 'outage',
    ...verdictOf(gravest.reasons),
    // The new origin has an incident of its own.
    isFolded: gravest.cause === 'move',
    ...extentOf(memberRows),
    suspect: null,
    victims: [origin],
    victimCount: 1,
    involves: (asn) => asn === origin,
    prefix: prefixes[0],
    prefixCount: prefixes.length,
    prefixes: () => prefixes,
    owners: () => new Map(),
    peers: reachOf(memberRows, court).peers,
    asPath: null,
    carries: () => false,
    evidence: sentences(...members.map((one) => lossWords(one, court))),
  };
}

export function judgeLosses(rows: Row[], around: LossStart[], leaks: Leak[], courtAt: CourtAt): Incident[] {
  const binOf = ({ collector, start }: LossStart): string => `${collector} ${floorTo(start, CROWD_BIN)}`;
  const crowds = groupBy(around, binOf);
  const listed = leaks.filter(({ incident }) => incident.listed);
  return [...groupBy(rows, (row) => row.origin_asn).values()]
    .flatMap((ofOrigin) =>
      runsOf(
        ofOrigin,
        ({ start }) => start,
        ({ seen_until }) => seen_until + SAME_INCIDENT_GAP,
      ),
    )
    .map((run) => incidentOf(run, crowds.get(binOf(run[0]))?.length ?? 0, listed, courtAt(run[0].start)));
}
