import { groupBy } from '../../../base/grouping.js';
import { formatTime, MINUTE } from '../../../base/time.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { PEER_COLUMNS } from '../../../output/common-columns.js';
import { sentences } from '../../../output/words.js';
import { BY_PEER, iso, PEER, type Query } from '../../../query/query.js';
import { declareReport } from '../../../query/report.js';
import { uninferredNotes } from '../../../query/route-scope.js';
import { scopeOf } from '../../../store/route-scope.js';

/** Resets this close together are taken to have one cause, if they are of this many peers. */
const TOGETHER = 2 * MINUTE;
const SEVERAL = 3;

const SOURCE = column.choice(['logged', 'inferred'], 'whether the collector recorded it, or the updates show it');

const TRANSFER_COLUMNS = {
  ...PEER_COLUMNS,
  start: column.time('when the transfer began', { rank: 'key' }),
  end: column.time('when its last route came', { rank: 'aside' }),
  routes: column.count('routes sent', { rank: 'answer' }),
  source: { ...SOURCE, rank: 'answer' as const },
  kind: column.choice(['reset', 'refresh', 'initial'], 'why the table was sent', { rank: 'answer' }),
  family: optional(column.text('the address family of a refresh', { rank: 'aside' })),
  unchanged: column.count('routes that were the same in the table before', { byTotal: true }),
  changed: column.count('routes that had other attributes before', { byTotal: true }),
  added: column.count('routes that were not in the table before', { byTotal: true }),
  gone: optional(column.count('routes of the table before that were not sent; empty unless complete')),
  table_known: column.flag('the table before was wholly known'),
  complete: column.flag('neither a drop nor the end of the trace cut it short'),
};

export const transfers = declareReport({
  name: 'transfers',
  about: 'table transfers, logged and inferred',
  filters: ['peer', 'time'],
  columns: TRANSFER_COLUMNS,
  notes: [
    'Routes are compared with the table before. Where that was not wholly known, "added" holds routes that were merely not seen before.',
    'A transfer is not complete if a drop or the end of the trace cut it short.',
  ],
  whenEmpty: ({ db }) =>
    sentences(`No table transfers were logged${scopeOf(db) ? '' : ' or inferred'}.`, ...uninferredNotes(db)),
  rows: (query) =>
    query.select(
      TRANSFER_COLUMNS,
      `SELECT ${PEER}, ${iso('start')} AS start, ${iso('end')} AS end, t.routes, source, kind, family,
         unchanged, changed, added, gone, t.table_known, complete
       FROM transfers AS t JOIN named_peers USING (peer_id)
       WHERE ${query.where({ column: 't.start' })} ORDER BY t.start, ${BY_PEER}, family`,
    ),
});

/** For each collector and time of a drop, how many of its peers dropped around then. */
function peersTogether(query: Query): Map<string, number> {
  const all = query.rows<{ collector: string; time: number; peer_id: number }>(
    `SELECT collector, time, peer_id FROM session_events JOIN named_peers USING (peer_id) WHERE event = 'drop' ORDER BY time`,
  );
  const together = new Map<string, number>();
  for (const [collector, drops] of groupBy(all, (drop) => drop.collector)) {
    // A window slides over the drops, and holds each peer's last one.
    const lastDrop = new Map<number, number>();
    let [first, next] = [0, 0];
    for (const { time } of drops) {
      for (; drops[next]?.time <= time + TOGETHER; next++) lastDrop.set(drops[next].peer_id, next);
      for (; drops[first].time < time - TOGETHER; first++)
        if (lastDrop.get(drops[first].peer_id) === first) lastDrop.delete(drops[first].peer_id);
      together.set(`${collector} ${formatTime(time)}`, lastDrop.size);
    }
  }
  return together;
}

const SESSION_COLUMNS = {
  ...PEER_COLUMNS,
  down: column.time('when the session dropped; if inferred, when the peer was last heard', { rank: 'key' }),
  up: optional(column.time('when it came up again', { rank: 'aside' })),
  downtime_seconds: optional(column.seconds('the time between', { rank: 'answer', label: 'downtime' })),
  source: { ...SOURCE, rank: 'answer' as const },
  peers_together: column.count("the collector's peers that dropped within two minutes, this one included"),
  simultaneous: column.flag(`there were ${SEVERAL} or more of those`, { rank: 'aside' }),
  sender: optional(column.choice(['peer', 'collector'], 'who sent the NOTIFICATION', { rank: 'aside' })),
  cause: optional(column.text("the NOTIFICATION's code, in words", { rank: 'answer' })),
  message: optional(column.text('its shutdown message')),
};

export const sessions = declareReport({
  name: 'sessions',
  about: 'session resets, with downtime and cause',
  filters: ['peer', 'time'],
  columns: SESSION_COLUMNS,
  notes: [
    `peers_together: the collector's peers that dropped within two minutes, this one included. ` +
      `From ${SEVERAL} on, the resets count as simultaneous, which points at the collector or its link.`,
    'An inferred drop is put where the peer was last heard, so its downtime is an upper bound. The cause comes from a NOTIFICATION, if one was recorded.',
  ],
  whenEmpty: 'No peer that was up lost its session.',
  rows(query) {
    const together = peersTogether(query);
    const resets = query.select(
      SESSION_COLUMNS,
      `SELECT ${PEER}, ${iso('down_at')} AS down, ${iso('up_at')} AS up, downtime_seconds, source,
         NULL AS peers_together, NULL AS simultaneous, sender, cause, text AS message
       FROM resets JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'down_at' })} ORDER BY down_at, ${BY_PEER}`,
    );
    return resets.map((reset): RowOf<typeof SESSION_COLUMNS> => {
      const peers = together.get(`${reset.collector} ${reset.down}`) ?? 1;
      return { ...reset, peers_together: peers, simultaneous: peers >= SEVERAL };
    });
  },
});
