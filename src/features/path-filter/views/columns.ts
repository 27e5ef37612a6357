/** Each view of a replay: its columns, and what to tell a reader. */
import { type Columns, column, optional, type RowOf } from '../../../output/columns.js';
import { AS_PATH, ORIGIN_ASN, PEER_COLUMNS, PREFIX } from '../../../output/common-columns.js';

/** The gravest first. */
export const REASONS = ['more-specific, new origin', 'new origin', 'more-specific', 'transient', 'new path'] as const;

const TARGET = column.prefix('the watched address or prefix', { rank: 'key' });
const NAMED = { target: TARGET, name: column.text("the target's name", { rank: 'answer' }) };
const PEER = { ...PEER_COLUMNS, collector: { ...PEER_COLUMNS.collector, rank: 'aside' as const } };
const ROUTE_PEER = { ...PEER, peer_ip: { ...PEER.peer_ip, rank: 'detail' as const } };

const COUNTS = {
  seeded: column.count('first announcements, which a filter with no RIB dump had to take on trust', { rank: 'aside' }),
  accepted: column.count('announcements of a route that was in the filter', { rank: 'answer' }),
  rejected: column.count('announcements of a route that was not in the filter', { rank: 'answer' }),
};

const SHARE = { rank: 'answer', shareOf: 'observed_seconds' } as const;
const SECONDS = {
  observed_seconds: column.seconds('the time observed, summed over peers', { rank: 'aside', label: 'observed' }),
  reachable_seconds: column.seconds('the observed time with a route', { ...SHARE, label: 'reachable' }),
  reachable_filtered_seconds: column.seconds('the observed time with a route that was in the filter', {
    ...SHARE,
    label: 'filtered',
  }),
};
const ONE_PATH = {
  reachable_one_path_seconds: column.seconds("the observed time with its period's most used route", {
    ...SHARE,
    label: 'one_path',
  }),
};

export const SETTING_COLUMNS = {
  period_seconds: column.seconds('--period', { rank: 'key', label: 'period' }),
  admit_after_seconds: column.seconds('--admit-after', { rank: 'key', label: 'admit_after' }),
  min_usage: column.number('--min-usage', { rank: 'key' }),
  alpha: column.number('--alpha', { rank: 'key' }),
  reverify: column.number('--reverify', { rank: 'key' }),
  verifier: column.text('--verifier', { rank: 'key' }),
};

export type SettingCells = RowOf<typeof SETTING_COLUMNS>;
export type ReplayTotals = RowOf<typeof COUNTS & typeof SECONDS>;

/** The settings, with those that tell no rows apart as the first to go on a narrow terminal. */
export function settingColumns(differs: (name: keyof SettingCells) => boolean): typeof SETTING_COLUMNS {
  const ranked = Object.entries(SETTING_COLUMNS).map(([name, declared]) => [
    name,
    differs(name as keyof SettingCells) ? declared : { ...declared, rank: 'aside' },
  ]);
  return Object.fromEntries(ranked);
}

interface ViewDeclaration {
  /** For --help. */
  about: string;
  columns: Columns;
  /** Every setting gives the same rows with other figures, so they can stand next to each other. */
  aligned: boolean;
  /** How to read the rows. */
  note: string;
  whenEmpty: string;
}

const NOTHING_SEEN = 'No peer was observed with a route to these targets.';
const SHARES =
  'Reachable and filtered are the shares of the observed time with a route, without the filter and with it.';

export const VIEWS = {
  targets: {
    about: 'for each target, what was rejected and the cost in reachability',
    columns: { ...NAMED, ...COUNTS, ...SECONDS },
    aligned: true,
    note: `Announcements are summed over peers. ${SHARES} --view rejected shows what was blocked.`,
    whenEmpty: NOTHING_SEEN,
  },
  summary: {
    about: 'the totals for each combination of settings',
    columns: {
      ...COUNTS,
      ...SECONDS,
      reachable_one_path_seconds: { ...ONE_PATH.reachable_one_path_seconds, rank: 'aside' },
      verifications: column.count('questions to the verifier', { rank: 'aside' }),
      admitted: column.count('new routes that entered a filter'),
      median_delay_seconds: optional(
        column.seconds('the median time that an admitted route had been rejected', { label: 'delay' }),
      ),
    },
    aligned: true,
    note: `Summed over targets and peers. ${SHARES}`,
    whenEmpty: NOTHING_SEEN,
  },
  'one-path': {
    about: 'for each target, beside a filter that holds a single route',
    columns: { ...NAMED, ...SECONDS, ...ONE_PATH },
    aligned: true,
    note: `${SHARES} The one-path filter holds only each period's most used route, chosen with hindsight.`,
    whenEmpty: NOTHING_SEEN,
  },
  peers: {
    about: 'for each peer, how often at least N servers were reachable',
    columns: {
      ...ROUTE_PEER,
      servers: column.choice(['root', 'gtld', 'watched'], 'the group of targets', { rank: 'key' }),
      family: column.choice(['ipv4', 'ipv6'], 'their address family', { rank: 'key' }),
      at_least: column.count('the number of servers that must be reachable', { rank: 'key' }),
      out_of: column.count('the servers that were observed through the peer', { rank: 'answer' }),
      observed_seconds: column.seconds('the time in which all of them were', { rank: 'aside', label: 'observed' }),
      reachable_share: column.share('of that time, without a filter', { rank: 'answer', label: 'reachable' }),
      reachable_filtered_share: column.share('of that time, with the filter', { rank: 'answer', label: 'filtered' }),
      reachable_one_path_share: column.share("of that time, with each period's most used route", { label: 'one_path' }),
    },
    aligned: true,
    note: 'Shares are of the time in which all out_of servers were observed through that peer.',
    whenEmpty: NOTHING_SEEN,
  },
  rejected: {
    about: 'each route that was rejected, likely hijacks first',
    columns: {
      target: { ...TARGET, rank: 'detail' },
      prefix: PREFIX,
      origin_asn: { ...ORIGIN_ASN, rank: 'key' },
      reason: column.choice(REASONS, 'what was new about the route', { rank: 'key' }),
      start: column.time('when a peer first rejected it', { rank: 'answer' }),
      end: column.time('when a peer last rejected it', { rank: 'aside' }),
      rejected_seconds: column.seconds('the time for which at least one peer rejected it', { label: 'for' }),
      announcements: column.count('its rejected announcements', { rank: 'aside' }),
      peers: column.count('the peers that rejected it', { rank: 'answer' }),
      admitted_peers: column.count('those of them that admitted it later', { label: 'admitted' }),
      paths: column.count('the AS paths that it came by', { rank: 'aside' }),
      as_path: column.path('the first of them', { rank: 'aside' }),
      taken_on_trust_by: column.list('the peers whose filter it seeded, for want of a RIB dump', { rank: 'aside' }),
    },
    aligned: false,
    note: 'The gravest come first. The peers column counts those that rejected the route.',
    whenEmpty: 'The filter rejected nothing.',
  },
  paths: {
    about: 'the routes that each peer used, in time order',
    columns: {
      target: TARGET,
      ...ROUTE_PEER,
      path_number: column.id("numbers a peer's routes to the target as they appear; 0 is no route", {
        rank: 'answer',
        label: 'path',
      }),
      prefix: { ...optional(PREFIX), rank: 'aside' },
      as_path: optional(AS_PATH),
      state: column.choice(['accepted', 'rejected', 'unreachable'], 'what the filter did', { rank: 'key' }),
      start: column.time('when this began', { rank: 'key' }),
      end: column.time('when it ended', { rank: 'aside' }),
      duration_seconds: column.seconds('how long it lasted', { rank: 'answer', label: 'for' }),
    },
    aligned: false,
    note: 'Path 0 is no route. Time that was not observed has no row.',
    whenEmpty: NOTHING_SEEN,
  },
  verifications: {
    about: 'each question to the verifier, and its answer',
    columns: {
      time: column.time('when the verifier was asked', { rank: 'key' }),
      target: { ...TARGET, rank: 'detail' },
      ...ROUTE_PEER,
      prefix: PREFIX,
      as_path: AS_PATH,
      cause: column.choice(['admit', 'period_end', 'reverify'], 'why it was asked', { rank: 'answer' }),
      result: column.choice(['passed', 'failed', 'unknown'], 'its answer', { rank: 'key' }),
    },
    aligned: false,
    note: 'Each row is one question to the verifier.',
    whenEmpty: 'No route lasted long enough to go to the verifier.',
  },
  delays: {
    about: 'each new route that was admitted, and how long it waited',
    columns: {
      target: { ...TARGET, rank: 'detail' },
      ...ROUTE_PEER,
      prefix: PREFIX,
      as_path: AS_PATH,
      first_seen: column.time('when the route was first rejected', { rank: 'aside' }),
      admitted: column.time('when it entered the filter', { rank: 'key' }),
      delay_seconds: column.seconds('the time for which it was live and rejected', { rank: 'answer', label: 'delay' }),
    },
    aligned: false,
    note: 'The delay is the time for which the route was live and rejected.',
    whenEmpty: 'No new route was admitted.',
  },
} satisfies Record<string, ViewDeclaration>;

export type ReplayView = keyof typeof VIEWS;
export type ReplayRow<View extends ReplayView> = RowOf<(typeof VIEWS)[View]['columns']>;

/** `--view runs`, which replays nothing. */
export const RUN_COLUMNS = {
  run_id: column.id('the number that `report html --run` takes', { rank: 'key', label: 'run' }),
  start: column.time('the start of the trace as it then was', { rank: 'aside' }),
  end: column.time('its end', { rank: 'aside' }),
  ...SETTING_COLUMNS,
  verifier_file: optional(column.text('--vrp-file or --allow-file', { rank: 'aside' })),
  seed: column.id('--seed', { rank: 'aside' }),
  targets: column.count('the targets that were replayed'),
  peers: column.count('the peers that took part'),
  ...COUNTS,
  ...SECONDS,
};

/** The settings that differ between the replays are in each row too. */
export type ComparedRow<View extends ReplayView> = ReplayRow<View> & Partial<SettingCells>;
