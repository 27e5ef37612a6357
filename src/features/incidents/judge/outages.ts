/** Joins the losses of one origin into outages. */
import { groupBy } from '../../../base/grouping.js';
import { floorTo, MINUTE } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import { lengthOf, sentences } from '../../../output/words.js';
import type { Found, LossRow, LossStart } from '../findings.js';
import { SAME_INCIDENT_GAP } from '../following.js';
import { type Incident, idOf, verdictOf } from '../incident.js';
import { type Court, type CourtAt, extentOf, isNarrow, most, reachOf, reachReason, runsOf, seenBy } from './court.js';
import { type Leak, partOfLeak } from './leaks.js';

const BRIEF = 10 * MINUTE;
/** The withdrawals that end a leak take this long. */
export const LEAK_TAIL = 15 * MINUTE;
/** When this many origins go out in one such bin, and only at a peer or two, those peers have lost their routes. */
const CROWD = 20;
export const CROWD_BIN = 5 * MINUTE;
/** From so many prefixes on, so many points. A covered one counts half: its traffic often ends at the provider. */
const SIZES = [
  [500, 70],
  [50, 50],
  [20, 40],
  [10, 30],
  [1, 10],
  [0, 0],
];

function incidentOf(rows: Found<LossRow>[], crowd: number, leaks: Leak[], court: Court): Incident {
  const lead = rows.reduce((best, row) =>
    (row.unreachable - best.unreachable || row.lost - best.lost) > 0 ? row : best,
  );
  const { origin_asn: origin, unreachable, lost, had } = lead;
  const extent = extentOf(rows);
  const { start, end } = extent;
  const reach = reachOf(rows);
  const prefixes = [...new Set([lead, ...rows].flatMap((row) => row.prefix_list.split(' ')))];
  const down = most(rows, (row) => row.seconds_down);
  const spells = most(rows, (row) => row.spells);
  const leak = leaks.find(({ incident }) => {
    // Prefixes that came back are the origin's own, and not more-specifics that only the leak had shown.
    if (end !== null || start < incident.start || Math.abs(start - (incident.end ?? 0)) > LEAK_TAIL) return false;
    const leaked = new Set(incident.prefixes());
    return 2 * prefixes.filter((prefix) => leaked.has(prefix)).length > prefixes.length;
  });
  const share = lost < had ? `${formatCount(lost)} of its ` : had > 1 ? 'all its ' : 'its ';
  const loss = `${court.as(origin)} lost ${share}${counted(had, 'known prefix', 'known prefixes')}`;
  const covered = lost - unreachable;
  return {
    id: idOf('outage', origin, start),
    otherIds: rows.slice(1).map((row) => idOf('outage', origin, row.start)),
    kind: 'outage',
    ...verdictOf([
      leak !== undefined && partOfLeak(leak),
      unreachable === 0
        ? { name: 'covered', points: 0, text: 'Other routes still covered all the lost prefixes.', explains: true }
        : {
            name: 'unreachable',
            points: (SIZES.find(([size]) => unreachable + covered / 2 >= size) as number[])[1],
            text:
              `${counted(unreachable, 'prefix', 'prefixes')} had no route at all` +
              `${covered > 0 ? `, and ${formatCount(covered)} only a covering one` : ''}.`,
          },
      reachReason(reach, court),
      end !== null && down < BRIEF && { name: 'brief', points: -20, text: `It was down for only ${lengthOf(down)}.` },
      crowd >= CROWD &&
        (isNarrow(reach, court) || reach.ases.length === 1) && {
          name: 'peer_failure',
          points: -40,
          text: `${formatCount(crowd)} origins went at once at so few peers that the fault is probably near those.`,
          explains: true,
        },
    ]),
    ...extent,
    suspect: null,
    victims: [origin],
    involves: (asn) => asn === origin,
    prefix: prefixes[0],
    prefixCount: prefixes.length,
    prefixes: () => prefixes,
    peers: reach.peers,
    asPath: null,
    evidence: sentences(
      `${loss}${spells > 1 ? `, ${spells} times, for ${lengthOf(down)} in all` : ''}.`,
      covered > 0 && `Other routes covered ${formatCount(covered)} of them.`,
      `${seenBy(reach)} withdrew them.`,
    ),
  };
}

export function judgeLosses(rows: Found<LossRow>[], around: LossStart[], leaks: Leak[], courtAt: CourtAt): Incident[] {
  const binOf = ({ collector, start }: LossStart): string => `${collector} ${floorTo(start, CROWD_BIN)}`;
  const crowds = groupBy(around, binOf);
  return [...groupBy(rows, (row) => row.origin_asn).values()]
    .flatMap((ofOrigin) =>
      runsOf(
        ofOrigin,
        ({ start }) => start,
        ({ seen_until }) => seen_until + SAME_INCIDENT_GAP,
      ),
    )
    .map((run) => incidentOf(run, crowds.get(binOf(run[0]))?.length ?? 0, leaks, courtAt(run[0].start)));
}
