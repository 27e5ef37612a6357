import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import type { Block, Finding } from '../../../output/page/model.js';
import { fineShare, fromTo, lengthOf, secondsOf, sentences, stamp } from '../../../output/words.js';
import { peerKey, type Scope } from '../../../query/page-scope.js';
import type { Replay } from '../replay/replay.js';
import { groupOf } from '../target.js';
import { type RejectedRow, rejectedRows } from '../views/rejected.js';
import { peerCells } from '../views/rows.js';
import type { TargetRow } from '../views/totals.js';
import { isPartOf } from './path-chart.js';
import { targetName } from './paths.js';

const SUSPECT_ROWS = 10;

/** A rejected route with a new origin or a more-specific prefix. */
interface Suspect extends RejectedRow {
  name: string;
  /** Its target is one that the user asked for. */
  isAdded: boolean;
  /** It first came in the transfer of a table that was not known before, so it need not be new at all. */
  isDoubtful: boolean;
}

/** Those of the user's own targets first, and the doubtful last; otherwise the gravest first. */
export function suspectsOf(scope: Scope, replay: Replay): Suspect[] {
  const firstTables = groupBy(
    scope.all('transfers').filter((row) => !row.table_known),
    peerKey,
  );
  const byTarget = groupBy(replay.outcomes, ({ target }) => target.text);
  return rejectedRows(replay)
    .filter(({ reason }) => reason !== 'transient' && reason !== 'new path')
    .map((row) => {
      const outcomes = byTarget.get(row.target) ?? [];
      const isDoubtful = outcomes.some(
        ({ peer, spells }) =>
          firstTables
            .get(peerKey(peerCells(peer)))
            ?.some((one) => `${one.start}` <= row.start && row.start <= `${one.end}`) &&
          spells.some((spell) => spell.start === secondsOf(row.start) && isPartOf(row, spell, peer)),
      );
      const [{ target }] = outcomes;
      return { ...row, name: targetName(target), isAdded: groupOf(target) === 'watched', isDoubtful };
    })
    .sort((a, b) => Number(b.isAdded) - Number(a.isAdded) || Number(a.isDoubtful) - Number(b.isDoubtful));
}

const originName = (row: RejectedRow): string => (row.origin_asn === null ? 'an AS set' : `AS${row.origin_asn}`);

function suspectWords(scope: Scope, row: RejectedRow): string {
  const span = { start: secondsOf(row.start), end: secondsOf(row.end) };
  const trusted = row.taken_on_trust_by.split(' ').filter(Boolean).length;
  const what = trusted > 0 && row.announcements > 0 ? `${counted(row.announcements, 'announcement')} of it` : 'it';
  const inAll = row.rejected_seconds < span.end - span.start ? ` (for ${lengthOf(row.rejected_seconds)} in all)` : '';
  return sentences(
    `${originName(row)} announced ${row.reason.startsWith('more') ? 'the more-specific ' : ''}${row.prefix}.`,
    `A path filter would have rejected ${what} at ${counted(row.peers, 'peer')} ${fromTo(span, scope.span)}${inAll}.`,
    row.admitted_peers > 0 &&
      `It lasted long enough to be admitted${row.admitted_peers < row.peers ? ` at ${formatCount(row.admitted_peers)} of them` : ''}.`,
    trusted > 0 && `At ${counted(trusted, 'peer')} no earlier route was known, so its first path was taken on trust.`,
  );
}

/** `addedSeen` is how many of the targets seen are the user's own. */
export function watchFinding(scope: Scope, targets: TargetRow[], suspects: Suspect[], addedSeen: number): Finding {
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
        all('seeded') > 0 && 'Without a RIB dump the first route seen is taken on trust, even a false one.',
      ),
    };
  }
  const others = new Set(suspects.map((row) => `${row.prefix} ${row.origin_asn}`)).size - 1;
  return {
    headline: `A route to ${first.name} ${first.reason === 'more-specific' ? 'had a more-specific prefix' : 'came from an origin'} not seen before.`,
    detail: sentences(
      suspectWords(scope, first),
      others > 0 && `Watched addresses had ${counted(others, 'other such route')}.`,
      first.isDoubtful
        ? 'It first came in a table transfer, so it may well have been there all along.'
        : `A hijack looks like this, but so can a planned change${all('seeded') > 0 ? ' or, without a RIB dump, a route that was there all along' : ''}.`,
      addedSeen > 0 && !first.isAdded && 'No address added with --watch had such a route.',
    ),
  };
}

export function suspectsTable(suspects: Suspect[]): Block {
  return {
    type: 'table',
    title: 'Rejected routes with a new origin or a more-specific prefix',
    note: suspects.length > SUSPECT_ROWS ? `The ${SUSPECT_ROWS} gravest of ${formatCount(suspects.length)}.` : '',
    grid: gridOf(suspects.slice(0, SUSPECT_ROWS), [
      ['Target', (row) => row.name, 'prose'],
      ['Route', (row) => `${row.prefix} from ${originName(row)}`, 'prose'],
      ['Why', (row) => `${row.reason}${row.isDoubtful ? '; first seen in a table transfer' : ''}`, 'prose'],
      ['From (UTC)', (row) => stamp(secondsOf(row.start), 16), 'name'],
      ['Rejected for', (row) => lengthOf(row.rejected_seconds), 'name'],
      ['Peers', (row) => row.peers],
    ]),
  };
}
