import { column, optional } from '../../../output/columns.js';
import { AS_PATH, COLLECTOR, ORIGIN_ASN, PATH_ID, PEER_COLUMNS, PREFIX } from '../../../output/common-columns.js';
import { lengthOf } from '../../../output/words.js';
import { STUCK_ENDINGS } from '../../../query/history-queries.js';
import { declareReport } from '../../../query/report.js';
import { FEWEST_WITHDRAWERS, STUCK_AFTER } from './rules.js';

const ANSWER = { rank: 'answer' } as const;
const ASIDE = { rank: 'aside' } as const;

export const stuck = declareReport({
  name: 'stuck',
  about: 'routes that a few peers keep long after a withdrawal',
  filters: ['peer', 'time', 'family', 'prefix', 'attributes'],
  columns: {
    collector: { ...COLLECTOR, ...ASIDE },
    peer_ip: { ...PEER_COLUMNS.peer_ip, rank: 'detail' },
    peer_asn: PEER_COLUMNS.peer_asn,
    prefix: PREFIX,
    path_id: PATH_ID,
    origin_asn: { ...ORIGIN_ASN, ...ASIDE },
    as_path: { ...AS_PATH, rank: 'detail' },
    start: column.time('when nearly all the other peers had withdrawn the prefix', { rank: 'key' }),
    end: column.time('the last time at which the route is known to be stuck', ASIDE),
    seconds: column.seconds('from the start to the end', { ...ANSWER, label: 'stuck' }),
    ended_by: optional(column.choice(STUCK_ENDINGS, 'what ended it; empty if it outlasted the trace', ANSWER)),
    withdrawn_peers: column.count(`the peers that had withdrawn the prefix ${lengthOf(STUCK_AFTER)} after the start`, {
      label: 'withdrew',
    }),
    keeping_peers: column.count('the peers that still had it then', { label: 'kept' }),
    denied_by_asn: optional(
      column.asn('an AS on the path that is a peer too, and withdrew the prefix', { ...ANSWER, label: 'denied by' }),
    ),
  },
  notes: [
    'These routes are probably stuck. One that is announced to only a few networks on purpose can look the same; denied_by_asn makes that unlikely.',
  ],
  whenEmpty:
    `No route was seen to stay for ${lengthOf(STUCK_AFTER)} after nearly all peers withdrew its prefix. ` +
    `To see one, a collector needs more than ${FEWEST_WITHDRAWERS} peers, and that much time with no gap.`,
  terminalRows: 20,
  rows: (query, history) => query.limited(history.stuckRoutes(query.request)),
});
