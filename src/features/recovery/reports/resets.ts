import { sum } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { Columns, RowOf } from '../../../output/columns.js';
import type { Table } from '../../../output/table.js';
import { uninferredNotes } from '../../../query/route-scope.js';
import type { Database } from '../../../store/database.js';
import { saving } from '../pricing/plain-schemes.js';
import { type EstimateOptions, isPriced, type PricedTransfer, pricedTransfers } from '../pricing/priced-transfers.js';
import { DEFAULT_ENCODING_RATIO, isProtocol, type RecoveryScheme, SCHEMES } from '../schemes.js';
import { type COST_COLUMNS, SCHEME_COLUMNS, TOTAL_COLUMNS, TRANSFER_COLUMNS } from './columns.js';
import { resetNotes } from './reset-notes.js';

export interface ResetOptions extends EstimateOptions {
  schemes?: RecoveryScheme[];
  /** Only this many transfers, those with the most routes. Totals are always of all. */
  limit?: number;
}

function transferCells(transfer: PricedTransfer, hasOwnTimer = false): RowOf<typeof TRANSFER_COLUMNS> {
  const { summary, cause, open, tableKnown, complete, routes } = transfer;
  const down = cause === 'refresh' ? undefined : cause;
  // A peer that did not offer a capability has no timer for it.
  const timed = hasOwnTimer || !down?.before || down.before.graceful ? down : undefined;
  const hasStaleTime = !down?.before || down.before.longLived !== undefined;
  return {
    start: formatTime(transfer.start),
    collector: transfer.collector,
    peer_ip: transfer.peerIp,
    peer_asn: transfer.peerAsn,
    source: transfer.source,
    kind: transfer.kind,
    downtime_seconds: transfer.downSeconds,
    table_known: tableKnown,
    complete,
    routes,
    unchanged: summary.unchanged,
    changed: summary.changed,
    added: tableKnown ? summary.added : null,
    gone: complete ? summary.gone : null,
    unknown: summary.unknown,
    unchanged_share: routes > 0 ? summary.unchanged / routes : null,
    changed_share: routes > 0 ? summary.changed / routes : null,
    sent_bytes: transfer.sentBytes,
    table_packed_bytes: summary.table.packed,
    table_unpacked_bytes: summary.table.unpacked,
    notification: down?.notification ?? null,
    timers: timed ? (hasOwnTimer || open.restartSeconds === null ? 'options' : 'open') : null,
    restart_seconds: (hasOwnTimer ? timed?.ownSeconds : timed?.timers.restartSeconds) ?? null,
    stale_seconds: hasStaleTime ? (down?.timers.staleSeconds ?? null) : null,
  };
}

/** One scheme's costs, added up over transfers; its round trips are their mean. */
function costCells(
  scheme: RecoveryScheme,
  transfers: PricedTransfer[],
): RowOf<typeof COST_COLUMNS> & { scheme: RecoveryScheme } {
  const own = transfers.map((transfer) => transfer.under(scheme));
  const full = transfers.map((transfer) => transfer.under('full'));
  const [packed, fullPacked] = [own, full].map((each) => sum(each, ({ overhead }) => overhead.packed));
  const [unpacked, fullUnpacked] = [own, full].map((each) => sum(each, ({ overhead }) => overhead.unpacked));
  const isTimed = own.some(({ routeSeconds }) => routeSeconds !== null);
  return {
    scheme,
    overhead_bytes: packed,
    round_trips: own.length > 0 ? sum(own, ({ overhead }) => overhead.roundTrips) / own.length : null,
    packed_saving: saving(packed, fullPacked),
    unpacked_saving: saving(unpacked, fullUnpacked),
    full_packed_bytes: fullPacked,
    full_unpacked_bytes: fullUnpacked,
    saved_route_seconds: isTimed ? sum(own, ({ routeSeconds }) => routeSeconds ?? 0) : null,
    stale_routes: sum(own, ({ staleRoutes }) => staleRoutes),
    stale_wrong: sum(own, ({ staleWrong }) => staleWrong),
  };
}

export interface ResetTables {
  /** A row for each transfer. */
  transfers: Table<Columns>;
  /** A row for each transfer and scheme. */
  schemes: Table<Columns>;
  /** A row for each scheme. */
  totals: Table<Columns>;
}

export function recoveryResets(db: Database, options: ResetOptions = {}): ResetTables {
  const { schemes = SCHEMES, limit } = options;
  const all = pricedTransfers(db, options);
  const largest = new Set(all.toSorted((a, b) => b.routes - a.routes).slice(0, limit || undefined));
  const shown = all.filter((transfer) => largest.has(transfer));
  const priced = all.filter(isPriced);
  const notes = [...resetNotes(all, schemes, options.encodingRatio ?? DEFAULT_ENCODING_RATIO), ...uninferredNotes(db)];
  const schemeRows = shown.flatMap((transfer) =>
    schemes.map((scheme) => ({
      ...transferCells(transfer, isProtocol(scheme)),
      kept: isPriced(transfer) ? transfer.under(scheme).kept : null,
      ...costCells(scheme, [transfer].filter(isPriced)),
      basis: isPriced(transfer) ? transfer.basisOf(scheme) : null,
    })),
  );
  const totalRows = schemes.map((scheme) => ({
    transfers: priced.length,
    transfers_kept: priced.filter((transfer) => transfer.under(scheme).kept).length,
    ...costCells(scheme, priced),
    transfers_supposed: priced.filter((one) => one.basisOf(scheme) === 'supposed').length,
  }));
  const cut = shown.length < all.length ? [`The ${shown.length} largest of ${counted(all.length, 'transfer')}.`] : [];
  return {
    transfers: { columns: TRANSFER_COLUMNS, rows: shown.map((transfer) => transferCells(transfer)), notes: cut },
    schemes: { columns: SCHEME_COLUMNS, rows: schemeRows, notes },
    totals: { columns: TOTAL_COLUMNS, rows: all.length > 0 ? totalRows : [], notes },
  };
}

const only = (columns: Columns, names: string[]): Columns =>
  Object.fromEntries(names.map((name) => [name, columns[name]]));

/** Programs have been promised a share of 0 where every route is unknown. A person would read it as "all changed". */
const withKnownShares = (row: RowOf<Columns>): RowOf<Columns> =>
  row.unknown === row.routes ? { ...row, unchanged_share: null, changed_share: null } : row;

/** What a person is shown, in this order. A lone transfer's costs are the totals, and are not given twice. */
export function resetsForTerminal({ transfers, schemes, totals }: ResetTables): Table<Columns>[] {
  const fates = ['kind', 'downtime_seconds', 'routes', 'unchanged_share', 'changed_share', 'added', 'gone', 'unknown'];
  const costs = ['scheme', 'kept', 'basis', 'overhead_bytes', 'packed_saving', 'unpacked_saving'];
  const named = ['start', 'peer_ip', 'peer_asn'];
  const isLone = totals.rows.every((row) => row.transfers === 1);
  const parts = [
    {
      ...transfers,
      rows: transfers.rows.map(withKnownShares),
      columns: only(TRANSFER_COLUMNS, [...named, ...fates, 'sent_bytes']),
    },
    {
      columns: only(SCHEME_COLUMNS, [...named, ...costs]),
      rows: isLone ? [] : schemes.rows.filter((row) => row.kept !== null),
    },
  ];
  return [...parts.filter(({ rows }) => rows.length > 0), totals];
}
