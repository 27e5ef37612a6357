import { MINUTE } from '../../../base/time.js';
import { orEmpty, type Table } from '../../../output/table.js';
import { BY_PEER, iso, PEER, type Query } from '../../../query/query.js';

/** Resets this close together are taken to have one cause, if they are of this many peers. */
const TOGETHER = 2 * MINUTE;
const SEVERAL = 3;

export function transfers(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, ${iso('start')} AS start, ${iso('end')} AS end, t.routes, source, kind, family,
       unchanged, changed, added, gone, t.table_known, complete
     FROM transfers AS t JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 't.start' })} ORDER BY t.start, ${BY_PEER}, family`,
    [
      'Routes are compared with the table before. Where that was not wholly known, "added" holds routes that were merely not seen before.',
      'A transfer is not complete if a drop or the end of the trace cut it short.',
    ],
    ['table_known', 'complete'],
  );
  return orEmpty(table, 'No table transfers were logged or inferred.');
}

export function sessions(query: Query): Table {
  const table = query.table(
    `WITH drops AS MATERIALIZED (
       SELECT collector_id AS place, time / ${TOGETHER} AS slot, time, peer_id AS peer
       FROM session_events JOIN named_peers USING (peer_id) WHERE event = 'drop'
     ), counted AS MATERIALIZED (
       SELECT *, (
         -- Written as a join, since SQLite makes no automatic index for IN.
         SELECT count(DISTINCT peer) FROM (SELECT -1 AS step UNION ALL SELECT 0 UNION ALL SELECT 1) CROSS JOIN drops
         WHERE place = collector_id AND slot = down_at / ${TOGETHER} + step AND abs(time - down_at) <= ${TOGETHER}
       ) AS together
       FROM resets JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'down_at' })}
     )
     SELECT ${PEER}, ${iso('down_at')} AS down, ${iso('up_at')} AS up, downtime_seconds, source,
       together AS peers_together, together >= ${SEVERAL} AS simultaneous, sender, cause, text AS message
     FROM counted ORDER BY down_at, ${BY_PEER}`,
    [
      `peers_together: the collector's peers that dropped within two minutes, this one included. From ${SEVERAL} on, the resets count as simultaneous, which points at the collector or its link.`,
      'An inferred drop is put where the peer was last heard, so its downtime is an upper bound. The cause comes from a NOTIFICATION, if one was recorded.',
    ],
    ['simultaneous'],
  );
  return orEmpty(table, 'No peer that was up lost its session.');
}

export function messages(query: Query): Table {
  const table = query.table(
    `SELECT ${iso('time')} AS time, ${PEER}, sender, type, family, code, subcode, detail, message FROM (
       SELECT rowid AS n, peer_id, time, sender, 'open' AS type, NULL AS family, NULL AS code, NULL AS subcode,
         capabilities AS detail, NULL AS message FROM opens
       UNION ALL SELECT rowid, peer_id, time, sender, 'notification', NULL, code, subcode, cause, text FROM notifications
       UNION ALL SELECT rowid, peer_id, time, sender, type, family, NULL, NULL, NULL, NULL FROM markers
     ) AS m JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 'm.time' })} ORDER BY m.time, ${BY_PEER}, type = 'open' DESC, type = 'notification', n`,
  );
  return orEmpty(table, 'The inputs hold no such messages; many collectors record only UPDATEs.');
}

export function capabilities(query: Query): Table {
  const table = query.table(
    `SELECT ${iso('time')} AS time, ${PEER}, sender, asn, router_id, hold_seconds, families, restart_seconds, restart_r,
       restart_n, restart_families, restart_f, stale_seconds, stale_families, stale_f, enhanced_refresh, add_path, capabilities
     FROM opens JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 'opens.time' })} ORDER BY opens.time, ${BY_PEER}, opens.rowid`,
    [
      'restart_*: graceful restart, with its R and N bits and the families that have the F bit. stale_*: the same for long-lived graceful restart.',
    ],
    ['restart_r', 'restart_n', 'enhanced_refresh'],
  );
  return orEmpty(table, 'The inputs hold no OPEN; many collectors record only UPDATEs.');
}

const MARKS = ['llgr_stale', 'no_llgr', 'graceful_shutdown'];

export function graceful(query: Query): Table {
  const routes = MARKS.map((mark) => `${mark}_routes`);
  const table = query.table(
    `SELECT ${PEER}, ${MARKS.map((mark) => `coalesce(sum(${mark}), 0) AS ${mark}`).join(', ')}, ${routes.join(', ')}
     FROM named_peers LEFT JOIN marked_announcements USING (peer_id) WHERE ${query.where()}
     GROUP BY peer_id HAVING count(hour) + ${routes.join(' + ')} > 0 ORDER BY ${BY_PEER}`,
    [
      'First the announcements that carried each community, then the live routes that carry it at the end of the trace.',
    ],
  );
  return orEmpty(table, 'No route carried LLGR_STALE, NO_LLGR or GRACEFUL_SHUTDOWN.');
}
