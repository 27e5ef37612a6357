import { column, optional } from '../../../output/columns.js';
import { NETWORK_ALERT_KINDS, SEVERITIES } from '../alert.js';

export const ALERT_COLUMNS = {
  kind: column.choice(NETWORK_ALERT_KINDS, 'what is wrong', { rank: 'key' }),
  severity: column.choice(SEVERITIES, 'how grave it is'),
  start: column.time('when it began', { rank: 'key' }),
  end: optional(column.time('when it was over; empty while it is open')),
  prefix: optional(column.prefix('the first of its prefixes', { rank: 'answer' })),
  prefixes: column.count('the most prefixes that it had at one time'),
  origin_asn: optional(column.asn('the origin of that prefix', { label: 'origin' })),
  neighbour_asn: optional(column.asn('the AS beside ours, or beside a wrong origin', { label: 'neighbour' })),
  peers: column.count('the most peers that showed it for one prefix; for visibility, those that lacked it'),
  text: column.text('what was wrong, and then whether it is over', { rank: 'answer' }),
  as_path: optional(column.path('one of its paths', { rank: 'aside' })),
  id: column.text('as in the lines that a monitor prints', { rank: 'aside' }),
};

export const EXPLAINED_COLUMNS = {
  ...ALERT_COLUMNS,
  held_back: optional(column.text('why it was no alert; empty for an alert', { rank: 'answer' })),
};
