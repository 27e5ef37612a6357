import { formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { Row, Table } from '../../../output/table.js';
import type { Database } from '../../../store/database.js';
import { type Estimate, estimate, isGraceful, type ResetCause, type Timers } from '../pricing/estimate.js';
import { saving } from '../pricing/plain-schemes.js';
import { DEFAULT_ENCODING_RATIO, DEFAULT_TIMERS, type EstimatedRatio, SCHEMES, type Scheme } from '../schemes.js';
import { type StoredTransfer, storedTransfers } from '../stored-transfers.js';

export interface EstimateOptions {
  peerIp?: string[];
  peerAsn?: number[];
  encodingRatio?: EstimatedRatio;
  /** For peers whose OPEN does not give them. */
  timers?: Timers;
}

export interface ResetOptions extends EstimateOptions {
  start?: number;
  end?: number;
  schemes?: Scheme[];
  /** Only this many transfers, those with the most routes. Totals are always of all. */
  limit?: number;
}

/** A transfer, and what it would have cost under any scheme. */
export interface PricedTransfer extends StoredTransfer {
  cause: ResetCause;
  under(scheme: Scheme): Estimate;
}

export function pricedTransfers(db: Database, options: EstimateOptions): PricedTransfer[] {
  const { peerIp, peerAsn, encodingRatio = DEFAULT_ENCODING_RATIO, timers: assumed = DEFAULT_TIMERS } = options;
  return storedTransfers(db)
    .filter((transfer) => (peerIp?.includes(transfer.peerIp) ?? true) && (peerAsn?.includes(transfer.peerAsn) ?? true))
    .map((transfer) => {
      const { kind, downSeconds, notification, open, summary } = transfer;
      const timers = {
        restartSeconds: open.restartSeconds ?? assumed.restartSeconds,
        staleSeconds: open.staleSeconds ?? assumed.staleSeconds,
        afterNotification: open.afterNotification ?? assumed.afterNotification,
      };
      const cause = kind === 'refresh' ? kind : { downSeconds, notification, timers };
      return { ...transfer, cause, under: (scheme) => estimate(scheme, summary, cause, encodingRatio) };
    });
}

const PEER_COLUMNS = ['start', 'collector', 'peer_ip', 'peer_asn'];
const TRANSFER_COLUMNS = [
  ...['source', 'kind', 'downtime_seconds', 'table_known', 'complete', 'routes', 'unchanged', 'changed', 'added'],
  ...[
    'gone',
    'unknown',
    'unchanged_share',
    'changed_share',
    'sent_bytes',
    'table_packed_bytes',
    'table_unpacked_bytes',
  ],
  ...['notification', 'timers', 'restart_seconds', 'stale_seconds'],
];
const COST_COLUMNS = [
  ...['overhead_bytes', 'round_trips', 'packed_saving', 'unpacked_saving', 'full_packed_bytes', 'full_unpacked_bytes'],
  ...['saved_route_seconds', 'stale_routes', 'stale_wrong'],
];

function transferCells({ summary, cause, open, tableKnown, complete, routes, ...transfer }: PricedTransfer): Row {
  const down = cause === 'refresh' ? undefined : cause;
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
    timers: down ? (open.restartSeconds === null ? 'options' : 'open') : null,
    restart_seconds: down?.timers.restartSeconds ?? null,
    stale_seconds: down?.timers.staleSeconds ?? null,
  };
}

/** One scheme's costs, added up over transfers; its round trips are their mean. */
function costCells(scheme: Scheme, transfers: PricedTransfer[]): Row {
  const own = transfers.map((transfer) => transfer.under(scheme));
  const full = transfers.map((transfer) => transfer.under('full'));
  const sum = (estimates: Estimate[], pick: (estimate: Estimate) => number): number =>
    estimates.reduce((total, each) => total + pick(each), 0);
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

/** Whether any route's fate is known, so that there is something to price. */
const isPriced = ({ summary }: PricedTransfer): boolean =>
  summary.unchanged + summary.changed + summary.added + summary.gone > 0;

export interface ResetTables {
  /** A row for each transfer. */
  transfers: Table;
  /** A row for each transfer and scheme. */
  schemes: Table;
  /** A row for each scheme. */
  totals: Table;
}

export function recoveryResets(db: Database, options: ResetOptions = {}): ResetTables {
  const { start = 0, end = Number.POSITIVE_INFINITY, schemes = SCHEMES, limit } = options;
  const all = pricedTransfers(db, options).filter((transfer) => transfer.start >= start && transfer.start < end);
  const largest = new Set(all.toSorted((a, b) => b.routes - a.routes).slice(0, limit || undefined));
  const shown = all.filter((transfer) => largest.has(transfer));
  const priced = all.filter(isPriced);
  const notes = notesOn(all);
  const schemeRows = shown.flatMap((transfer) =>
    schemes.map((scheme) => ({
      ...transferCells(transfer),
      kept: isPriced(transfer) ? transfer.under(scheme).kept : null,
      ...costCells(scheme, [transfer].filter(isPriced)),
    })),
  );
  const totalRows = schemes.map((scheme) => ({
    transfers: priced.length,
    transfers_kept: priced.filter((transfer) => transfer.under(scheme).kept).length,
    ...costCells(scheme, priced),
  }));
  const cut = shown.length < all.length ? [`The ${shown.length} largest of ${counted(all.length, 'transfer')}.`] : [];
  return {
    transfers: { columns: [...PEER_COLUMNS, ...TRANSFER_COLUMNS], rows: shown.map(transferCells), notes: cut },
    schemes: {
      columns: [...PEER_COLUMNS, ...TRANSFER_COLUMNS, 'scheme', 'kept', ...COST_COLUMNS],
      rows: schemeRows,
      notes,
    },
    totals: {
      columns: ['scheme', 'transfers', 'transfers_kept', ...COST_COLUMNS],
      rows: all.length > 0 ? totalRows : [],
      notes,
    },
  };
}

function notesOn(transfers: PricedTransfer[]): string[] {
  if (transfers.length === 0) return ['No table transfer matches, so there is no reset to price.'];
  const some = (which: (transfer: PricedTransfer) => boolean, note: (count: string) => string): string[] => {
    const { length } = transfers.filter(which);
    return length > 0 ? [note(counted(length, 'transfer'))] : [];
  };
  return [
    'Overhead is the bytes that correct nothing. A saving is against sending the whole table, with routes packed into UPDATEs or one in each (unpacked). A scheme that has not kept the old routes sends the whole table too.',
    ...some(
      ({ cause }) => !isGraceful(cause),
      (count) =>
        `Before ${count} no scheme kept the routes: there was a Hard Reset, or a NOTIFICATION without the N bit.`,
    ),
    ...some(
      (transfer) => isPriced(transfer) && isGraceful(transfer.cause) && !transfer.under('gr').kept,
      (count) =>
        `Before ${count} the session was down for longer than the Restart Time, which is from the peer's OPEN or else --restart-time.`,
    ),
    ...some(
      ({ tableKnown }) => !tableKnown,
      (count) =>
        `Before ${count} the table was only partly known. No cost and no saving is claimed for the unknown routes; an earlier RIB dump would settle them.`,
    ),
    ...some(
      ({ complete }) => !complete,
      (count) => `For ${count} cut short, only the routes that arrived are priced.`,
    ),
    ...some(
      ({ source, downSeconds }) => source === 'inferred' && downSeconds !== null,
      (count) => `For ${count} inferred from updates, the downtime is the silence before it: an upper bound.`,
    ),
  ];
}

/** The same tables with no more columns and rows than a terminal has room for. */
export function resetsForTerminal({ transfers, schemes, totals }: ResetTables): ResetTables {
  const costs = COST_COLUMNS.filter((column) => !column.startsWith('full_'));
  const fates = ['downtime_seconds', 'routes', 'unchanged_share', 'changed_share', 'added', 'gone', 'unknown'];
  return {
    transfers: { ...transfers, columns: ['start', 'peer_ip', 'peer_asn', 'kind', ...fates, 'sent_bytes'] },
    schemes: {
      columns: ['start', 'peer_ip', 'scheme', 'kept', ...costs],
      rows: schemes.rows.filter((row) => row.kept !== null),
    },
    totals: { ...totals, columns: ['scheme', 'transfers', 'transfers_kept', ...costs] },
  };
}
