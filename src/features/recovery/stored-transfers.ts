import type { Database } from '../../store/database.js';
import type { FrtrCost } from './pricing/expected-frtr.js';
import type { Listed, Offer, Outage } from './pricing/retention.js';
import { ESTIMATED_RATIOS, type EstimatedRatio } from './schemes.js';
import type { TransferSummary } from './transfer-tally.js';

/** A transfer, with what the trace shows of the session's end before it. */
export interface StoredTransfer {
  peerId: number;
  collector: string;
  peerIp: string;
  peerAsn: number;
  start: number;
  source: string;
  kind: 'reset' | 'refresh' | 'initial';
  routes: number;
  sentBytes: number | null;
  downSeconds: number | null;
  tableKnown: boolean;
  complete: boolean;
  notification: Outage['notification'];
  /** From the peer's OPEN; null where the trace has none, or it lacks the capability. */
  open: { restartSeconds: number | null; staleSeconds: number | null; afterNotification: boolean | null };
  offers: Pick<Outage, 'before' | 'after'>;
  /** Whether `offers.before` is from the session that ended. If not, the OPEN of another session stands in. */
  hasOwnOpen: boolean;
  /** The time that was counted at this collector. */
  observedSeconds: number;
  summary: TransferSummary;
}

export function transferCostColumns(summary: TransferSummary): Record<string, number> {
  const { noLlgr, prefixBytes, table, resent, frtr } = summary;
  const frtrColumns = ESTIMATED_RATIOS.flatMap((ratio) => [
    [`frtr${ratio}_bytes`, Math.round(frtr[ratio].bytes)],
    [`frtr${ratio}_digest_bytes`, frtr[ratio].digestBytes],
    [`frtr${ratio}_repair_chance`, frtr[ratio].repairChance],
  ]);
  return {
    has_ipv4: Number(summary.ipv4),
    has_ipv6: Number(summary.ipv6),
    no_llgr_unchanged: noLlgr.unchanged,
    no_llgr_changed: noLlgr.changed,
    no_llgr_gone: noLlgr.gone,
    right_prefix_bytes: prefixBytes.right,
    wrong_prefix_bytes: prefixBytes.wrong,
    table_packed_bytes: table.packed,
    table_unpacked_bytes: table.unpacked,
    resent_packed_bytes: resent.packed,
    resent_unpacked_bytes: resent.unpacked,
    ...Object.fromEntries(frtrColumns),
  };
}

type Counts = Record<string, number>;

function summaryOf(row: Counts): TransferSummary {
  const frtr = (ratio: EstimatedRatio): FrtrCost => ({
    bytes: row[`frtr${ratio}_bytes`],
    digestBytes: row[`frtr${ratio}_digest_bytes`],
    repairChance: row[`frtr${ratio}_repair_chance`],
  });
  return {
    ipv4: row.has_ipv4 === 1,
    ipv6: row.has_ipv6 === 1,
    unchanged: row.unchanged,
    changed: row.changed,
    added: row.table_known ? row.added : 0,
    gone: row.gone ?? 0,
    unknown: row.table_known ? 0 : row.added,
    noLlgr: { unchanged: row.no_llgr_unchanged, changed: row.no_llgr_changed, gone: row.no_llgr_gone },
    prefixBytes: { right: row.right_prefix_bytes, wrong: row.wrong_prefix_bytes },
    table: { packed: row.table_packed_bytes, unpacked: row.table_unpacked_bytes },
    resent: { packed: row.resent_packed_bytes, unpacked: row.resent_unpacked_bytes },
    frtr: { 5: frtr(5), 8: frtr(8) },
  };
}

// The timers that count are those of the session that ended. Failing that, the new session's OPEN stands in.
const TRANSFERS = `
  WITH causes AS MATERIALIZED (
    SELECT peer_id, up_at, downtime_seconds, max(code IS NOT NULL) AS notified, max(code = 6 AND subcode = 9) AS hard
    FROM resets GROUP BY peer_id, up_at, downtime_seconds
  )
  SELECT t.*, costs.*, collector, peer_ip, peer_asn, notified, hard,
    opens.restart_seconds, opens.stale_seconds, opens.restart_n, opens.rowid AS open_before, renewed.rowid AS open_after,
    opens.time < t.start - t.downtime_seconds AND opens.time >= coalesce(
      lag(t.start - t.downtime_seconds) OVER (PARTITION BY t.peer_id, t.kind, t.source ORDER BY t.start, t.id), 0
    ) AS has_own_open,
    (SELECT sum(end - start + 1) FROM spans WHERE spans.collector_id = named_peers.collector_id) AS observed_seconds
  FROM transfers AS t
  JOIN transfer_costs AS costs ON transfer_id = t.id
  JOIN named_peers ON named_peers.peer_id = t.peer_id
  LEFT JOIN causes ON causes.peer_id = t.peer_id AND up_at = t.start AND causes.downtime_seconds = t.downtime_seconds
  LEFT JOIN opens ON opens.rowid = coalesce(
    (SELECT rowid FROM opens WHERE peer_id = t.peer_id AND sender = 'peer' AND time < t.start - t.downtime_seconds
     ORDER BY time DESC, rowid DESC LIMIT 1),
    (SELECT rowid FROM opens WHERE peer_id = t.peer_id AND sender = 'peer' AND time <= t.start
     ORDER BY time DESC, rowid DESC LIMIT 1)
  )
  LEFT JOIN opens AS renewed ON renewed.rowid = (
    SELECT rowid FROM opens WHERE peer_id = t.peer_id AND sender = 'peer'
      AND time BETWEEN t.start - coalesce(t.downtime_seconds, 0) AND t.start
    ORDER BY time DESC, rowid DESC LIMIT 1
  )
  ORDER BY t.start, collector, peer_ip, peer_asn, t.id`;

type Names = Pick<StoredTransfer, 'collector' | 'source' | 'kind'> & { peer_ip: string };

type OpenRow = Record<'restart_seconds' | 'stale_seconds', number | null> &
  Record<`${'restart' | 'stale'}_${'families' | 'f'}`, string | null>;

function offerOf(open: OpenRow): Offer {
  const listed = (capability: 'restart' | 'stale'): Listed | undefined => {
    if (open.restart_seconds === null || open[`${capability}_seconds`] === null) return undefined;
    const [families, forwarding] = [open[`${capability}_families`], open[`${capability}_f`]];
    return { families: families?.split(' ') ?? [], forwarding: forwarding?.split(' ') ?? [] };
  };
  return { graceful: listed('restart'), longLived: listed('stale') };
}

/** Every transfer, in time order. */
export function storedTransfers(db: Database): StoredTransfer[] {
  const opens = db.prepare<[number | null], OpenRow>('SELECT * FROM opens WHERE rowid = ?');
  const offerIn = (id: number | null): Offer | undefined => opens.all(id).map(offerOf).at(0);
  return db
    .prepare<[], Names & Counts>(TRANSFERS)
    .all()
    .map((row) => ({
      peerId: row.peer_id,
      collector: row.collector,
      peerIp: row.peer_ip,
      peerAsn: row.peer_asn,
      start: row.start,
      source: row.source,
      kind: row.kind,
      routes: row.routes,
      sentBytes: row.bytes,
      downSeconds: row.downtime_seconds,
      tableKnown: row.table_known === 1,
      complete: row.complete === 1,
      notification: row.hard ? 'hard-reset' : row.notified ? 'plain' : 'none',
      open: {
        restartSeconds: row.restart_seconds,
        // RFC 9494 §4.5: without graceful restart, the long-lived capability is ignored.
        staleSeconds: row.restart_seconds === null ? null : row.stale_seconds,
        afterNotification: row.restart_n === null ? null : row.restart_n === 1,
      },
      offers: { before: offerIn(row.open_before), after: offerIn(row.open_after) },
      hasOwnOpen: row.has_own_open === 1,
      observedSeconds: row.observed_seconds,
      summary: summaryOf(row),
    }));
}
