import { groupBy } from '../../../base/grouping.js';
import { floorTo } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import type { Finding, TimeRange } from '../../../output/page/model.js';
import { fromTo, lengthOf, per, secondsOf, sentences, shareOf } from '../../../output/words.js';
import { peerKey, type Scope, total } from '../../../query/page-scope.js';
import type { RowIn } from '../../../query/report.js';
import { sessions as sessionsReport, transfers as transfersReport } from '../../sessions/reports/sessions.js';
import { SPIKE_BIN, spikes as spikesReport } from '../reports/path-changes.js';
import { peers as peersReport } from '../reports/totals.js';
import { CLASS_WORDS, mainClass } from './class-bars.js';

type Spike = RowIn<typeof spikesReport>;

/** With fewer bins there is no usual level to compare with. */
const FEWEST_BINS = 5;

/** The fullest bin, with the bins beside it that rise at least half as far above the median. */
function burstOf(rows: Row[], bin: number, median: number): Row[] {
  const counts = rows.map((row) => Number(row.updates));
  const peak = counts.indexOf(Math.max(...counts));
  const joins = (i: number): boolean =>
    counts[i] >= (counts[peak] + median) / 2 &&
    secondsOf(rows[i].time) === secondsOf(rows[peak].time) + (i - peak) * bin;
  let [first, last] = [peak, peak];
  while (joins(first - 1)) first--;
  while (joins(last + 1)) last++;
  return rows.slice(first, last + 1);
}

/** The resets that the transfers in this time followed. `named` is the peer that the last sentence named. */
function afterResets(scope: Scope, { start, end }: TimeRange, named: Row | undefined): string | undefined {
  const transfers = scope
    .all(transfersReport)
    .filter((row) => secondsOf(row.start) < end && secondsOf(row.end) >= start);
  const peers = new Set(transfers.map(peerKey)).size;
  if (peers === 0) return undefined;
  const sessions = groupBy(scope.all(sessionsReport), peerKey);
  const resets = transfers
    .filter(({ kind }) => kind === 'reset')
    .flatMap<Row>((row) => sessions.get(peerKey(row))?.findLast((one) => `${one.down}` <= `${row.start}`) ?? []);
  if (resets.length < transfers.length) return `${counted(peers, 'peer')} sent a whole table then.`;
  const [{ cause }] = resets;
  const causes = cause && resets.every((reset) => reset.cause === cause) ? ` (${cause})` : '';
  if (peers > 1 && resets.every((reset) => reset.simultaneous))
    return `The sessions of ${peers} peers had dropped together${causes}, which points at the collector or its link.`;
  const whose =
    named && peerKey(named) === peerKey(resets[0]) ? 'Its session' : `The session of ${scope.peerName(resets[0])}`;
  const subject = peers === 1 ? whose : `The sessions of ${peers} peers`;
  return resets.every(({ source }) => source === 'inferred')
    ? `${subject} had probably been reset, though the collector logged no drop.`
    : `${subject} had been reset${causes}.`;
}

export const linkName = (scope: Scope, from: number | null, to: number | null): string | null =>
  from === null || to === null ? null : `${scope.asName(from)} to ${scope.asName(to)}`;

/** The AS link that most of the path changes in this time left or moved onto, if there is one. */
function movedLink(scope: Scope, { start, end }: TimeRange, dpaths: number): string | undefined {
  const spikes = scope.some(spikesReport, {
    start: floorTo(start, SPIKE_BIN),
    end: floorTo(end + SPIKE_BIN - 1, SPIKE_BIN),
  });
  const main = (linkOf: (spike: Spike) => string | null, column: keyof Spike): [link: string, routes: number] =>
    [...groupBy(spikes, linkOf)].reduce<[string, number]>(
      (most, [link, own]) => (link !== null && total(own, column) > most[1] ? [link, total(own, column)] : most),
      ['', 0],
    );
  const [lost, left] = main((spike) => linkName(scope, spike.link_from_asn, spike.link_to_asn), 'link_routes');
  const [gained, came] = main((spike) => linkName(scope, spike.gained_from_asn, spike.gained_to_asn), 'gained_routes');
  if (Math.max(left, came) <= dpaths / 2) return undefined;
  return came > left
    ? `Around then, ${counted(came, 'path change')} moved onto the link from ${gained}, as in a leak or when a link is new or restored.`
    : `Around then, ${counted(left, 'path change')} left the link from ${lost}` +
        (came > left / 2 ? `, and ${formatCount(came)} moved onto the link from ${gained}.` : '.');
}

export function burstFinding(scope: Scope, timeline: Row[], bin: number): Finding[] {
  if (timeline.length < FEWEST_BINS) return [];
  const counts = timeline.map((row) => Number(row.updates)).sort((a, b) => a - b);
  const [median, peak] = [counts[counts.length >> 1], counts[counts.length - 1]];
  if (peak < 2 * median) {
    const detail = `Updates ran at a median of ${formatCount(median)} per ${per(bin)}, and peaked at ${formatCount(peak)}.`;
    return [{ headline: 'No burst stands out.', detail }];
  }
  const rows = burstOf(timeline, bin, median);
  const start = secondsOf(rows[0].time);
  const span = { start, end: start + rows.length * bin };
  const updates = total(rows, 'updates');
  const most = mainClass(Object.fromEntries(CLASS_NAMES.map((name) => [name, total(rows, name)])));
  const peers = scope.some(peersReport, span).filter((peer) => peer.updates);
  const leading = Number(peers[0].updates);
  const times = updates / rows.length / median;
  const within = { start: Math.max(start, scope.span.start), end: Math.min(span.end, scope.span.end) };
  const usual = median > 0 ? `, ${formatCount(Number(times.toPrecision(2)))} times the median rate` : '';
  const senders =
    leading > updates / 2
      ? `peer ${scope.peerName(peers[0])} sent ${leading === updates ? 'them all' : `${shareOf(leading, updates)} of the burst`}`
      : `no peer sent more than ${shareOf(leading, updates)}`;
  return [
    {
      headline: `The biggest burst ran ${fromTo(within, scope.span)}.`,
      detail: sentences(
        `It brought ${counted(updates, 'update')} in ${lengthOf(within.end - within.start)}${usual}.`,
        `${shareOf(total(rows, most), updates)} were ${CLASS_WORDS[most]}, and ${senders}.`,
        most === 'table_exchange' && afterResets(scope, span, leading > updates / 2 ? peers[0] : undefined),
        most === 'dpath' && movedLink(scope, span, total(rows, 'dpath')),
      ),
    },
  ];
}
