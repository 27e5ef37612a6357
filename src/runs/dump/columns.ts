import { CLASS_NAMES } from '../../base/update-classes.js';
import { column, optional } from '../../output/columns.js';
import { AS_PATH, COLLECTOR, FAMILY, ORIGIN_ASN, PATH_ID, PEER_COLUMNS, PREFIX } from '../../output/common-columns.js';

const ASIDE = { rank: 'aside' } as const;

export const ROUTE_COLUMNS = {
  time: column.time("the record's time", { rank: 'key' }),
  type: column.choice(['announce', 'withdraw', 'rib', 'state'], 'what the record holds', { rank: 'answer' }),
  collector: { ...COLLECTOR, ...ASIDE },
  peer_ip: { ...PEER_COLUMNS.peer_ip, rank: 'detail' as const },
  peer_asn: PEER_COLUMNS.peer_asn,
  family: optional({ ...FAMILY, ...ASIDE }),
  prefix: optional(PREFIX),
  path_id: PATH_ID,
  as_path: optional({ ...AS_PATH, rank: 'answer' }),
  origin_asn: { ...ORIGIN_ASN, ...ASIDE },
  origin: optional(column.text('the ORIGIN attribute: IGP, EGP or INCOMPLETE', ASIDE)),
  next_hop: optional(column.address('the next hop')),
  local_pref: optional(column.id('the LOCAL_PREF attribute', ASIDE)),
  med: optional(column.id('the MULTI_EXIT_DISC attribute', ASIDE)),
  communities: optional(column.list('the standard communities')),
  large_communities: optional(column.list('the large communities', ASIDE)),
  atomic_aggregate: optional(column.flag('whether it has ATOMIC_AGGREGATE', ASIDE)),
  aggregator_asn: optional(column.asn('the AS that made the aggregate', ASIDE)),
  aggregator_ip: optional(column.address('the router that made the aggregate', ASIDE)),
};

export const DUMP_COLUMNS = {
  ...ROUTE_COLUMNS,
  sender: optional(column.choice(['peer', 'collector'], 'who sent the message', ASIDE)),
  old_state: optional(column.id("the session's state before a change; 6 is Established", ASIDE)),
  new_state: optional(column.id("the session's state after a change", ASIDE)),
};

export const CLASSIFIED_COLUMNS = {
  ...DUMP_COLUMNS,
  class: optional(column.choice(CLASS_NAMES, "the update's class", { rank: 'answer' })),
};

const { time: _time, type: _type, ...ROUTE } = ROUTE_COLUMNS;

export const DIFF_COLUMNS = {
  change: column.choice(['added', 'removed', 'changed'], 'what became of the route; a removed one is shown as it was', {
    rank: 'key',
  }),
  ...ROUTE,
  changed: optional(column.list('the attributes that differ', { rank: 'answer' })),
  old_as_path: optional(column.path('the AS path of a changed route at the first instant')),
};
