import { groupBy } from '../../../base/grouping.js';
import { DAY } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { RowOf } from '../../../output/columns.js';
import type { Table } from '../../../output/table.js';
import type { Database } from '../../../store/database.js';
import { breakEvenSeconds, consistency } from '../pricing/budget.js';
import { type EstimateOptions, type PricedTransfer, pricedTransfers } from '../pricing/priced-transfers.js';
import { falsePositiveRate, routesPerDigest } from '../protocols/bloom-digest.js';
import { DEFAULT_ENCODING_RATIO } from '../schemes.js';
import { mean } from '../simulation/interval.js';
import { BUDGET_COLUMNS, PEER_BUDGET_COLUMNS } from './columns.js';

export interface BudgetOptions extends EstimateOptions {
  /** In place of each peer's own rate. */
  resetsPerDay?: number;
  /** Seconds between rounds; by default the break-even interval. */
  intervals?: number[];
  /** Faults that strike one route in a day. */
  faultRate: number;
}

/** `digest` is one round's bytes and `saved` what FRTR saves at a reset, both as shares of the table. */
function budgetRows(
  resetsPerDay: number,
  digest: number,
  saved: number,
  options: BudgetOptions,
): RowOf<typeof BUDGET_COLUMNS>[] {
  const { faultRate, encodingRatio = DEFAULT_ENCODING_RATIO } = options;
  const breakEven = breakEvenSeconds((saved * resetsPerDay) / DAY, digest);
  const detection = 1 - falsePositiveRate(routesPerDigest(encodingRatio));
  return (options.intervals ?? [breakEven]).map((interval) => ({
    resets_per_day: resetsPerDay,
    digest_share: digest,
    break_even_seconds: breakEven && Math.round(breakEven),
    interval_seconds: interval && Math.round(interval),
    consistency_ratio: interval && consistency(DAY / faultRate, interval),
    frtr_consistency_ratio: interval && consistency(DAY / faultRate, interval, detection),
  }));
}

function notesOn({ faultRate }: BudgetOptions): string[] {
  return [
    'With a round of digests every break_even_seconds, FRTR costs as much as sending the whole table at each ' +
      'reset. With fewer rounds, it costs less.',
    `Consistency is the share of time that a route is right, at ${counted(faultRate, 'fault')} a route a day. ` +
      "The ideal is for rounds that find every fault; the other figure allows for FRTR's false positives.",
  ];
}

/** For a table of any size that does not change during a reset. */
export function assumedBudget(
  resetsPerDay: number,
  digestShare: number,
  options: BudgetOptions,
): Table<typeof BUDGET_COLUMNS> {
  const rows = budgetRows(resetsPerDay, digestShare, 1 - digestShare, options);
  return { columns: BUDGET_COLUMNS, rows, notes: notesOn(options) };
}

/** For each peer that was reset, by both ways of counting its table. */
export function recoveryBudget(db: Database, options: BudgetOptions): Table<typeof PEER_BUDGET_COLUMNS> {
  const resets = pricedTransfers(db, options).filter(({ kind }) => kind === 'reset');
  const peers = [...groupBy(resets, ({ peerId }) => peerId).values()].map((ofPeer) => peerRows(ofPeer, options));
  const rows = peers.flat().sort((a, b) => b.routes - a.routes);
  const unmeasured = peers.filter(({ length }) => length === 0).length;
  const notes = rows.length > 0 ? notesOn(options) : [];
  if (rows.some((row) => row.break_even_seconds === null))
    notes.push('There is no break-even where FRTR would have saved nothing; `bgptrace recovery resets` says why.');
  if (peers.length === 0) notes.push('No peer matches that was reset; --resets-per-day and --digest-share need none.');
  if (unmeasured > 0) {
    notes.push(
      `Left out: ${counted(unmeasured, 'peer')} with no complete transfer after a wholly known table. ` +
        'An earlier RIB dump makes tables known.',
    );
  }
  return { columns: PEER_BUDGET_COLUMNS, rows, notes };
}

/** Every reset counts toward the rate; those that were seen whole stand for the size of all. */
function peerRows(resets: PricedTransfer[], options: BudgetOptions): RowOf<typeof PEER_BUDGET_COLUMNS>[] {
  const measured = resets.filter(({ tableKnown, complete, routes }) => tableKnown && complete && routes > 0);
  if (measured.length === 0) return [];
  const [{ collector, peerIp, peerAsn, observedSeconds }] = measured;
  const { encodingRatio = DEFAULT_ENCODING_RATIO, resetsPerDay = (resets.length * DAY) / observedSeconds } = options;
  const average = (pick: (transfer: PricedTransfer) => number): number => mean(measured.map(pick));
  const routes = Math.round(average((transfer) => transfer.routes));
  const digest = average(({ summary }) => summary.frtr[encodingRatio].digestBytes);
  return (['packed', 'unpacked'] as const).flatMap((counting) => {
    const table = average(({ summary }) => summary.table[counting]);
    const saved = average(({ under }) => under('full').overhead[counting] - under('frtr').overhead[counting]);
    const peer = { collector, peer_ip: peerIp, peer_asn: peerAsn, resets: resets.length, routes, counting };
    return budgetRows(resetsPerDay, digest / table, saved / table, options).map((row) => ({ ...peer, ...row }));
  });
}
