/** The columns of every table that `bgptrace recovery` prints. */
import { column, optional } from '../../../output/columns.js';
import { PEER_COLUMNS } from '../../../output/common-columns.js';
import { ERROR_KINDS, SCHEMES } from '../schemes.js';

const ASIDE = { rank: 'aside' } as const;
const PEER = {
  collector: { ...PEER_COLUMNS.collector, ...ASIDE },
  peer_ip: { ...PEER_COLUMNS.peer_ip, rank: 'detail' as const },
  peer_asn: PEER_COLUMNS.peer_asn,
};

const SCHEME = column.choice(SCHEMES, 'the way to recover', { rank: 'key' });
const OVERHEAD = column.bytes('the bytes that correct nothing, in one round', { rank: 'answer', label: 'overhead' });
const SAVINGS = {
  packed_saving: optional(
    column.share('the share of full_packed_bytes that the scheme avoids', { rank: 'answer', label: 'saving' }),
  ),
  unpacked_saving: optional(column.share('the same, of full_unpacked_bytes', { label: 'unpacked' })),
};
const FULL_TABLE = {
  full_packed_bytes: column.bytes('the overhead of the whole table, with routes packed into UPDATEs', ASIDE),
  full_unpacked_bytes: column.bytes('the same, with one route in each UPDATE', ASIDE),
};

export const TRANSFER_COLUMNS = {
  start: column.time('when the transfer began', { rank: 'key' }),
  ...PEER,
  source: column.text('logged, or inferred from the updates', ASIDE),
  kind: column.choice(['reset', 'refresh', 'initial'], 'what led to it', { rank: 'answer' }),
  downtime_seconds: optional(column.seconds('how long the session was down', { rank: 'answer', label: 'down' })),
  table_known: column.flag('whether the table before it was wholly known', ASIDE),
  complete: column.flag('false if it was cut short', ASIDE),
  routes: column.count('the routes that were sent', { rank: 'answer' }),
  unchanged: column.count('those that were the same as before', ASIDE),
  changed: column.count('those that had other attributes', ASIDE),
  added: optional(column.count('those that were new')),
  gone: optional(column.count('earlier routes that were not sent again')),
  unknown: column.count('routes that may or may not have been there before; they are in no cost'),
  unchanged_share: optional(column.share('unchanged, of routes', { rank: 'answer', label: 'unchanged' })),
  changed_share: optional(column.share('changed, of routes', { label: 'changed' })),
  sent_bytes: optional(column.bytes('the UPDATEs that really carried the routes', { label: 'sent' })),
  table_packed_bytes: column.bytes('the known routes, packed into UPDATEs', ASIDE),
  table_unpacked_bytes: column.bytes('the known routes, with one in each UPDATE', ASIDE),
  notification: optional(column.choice(['none', 'plain', 'hard-reset'], 'the NOTIFICATION before the drop', ASIDE)),
  timers: optional(column.choice(['open', 'options'], 'where restart_seconds came from', ASIDE)),
  restart_seconds: optional(column.seconds('the Restart Time, or the timer of a scheme that has its own', ASIDE)),
  stale_seconds: optional(column.seconds('the Long-Lived Stale Time', ASIDE)),
};

export const COST_COLUMNS = {
  overhead_bytes: OVERHEAD,
  round_trips: optional(column.number('round trips in one round; a one-way stream is half of one', ASIDE)),
  ...SAVINGS,
  ...FULL_TABLE,
  saved_route_seconds: optional(
    column.count('lost reachability that is avoided: routes times seconds', { label: 'route_seconds' }),
  ),
  stale_routes: column.count('the routes that were kept at the drop', { ...ASIDE, label: 'stale' }),
  stale_wrong: column.count('those of them that proved changed or gone', ASIDE),
};

export const SCHEME_COLUMNS = {
  ...TRANSFER_COLUMNS,
  scheme: SCHEME,
  kept: optional(column.flag('whether the old routes were still there when the transfer began', { rank: 'answer' })),
  ...COST_COLUMNS,
  basis: optional(
    column.choice(
      ['measured', 'supposed'],
      "whether kept follows from the peer's OPENs and the outage, or supposes that the scheme was in use",
      { rank: 'answer' },
    ),
  ),
};

export const TOTAL_COLUMNS = {
  scheme: SCHEME,
  transfers: column.count('the transfers that could be priced', { rank: 'answer' }),
  transfers_kept: column.count('those before which the old routes were kept', { rank: 'answer', label: 'kept' }),
  ...COST_COLUMNS,
  transfers_supposed: column.count('the transfers whose basis is supposed, whether the routes were kept or not', {
    rank: 'answer',
    label: 'supposed',
  }),
};

export const BUDGET_COLUMNS = {
  resets_per_day: column.number('resets over the time analysed, or --resets-per-day', { label: 'resets/day' }),
  digest_share: column.share('one round of digests, against the table', { rank: 'answer', label: 'digests' }),
  break_even_seconds: optional(
    column.seconds("the interval at which rounds use up FRTR's saving", { rank: 'answer', label: 'break_even' }),
  ),
  interval_seconds: optional(column.seconds('the time between rounds', { rank: 'key', label: 'interval' })),
  consistency_ratio: optional(
    column.share('the share of time that a route is right, if a round finds every fault', { label: 'ideal' }),
  ),
  frtr_consistency_ratio: optional(
    column.share("the same, with the digests' false positives", { rank: 'answer', label: 'consistency' }),
  ),
};

export const PEER_BUDGET_COLUMNS = {
  ...PEER,
  resets: column.count("the peer's resets", ASIDE),
  routes: column.count('the mean size of its complete transfers', { rank: 'answer' }),
  counting: column.choice(['packed', 'unpacked'], 'how the table is counted', { rank: 'key' }),
  ...BUDGET_COLUMNS,
};

const MARGIN = 'half the width of its 95% interval';

export const SIMULATION_COLUMNS = {
  scheme: SCHEME,
  encoding_ratio: optional(column.number("FRTR's digest bits for each route", { rank: 'key', label: 'bits' })),
  errors: column.choice([...ERROR_KINDS, 'outage'], "what befell the receiver's table", { rank: 'key' }),
  probability: optional(column.number('the chance that an error strikes a route', { rank: 'key' })),
  round: column.count('the round of recovery', { rank: 'key' }),
  recovery_ratio: optional(column.share('the wrong routes put right so far', { rank: 'answer', label: 'repaired' })),
  recovery_ratio_ci95: optional(column.share(`of recovery_ratio: ${MARGIN}`, { label: 'repaired_ci95' })),
  overhead_bytes: OVERHEAD,
  overhead_bytes_ci95: optional(column.bytes(`of overhead_bytes: ${MARGIN}`, { ...ASIDE, label: 'overhead_ci95' })),
  ...SAVINGS,
  round_trips: column.number('round trips in this round; a one-way stream is half of one'),
  hashes: column.count('hashes that both ends computed in this round', ASIDE),
  storage_bytes: column.bytes('what the sender keeps beside its table', { label: 'storage' }),
  wrong_routes: column.number('prefixes on which the tables differed at first', ASIDE),
  ...FULL_TABLE,
  update_bytes: column.bytes('the UPDATEs that were needed', ASIDE),
};

export const SIMULATION_LIST_COLUMNS = {
  id: column.id('the number that `recovery simulations` takes', { rank: 'key' }),
  peer_ip: PEER.peer_ip,
  peer_asn: PEER.peer_asn,
  table_time: column.time("the instant of the sender's table", { rank: 'answer' }),
  outage_start: optional(column.time("the instant of the receiver's table, after an outage", ASIDE)),
  routes: column.count("the sender's routes", { rank: 'answer' }),
  runs: column.count('the runs that were averaged'),
  seed: column.id('--seed', ASIDE),
  errors: column.list('the kinds of error', { rank: 'answer' }),
  schemes: column.list('the schemes that were compared', { rank: 'answer' }),
};
