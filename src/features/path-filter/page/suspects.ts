import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import type { Block, Finding } from '../../../output/page/model.js';
import { fineShare, fromTo, lengthOf, secondsOf, sentences, stamp } from '../../../output/words.js';
import { peerKey, type Scope } from '../../../query/page-scope.js';
import { originAsn } from '../history.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import { groupOf } from '../target.js';
import { type Refusal, type RejectedRoute, type RejectedRow, rejections } from '../views/rejected.js';
import { type PeerCells, peerCells } from '../views/rows.js';
import type { TargetRow } from '../views/totals.js';
import { targetName } from './paths.js';

const SUSPECT_ROWS = 10;

/** A rejected route with a new origin or a more-specific prefix. */
interface Suspect extends RejectedRoute {
  name: string;
  /** Its target is one that the user asked for. */
  isAdded: boolean;
  /** It first came in the transfer of a table that was not known before, so it need not be new at all. */
  isDoubtful: boolean;
}

/** Those of the user's own targets first, and the doubtful last; otherwise the gravest first. */
export function suspectsOf(scope: Scope, replay: Replay): Suspect[] {
  const firstTables = groupBy(
    scope.select<PeerCells & { start: number; end: number }>(
      (where) => `SELECT collector, peer_ip, peer_asn, start, end FROM transfers JOIN named_peers USING (peer_id)
        WHERE NOT transfers.table_known AND ${where}`,
    ),
    peerKey,
  );
  const isInFirstTable = ({ outcome, spell }: Refusal): boolean =>
    (firstTables.get(peerKey(peerCells(outcome.peer))) ?? []).some(
      ({ start, end }) => start <= spell.start && spell.start <= end,
    );
  return rejections(replay)
    .filter(({ row }) => row.reason !== 'transient' && row.reason !== 'new path')
    .map(({ row, refusals }) => {
      const [{ outcome, spell }] = refusals;
      const isDoubtful = refusals.some((one) => one.spell.start === spell.start && isInFirstTable(one));
      return {
        row,
        refusals,
        name: targetName(outcome.target),
        isAdded: groupOf(outcome.target) === 'watched',
        isDoubtful,
      };
    })
    .sort((a, b) => Number(b.isAdded) - Number(a.isAdded) || Number(a.isDoubtful) - Number(b.isDoubtful));
}

/** The peers that had the route while some peer was rejecting it, whatever their own filters did with it. */
function carriersOf({ outcomes }: Replay, { row, refusals }: Suspect): number {
  const [start, end] = [secondsOf(row.start), secondsOf(row.end)];
  const carries = ({ peer, spells }: FilterOutcome): boolean =>
    spells.some(
      (spell) =>
        spell.pair.prefix === row.prefix &&
        spell.start <= end &&
        spell.end >= start &&
        originAsn(spell.pair.path, peer) === row.origin_asn,
    );
  return outcomes.filter((outcome) => outcome.target === refusals[0].outcome.target && carries(outcome)).length;
}

const originName = (scope: Scope, { origin_asn: asn }: RejectedRow): string =>
  asn === null ? 'an AS set' : scope.asName(asn);

function suspectWords(scope: Scope, row: RejectedRow, carriers: number): string {
  const span = { start: secondsOf(row.start), end: secondsOf(row.end) };
  const trusted = row.taken_on_trust_by.split(' ').filter(Boolean).length;
  const route = `${row.reason.startsWith('more') ? 'the more-specific ' : ''}${row.prefix}`;
  const peers = carriers > row.peers ? `${formatCount(row.peers)} of them` : counted(row.peers, 'peer');
  const inAll = row.rejected_seconds < span.end - span.start ? ` (for ${lengthOf(row.rejected_seconds)} in all)` : '';
  const admitting = row.admitted_peers < row.peers ? ` at ${counted(row.admitted_peers, 'peer')}` : '';
  return sentences(
    `${originName(scope, row)} announced ${route}${carriers > row.peers ? `, and ${counted(carriers, 'peer')} carried it` : ''}.`,
    `A path filter would have rejected ${trusted > 0 ? 'some of its paths' : 'it'} at ${peers} ${fromTo(span, scope.span)}${inAll}.`,
    trusted > 0 &&
      `At ${counted(trusted, 'peer')} no earlier route was known, for want of a RIB dump, so its first path was taken on trust.`,
    row.admitted_peers > 0 && `It lasted long enough to be admitted${admitting}.`,
  );
}

/** Without a RIB dump, a filter starts only when its peer announces a route, and most peers never do. */
function coverageWords(scope: Scope, { outcomes }: Replay, targets: number): string | false {
  const observed = outcomes.filter((outcome) => outcome.observed.length > 0).length;
  const [{ peers }] = scope.select<{ peers: number }>(
    (where) => `SELECT count(*) AS peers FROM named_peers WHERE ${where}`,
  );
  const pairs = peers * targets;
  return (
    observed < pairs &&
    `This rests on ${formatCount(observed)} of the ${formatCount(pairs)} pairs of a peer and one of these addresses; ` +
      'nothing is known of the others.'
  );
}

/** `addedSeen` is how many of the targets seen are the user's own. */
export function watchFinding(
  scope: Scope,
  replay: Replay,
  targets: TargetRow[],
  suspects: Suspect[],
  addedSeen: number,
): Finding {
  const all = (column: Exclude<keyof TargetRow, 'target' | 'name'>): number => sum(targets, (row) => row[column]);
  const [rejected, observed] = [all('rejected'), all('observed_seconds')];
  const [before, after] = [all('reachable_seconds'), all('reachable_filtered_seconds')];
  const announcements = counted(all('seeded') + all('accepted') + rejected, 'announcement');
  const cost =
    before === after
      ? 'at no cost in reachability'
      : `and reachability would have gone from ${fineShare(before / observed)} to ${fineShare(after / observed)}`;
  const watched = counted(targets.length, 'watched address', 'watched addresses');
  const [first] = suspects;
  if (!first) {
    return {
      headline: `No new origin or more-specific route appeared for the ${watched} seen.`,
      detail: sentences(
        rejected + before - after === 0
          ? 'A path filter would have rejected nothing.'
          : `A path filter would have rejected ${formatCount(rejected)} of their ${announcements}, ${cost}.`,
        coverageWords(scope, replay, targets.length),
        all('seeded') > 0 && 'Without a RIB dump the first route seen is taken on trust, even a false one.',
      ),
    };
  }
  const others = new Set(suspects.map(({ row }) => `${row.prefix} ${row.origin_asn}`)).size - 1;
  const novelty = first.row.reason === 'more-specific' ? 'had a more-specific prefix' : 'came from an origin';
  const orOld = all('seeded') > 0 ? ' or, without a RIB dump, a route that was there all along' : '';
  return {
    headline: `A route to ${first.name} ${novelty} not seen before.`,
    detail: sentences(
      suspectWords(scope, first.row, carriersOf(replay, first)),
      others > 0 && `Watched addresses had ${counted(others, 'other such route')}.`,
      first.isDoubtful
        ? 'It first came in a table transfer, so it may well have been there all along.'
        : `A hijack looks like this, but so can a planned change${orOld}.`,
      addedSeen > 0 && !first.isAdded && 'No address added with --watch had such a route.',
    ),
  };
}

export function suspectsTable(scope: Scope, replay: Replay, suspects: Suspect[]): Block {
  return {
    type: 'table',
    title: 'Rejected routes with a new origin or a more-specific prefix',
    note: suspects.length > SUSPECT_ROWS ? `The ${SUSPECT_ROWS} gravest of ${formatCount(suspects.length)}.` : '',
    grid: gridOf(suspects.slice(0, SUSPECT_ROWS), [
      ['Target', ({ name }) => name, 'prose'],
      ['Route', ({ row }) => `${row.prefix} from ${originName(scope, row)}`, 'prose'],
      ['Why', ({ row, isDoubtful }) => `${row.reason}${isDoubtful ? '; came in a table transfer' : ''}`, 'prose'],
      ['Rejected from (UTC)', ({ row }) => stamp(secondsOf(row.start), 16), 'name'],
      ['For', ({ row }) => lengthOf(row.rejected_seconds), 'name'],
      ['Peers that carried it', (suspect) => carriersOf(replay, suspect)],
      ['That rejected it', ({ row }) => row.peers],
    ]),
  };
}
