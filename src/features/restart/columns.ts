import { column, optional } from '../../output/columns.js';
import { SCHEMES } from './model/schemes.js';

const KEY = { rank: 'key' } as const;
const ANSWER = { rank: 'answer' } as const;
const ASIDE = { rank: 'aside' } as const;

const SCHEME = column.choice(SCHEMES, 'how the routers restart', KEY);
const CHANGE = optional(column.text('what fails or changes while they restart', KEY));
const SCENARIOS = column.count('changes tried');

export const TOPOLOGY_COLUMNS = {
  routers: column.count('routers in the area or level', KEY),
  links: column.count('links that both ends advertise; a LAN is one', KEY),
  islands: column.count('groups of routers with no link between them', KEY),
};

export const ROUTER_COLUMNS = {
  router: column.text('its name, as --router takes it', KEY),
  neighbours: column.count('routers that share a link with it', ANSWER),
  island: column.id('its group of linked routers; 1 is the largest'),
  overloaded: column.flag('whether it has set the IS-IS overload bit, and so carries no transit traffic'),
};

export const LINK_COLUMNS = {
  link: column.text('its name, as --fail-link takes it', KEY),
  metrics: column.list('the metric at which each of its routers sends, in the order of the name', ANSWER),
};

const PAIR_COUNTS = {
  pairs: column.count('ordered pairs of routers that neither restart nor fail'),
  unchanged: column.count('pairs that use the same links as before, in the worst phase'),
  rerouted: column.count('pairs that are delivered over other links'),
  looped: column.count('pairs with a path that enters a loop', ANSWER),
  dropped: column.count('pairs with a path that ends in a black hole', ANSWER),
  partitioned: column.count('pairs that have no path even if no router restarts', ASIDE),
  own_lost: column.count('looped or dropped pairs that start or end at a restarting router', ANSWER),
};
const LOST_PAIR_SECONDS = column.number('looped and dropped pairs times the seconds they stay so, over all phases', {
  rank: 'answer',
  label: 'lost pair-s',
});
const VERDICT = {
  held_lost_pair_seconds: optional(
    column.number('lost_pair_seconds of isis-planned if the neighbours hold the adjacency, and do not drop it', {
      rank: 'answer',
      label: 'held pair-s',
    }),
  ),
  safe: column.flag('no pair is lost, whatever the neighbours choose, and each group keeps a reachable router', KEY),
};

export const CHECK_COLUMNS = {
  scheme: SCHEME,
  change: CHANGE,
  ...PAIR_COUNTS,
  withdrawn_seconds: optional(
    column.seconds('when the others start to route around the restarting routers; empty if those return first', {
      rank: 'answer',
      label: 'withdrawn',
    }),
  ),
  lost_pair_seconds: LOST_PAIR_SECONDS,
  ...VERDICT,
};

export const CHECK_TOTAL_COLUMNS = {
  scheme: SCHEME,
  scenarios: SCENARIOS,
  unsafe_scenarios: column.count(
    'changes under which any pair is looped or dropped, or a group has no reachable router',
    {
      rank: 'answer',
      label: 'unsafe',
    },
  ),
  ...PAIR_COUNTS,
  lost_pair_seconds: LOST_PAIR_SECONDS,
  held_unsafe_scenarios: optional(
    column.count('unsafe_scenarios of isis-planned if the neighbours hold the adjacency', { label: 'held unsafe' }),
  ),
  ...VERDICT,
};

export const PATH_COLUMNS = {
  scheme: SCHEME,
  change: CHANGE,
  start_seconds: column.seconds('when the phase starts'),
  end_seconds: column.seconds('when it ends'),
  source: column.text('the router that sends', KEY),
  destination: column.text('the router that it sends to', KEY),
  fate: column.choice(['looped', 'dropped'], 'what becomes of the traffic', ANSWER),
  path: column.text('the routers on one failing path, with " > " between them', ANSWER),
};

export const PLAN_COLUMNS = {
  router: column.text('the router', KEY),
  wave: column.id('routers of the same wave can restart together', KEY),
  lost_alone: column.count('pairs that are lost even if it restarts alone, summed over the changes', ANSWER),
  safe: column.flag('no pair is lost if it restarts alone, and each of its groups keeps a reachable router', ANSWER),
};

const LSP_COUNTS = {
  lsps: column.count('label-switched paths'),
  repaired: column.count('those that the change breaks and a bypass repairs', ANSWER),
  failed: column.count('those that it breaks with no working bypass', ANSWER),
  torn_down: column.count('those that survive the change, but not the restart', ANSWER),
  torn_down_targeted: column.count('the same, with targeted hellos between the ends of each bypass', ANSWER),
};
export const LSP_COLUMNS = { change: CHANGE, ...LSP_COUNTS };
export const LSP_TOTAL_COLUMNS = { scenarios: SCENARIOS, ...LSP_COUNTS };

export const REFRESH_COLUMNS = {
  scheme: column.choice(['raw', 'summary', 'digest'], 'how state is refreshed', KEY),
  messages: column.count('messages in one period, for one neighbour and direction', ANSWER),
  bytes: column.bytes('their size', ANSWER),
  lifetime_seconds: column.seconds('how long state lives without a refresh', { rank: 'aside', label: 'lifetime' }),
  levels: optional(column.count('levels of the digest tree')),
  hashed_bytes: optional(column.bytes('bytes that are hashed again when one session changes')),
  errors: optional(column.count('sessions that were wrong, missing or stale at the receiver in the run', ASIDE)),
  repair_messages: optional(column.count('messages that the run took to repair them', ASIDE)),
  repair_bytes: optional(column.bytes('their size')),
  repair_round_trips: optional(column.count('times that the sender waited for an answer', ASIDE)),
  resent_sessions: optional(column.count('sessions that were sent again in full', ASIDE)),
  errors_left: optional(
    column.count('sessions that still differ after the repair, once stale state has expired', ASIDE),
  ),
};

export const STUDY_COLUMNS = {
  pairs: column.count('pairs of restarting routers that are not neighbours'),
  triplets: column.count('such pairs times their destinations'),
  samples: column.count('link failures tried, counted once for each of the two routers'),
  loops: column.count("samples in which the router's traffic loops"),
  single_missed: column.count('loops that the single-router condition does not flag'),
  single_false: column.count('samples that it flags without a loop'),
  c1_flagged: column.count('samples that condition 1 flags'),
  c1_false: column.count('those of them without a loop'),
  c2_flagged: column.count('samples that condition 2 flags'),
  c2_false: column.count('those of them without a loop'),
  both_flagged: column.count('samples that both conditions flag'),
  both_false: column.count('those of them without a loop'),
};
