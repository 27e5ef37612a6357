import { type Column, column, optional, type RowOf } from '../../output/columns.js';
import { FATES } from './attack.js';
import { ATTACKS, DEFENCES, POLICIES } from './options.js';

const KEY = { rank: 'key' } as const;
const ASIDE = { rank: 'aside' } as const;

const CASE = {
  attack: column.choice(ATTACKS, 'what the attackers announce', KEY),
  defence: column.choice(DEFENCES, 'what the adopters do', KEY),
  adopters: column.text('who adopts: all, a share, top:N, or file', KEY),
};
const POLICY = column.choice(POLICIES, 'how ASes choose routes and pass them on', KEY);

const bound = (end: string, share: string, label: string): Column<number | null> =>
  optional(
    column.share(
      `the ${end} end of the approximate 95% confidence interval of ${share}; empty for one trial, or if nothing is drawn`,
      { label },
    ),
  );

export const SIMULATE_COLUMNS = {
  ...CASE,
  ases: column.count('the ASes, without the victim and the attackers', ASIDE),
  to_victim: column.number(
    'those whose traffic reaches the victim without passing through an attacker; a mean over the trials',
    { label: 'ASes to\nvictim' },
  ),
  to_attacker: column.number('those whose traffic reaches an attacker, or passes through one; a mean over the trials', {
    label: 'ASes to\nattacker',
  }),
  unreachable: column.number('those that have no route; a mean over the trials', { label: 'ASes with\nno route' }),
  to_victim_share: column.share('to_victim as a share of ases', { rank: 'answer', label: 'to\nvictim' }),
  to_attacker_share: column.share('to_attacker as a share of ases', { rank: 'answer', label: 'to\nattacker' }),
  unreachable_share: column.share('unreachable as a share of ases', { rank: 'answer', label: 'no\nroute' }),
  to_attacker_before_share: column.share(
    'the share of ases whose traffic passed through an attacker before the attack',
    { label: 'via attacker\nbefore' },
  ),
  unreachable_before_share: column.share('the share of ases that had no route before the attack', {
    label: 'no route\nbefore',
  }),
  to_victim_low: bound('lower', 'to_victim_share', 'victim\nlow'),
  to_victim_high: bound('upper', 'to_victim_share', 'victim\nhigh'),
  to_attacker_low: bound('lower', 'to_attacker_share', 'attacker\nlow'),
  to_attacker_high: bound('upper', 'to_attacker_share', 'attacker\nhigh'),
  unreachable_low: bound('lower', 'unreachable_share', 'no route\nlow'),
  unreachable_high: bound('upper', 'unreachable_share', 'no route\nhigh'),
  victim_asn: optional(column.asn('the victim; empty if it is drawn', KEY)),
  attacker_asns: optional(column.asns('the attackers; empty if they are drawn', ASIDE)),
  attacker_count: column.count('the attackers in each trial', { ...KEY, label: 'attackers' }),
  adopter_count: column.count('the ASes that adopt', ASIDE),
  policy: POLICY,
  sample: optional(column.count('the ASes in each sample; empty for the whole graph', KEY)),
  trials: column.count('the trials', ASIDE),
};

export const OUTCOMES = ['chosen', 'less-preferred', 'longer', 'higher-asn', 'rejected', 'loop'] as const;

export const EXPLAIN_COLUMNS = {
  ...CASE,
  asn: column.asn('the AS that is explained', KEY),
  prefix: optional(
    column.choice(['victim', 'more-specific'], "the victim's prefix, or the attackers' longer one", KEY),
  ),
  neighbour_asn: optional(
    column.asn('a neighbour that offers the AS a route; empty if --explain all finds no route', {
      ...KEY,
      label: 'neighbour',
    }),
  ),
  relationship: optional(column.choice(['customer', 'peer', 'provider'], 'what the neighbour is to the AS')),
  outcome: optional(
    column.choice(OUTCOMES, 'what the AS does with the route, or why it takes another', { rank: 'answer' }),
  ),
  traffic: column.choice(FATES, 'where traffic goes that is sent to this neighbour', { rank: 'answer' }),
  traffic_before: column.choice(
    FATES,
    "where the AS's traffic went before the attack; to_attacker if it passed through one",
    { label: 'before' },
  ),
  as_path: optional(column.path('the AS path, from the neighbour to the origin', { rank: 'answer' })),
  victim_asn: column.asn('the victim', KEY),
  policy: POLICY,
};

export type SimulateRow = RowOf<typeof SIMULATE_COLUMNS>;
export type SimulateExplainRow = RowOf<typeof EXPLAIN_COLUMNS>;
