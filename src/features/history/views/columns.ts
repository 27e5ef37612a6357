import { CLASS_NAMES } from '../../../base/update-classes.js';
import { type Columns, column, optional } from '../../../output/columns.js';
import {
  AS_PATH,
  COLLECTOR,
  FAMILY,
  ORIGIN_ASN,
  PATH_ID,
  PEER_COLUMNS,
  PREFIX,
} from '../../../output/common-columns.js';

const ANSWER = { rank: 'answer' } as const;
const ASIDE = { rank: 'aside' } as const;

const PEER = {
  collector: { ...COLLECTOR, ...ASIDE },
  peer_ip: { ...PEER_COLUMNS.peer_ip, rank: 'detail' as const },
  peer_asn: PEER_COLUMNS.peer_asn,
};
const PATH = { ...AS_PATH, ...ANSWER };
const ORIGIN = { ...ORIGIN_ASN, ...ASIDE };
const COMMUNITIES = optional(column.list('the standard and the large communities', ASIDE));

export const ENDINGS = ['withdrawal', 'new_path', 'new_attributes', 'session_reset', 'transfer', 'rib_dump'] as const;

export const BEGINNINGS = ['change', 'first_sight', 'table'] as const;

export const ORIGINS_COLUMNS = {
  prefix: PREFIX,
  origin_asn: { ...ORIGIN_ASN, rank: 'key' as const, label: 'origin' },
  start: column.time('when the first peer had the route, or when the time asked for begins', { rank: 'key' }),
  end: column.time('when the last peer lost it, or when the time asked for ends', ANSWER),
  peers: column.count('the peers that had it at some time in the stretch', ANSWER),
  seconds: column.seconds('the length of the stretch', ASIDE),
  ongoing: column.flag('whether a peer still had it at the end'),
};

export const VISIBILITY_COLUMNS = {
  time: column.time('the start of the bin', { rank: 'key' }),
  origin_asn: { ...ORIGIN_ASN, rank: 'key' as const },
  peers: column.count("the most peers that at one time would have sent some of the target's traffic there", ANSWER),
  mean_peers: column.number('the same, as a mean over the bin', ANSWER),
  possible_peers: column.count(
    'the most peers that at one time could have had a route: their session was up, and of that IP version',
    ANSWER,
  ),
};

const { time: BIN, ...IN_BIN } = VISIBILITY_COLUMNS;
export const VISIBILITY_BY_COLLECTOR_COLUMNS = { time: BIN, collector: COLLECTOR, ...IN_BIN };

export const NEIGHBOURS_COLUMNS = {
  origin_asn: column.asn('the AS that originated the routes', { label: 'origin' }),
  neighbour_asn: column.asn('the AS next to the origin in their paths', { rank: 'key', label: 'neighbour' }),
  start: column.time('when the first peer had a route through it, or when the time asked for begins', { rank: 'key' }),
  end: column.time('when the last such route ended, or when the time asked for ends', ASIDE),
  seconds: column.seconds('the length of the stretch', { ...ANSWER, label: 'lasted' }),
  prefixes: column.count('the prefixes that it carried at some time in the stretch', ANSWER),
  peers: column.count('the peers that had a route through it at some time in the stretch', ANSWER),
  mean_peers: column.number('the peers that had one, as a mean over the stretch'),
  started_by: column.choice(
    BEGINNINGS,
    'how the first route showed; only a change proves that the peer lacked it before',
  ),
  ended_by: optional(
    column.choice(ENDINGS, 'what ended the last route; empty if a peer still had one at the end', ANSWER),
  ),
  ongoing: column.flag('whether a peer still had a route through it at the end', ASIDE),
};

export const ROUTES_COLUMNS = {
  ...PEER,
  prefix: PREFIX,
  path_id: PATH_ID,
  start: column.time('when the peer got the route, or when the time asked for begins', { rank: 'key' }),
  end: column.time('when the route ended, or when the time asked for ends', ASIDE),
  seconds: column.seconds('how long the peer held it', ANSWER),
  ended_by: optional(column.choice(ENDINGS, 'what ended it; empty if the peer still held it at the end', ANSWER)),
  as_path: PATH,
  origin_asn: ORIGIN,
  communities: COMMUNITIES,
};

export const PATHS_COLUMNS = {
  ...PEER,
  prefix: PREFIX,
  as_path: PATH,
  origin_asn: ORIGIN,
  role: column.choice(['primary', 'backup'], "the peer's most used path to the prefix, or another", ANSWER),
  share: column.share('of the time in which the peer had a route to the prefix', ANSWER),
  seconds: column.seconds('how long the peer used the path in all'),
  uses: column.count('how many times the peer moved to the path'),
  median_seconds: column.seconds('the median length of a use', { label: 'median' }),
  longest_seconds: column.seconds('the length of the longest use', { label: 'longest' }),
  first_seen: column.time('when its first use began', ASIDE),
  last_seen: column.time('when its last use ended', ASIDE),
};

export const UPDATES_COLUMNS = {
  time: column.time('when the update was counted', { rank: 'key' }),
  ...PEER,
  family: { ...FAMILY, ...ASIDE },
  prefix: PREFIX,
  path_id: PATH_ID,
  class: column.choice(CLASS_NAMES, "the update's class", ANSWER),
  as_path: optional({ ...PATH, about: 'the AS path that was announced' }),
  origin_asn: { ...ORIGIN, about: 'the origin of the route that was announced or withdrawn' },
  communities: COMMUNITIES,
  changed: optional(column.list("the attributes that differ from those of the peer's route before")),
  old_as_path: optional(column.path('the AS path before, if the update changed or withdrew it', ASIDE)),
};

/** The first is the default. */
export const VIEWS = {
  origins: { about: 'each stretch in which a prefix was seen from an origin', columns: ORIGINS_COLUMNS },
  visibility: { about: 'how many peers would have sent the traffic to each origin', columns: VISIBILITY_COLUMNS },
  neighbours: {
    about: 'each stretch in which a neighbour of the origin carried its routes',
    columns: NEIGHBOURS_COLUMNS,
  },
  routes: { about: 'each stretch in which one peer held one route', columns: ROUTES_COLUMNS },
  paths: { about: "each peer's paths, with their share of the time", columns: PATHS_COLUMNS },
  updates: { about: 'each update, with its class and what changed', columns: UPDATES_COLUMNS },
};

export type ViewName = keyof typeof VIEWS;

/** What only the view `visibility` takes. */
export interface ViewOptions {
  bin?: number;
  by?: 'collector';
}

export const columnsOf = (view: ViewName, { by }: ViewOptions): Columns =>
  view === 'visibility' && by ? VISIBILITY_BY_COLLECTOR_COLUMNS : VIEWS[view].columns;
