import { column, optional } from '../../../output/columns.js';
import { PEER_COLUMNS } from '../../../output/common-columns.js';
import { BY_PEER, iso, PEER } from '../../../query/query.js';
import { declareReport } from '../../../query/report.js';

const ANSWER = { rank: 'answer' } as const;
const ASIDE = { rank: 'aside' } as const;

const SENT = {
  time: column.time('when the message was recorded', { rank: 'key' }),
  ...PEER_COLUMNS,
  sender: column.choice(['peer', 'collector'], 'who sent it'),
};

const MESSAGE_COLUMNS = {
  ...SENT,
  type: column.choice(
    ['open', 'notification', 'end_of_rib', 'route_refresh', 'begin_refresh', 'end_refresh'],
    'the kind of message',
    ANSWER,
  ),
  family: optional(column.text('the address family of an End-of-RIB or a refresh')),
  code: optional(column.id("a NOTIFICATION's error code", ASIDE)),
  subcode: optional(column.id('its subcode', ASIDE)),
  detail: optional(column.text("an OPEN's capabilities, or a NOTIFICATION's cause", ANSWER)),
  message: optional(column.text('the shutdown message')),
};

export const messages = declareReport({
  name: 'messages',
  about: 'OPEN, NOTIFICATION, End-of-RIB and route refresh messages',
  filters: ['peer', 'time'],
  columns: MESSAGE_COLUMNS,
  whenEmpty: 'The inputs hold no such messages; many collectors record only UPDATEs.',
  terminalRows: 100,
  rows: (query) =>
    query.select(
      MESSAGE_COLUMNS,
      `SELECT ${iso('time')} AS time, ${PEER}, sender, type, family, code, subcode, detail, message FROM (
         SELECT rowid AS n, peer_id, time, sender, 'open' AS type, NULL AS family, NULL AS code, NULL AS subcode,
           capabilities AS detail, NULL AS message FROM opens
         UNION ALL SELECT rowid, peer_id, time, sender, 'notification', NULL, code, subcode, cause, text FROM notifications
         UNION ALL SELECT rowid, peer_id, time, sender, type, family, NULL, NULL, NULL, NULL FROM markers
       ) AS m JOIN named_peers USING (peer_id)
       WHERE ${query.where({ column: 'm.time' })} ORDER BY m.time, ${BY_PEER}, type = 'open' DESC, type = 'notification', n`,
    ),
});

const CAPABILITY_COLUMNS = {
  ...SENT,
  asn: column.asn("the sender's AS", ASIDE),
  router_id: column.address('its BGP identifier', ASIDE),
  hold_seconds: column.seconds('the hold time that it offered', { label: 'hold' }),
  families: optional(column.list('the address families that it offered')),
  restart_seconds: optional(
    column.seconds('the restart time; empty without graceful restart', { ...ANSWER, label: 'restart' }),
  ),
  restart_r: optional(column.flag('the R bit: it has just restarted')),
  restart_n: optional(column.flag('the N bit: it keeps routes after a NOTIFICATION too')),
  restart_families: optional(column.list('the families that graceful restart covers', ASIDE)),
  restart_f: optional(column.list('those with the F bit: it kept forwarding', ASIDE)),
  stale_seconds: optional(column.seconds('the longest stale time of long-lived graceful restart', { label: 'stale' })),
  stale_families: optional(column.list('the families that long-lived graceful restart covers', ASIDE)),
  stale_f: optional(column.list('those with the F bit', ASIDE)),
  enhanced_refresh: column.flag('it offered enhanced route refresh'),
  add_path: optional(column.list('the families with ADD-PATH, and in which direction')),
  capabilities: optional(column.list('all that it offered', ANSWER)),
};

export const capabilities = declareReport({
  name: 'capabilities',
  about: 'what each OPEN offered',
  filters: ['peer', 'time'],
  columns: CAPABILITY_COLUMNS,
  notes: [
    'restart_*: graceful restart, with its R and N bits and the families that have the F bit. stale_*: the same for long-lived graceful restart.',
  ],
  whenEmpty: 'The inputs hold no OPEN; many collectors record only UPDATEs.',
  rows: (query) =>
    query.select(
      CAPABILITY_COLUMNS,
      `SELECT ${iso('time')} AS time, ${Object.keys(CAPABILITY_COLUMNS).slice(1).join(', ')}
       FROM opens JOIN named_peers USING (peer_id)
       WHERE ${query.where({ column: 'opens.time' })} ORDER BY opens.time, ${BY_PEER}, opens.rowid`,
    ),
});

const MARKS = ['llgr_stale', 'no_llgr', 'graceful_shutdown'];

const GRACEFUL_COLUMNS = {
  ...PEER_COLUMNS,
  llgr_stale: column.count('announcements that carried LLGR_STALE', ANSWER),
  no_llgr: column.count('announcements that carried NO_LLGR', ANSWER),
  graceful_shutdown: column.count('announcements that carried GRACEFUL_SHUTDOWN', ANSWER),
  llgr_stale_routes: column.count('live routes that carry LLGR_STALE at the end of the trace'),
  no_llgr_routes: column.count('live routes that carry NO_LLGR then'),
  graceful_shutdown_routes: column.count('live routes that carry GRACEFUL_SHUTDOWN then'),
};

export const graceful = declareReport({
  name: 'graceful',
  about: 'routes marked LLGR_STALE, NO_LLGR or GRACEFUL_SHUTDOWN',
  filters: ['peer'],
  columns: GRACEFUL_COLUMNS,
  notes: [
    'First the announcements that carried each community, then the live routes that carry it at the end of the trace.',
  ],
  whenEmpty: 'No route carried LLGR_STALE, NO_LLGR or GRACEFUL_SHUTDOWN.',
  rows(query) {
    const routes = MARKS.map((mark) => `${mark}_routes`);
    return query.select(
      GRACEFUL_COLUMNS,
      `SELECT ${PEER}, ${MARKS.map((mark) => `coalesce(sum(${mark}), 0) AS ${mark}`).join(', ')}, ${routes.join(', ')}
       FROM named_peers LEFT JOIN marked_announcements USING (peer_id) WHERE ${query.where()}
       GROUP BY peer_id HAVING count(hour) + ${routes.join(' + ')} > 0 ORDER BY ${BY_PEER}`,
    );
  },
});
