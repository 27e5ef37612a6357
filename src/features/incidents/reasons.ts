/** The terms of a score. docs/incidents.md says when each applies. The points are our judgement, tried on the scorecard. */

export const CAUSES = [
  'failover',
  'move',
  'standing',
  'prepending_mistake',
  'owner_returning',
  'beacon',
  'scrubber',
  'aggregation',
  'poisoning',
  'faulty_peer',
  'customer',
  'sibling',
  'four_byte_as',
  'covered',
  'leak',
] as const;
export type Cause = (typeof CAUSES)[number];

const EXPLAINED = -40;

/** Points, or points for each step of a reason that has several, or the ordinary cause that it shows. */
export const REASONS = {
  // Who announced what
  new_origin: 25,
  unused_space: 20,
  much_space: 10,
  settled_owner: [15, 20],
  unsure_owner: 0,
  owner_answered: [15, 35],
  contested: 5,
  many_victims: [15, 40],
  forged_origin: 0,
  either_end: 0,
  typing_mistake: [0, 5],
  owner_left: -25,
  owner_withdrew: -10,
  // Ties between two ASes
  neighbours: -30,
  usual_pair: -30,
  shared_neighbour: -15,
  shared_upstream: -5,
  other_country: 5,
  prepended: -10,
  // Registries
  rpki_invalid: 20,
  rpki_valid: [-40, -10],
  irr_conflict: 5,
  irr_match: -10,
  aspa_invalid: 25,
  not_in_aspa: 20,
  // New links
  new_link: 20,
  new_more_specific: 20,
  small_suspect: 15,
  larger_beyond: 15,
  likely_provider: -10,
  several_new_links: -15,
  seen_before: -25,
  whole_origin: -10,
  many_origins: -20,
  no_table: [-10, -25],
  // Leaks
  valley: 35,
  likely_valley: 30,
  peer_valley: 15,
  small_sender: [10, 15],
  uphill: 25,
  outside_cone: 5,
  full_table: 35,
  otc: 25,
  several_origins: 10,
  surge: [15, 25, 40],
  held: 10,
  may_be_failover: 0,
  // Outages
  unreachable: [10, 30, 40, 50, 70],
  just_begun: -40,
  // How far, and how long
  wide_reach: 20,
  reach: 10,
  few_peers: -10,
  brief: [-10, -20],
  withdrawn: 5,
  not_over: -5,
  recurring: -15,
  lasting: [-15, -30],
  may_be_old: [-15, -25],
  too_long: -15,
  // Ordinary causes
  failover: 'failover',
  moved: 'move',
  standing: 'standing',
  known_link: 'standing',
  listed_owner: 'standing',
  prepending_mistake: 'prepending_mistake',
  owner_returning: 'owner_returning',
  beacon: 'beacon',
  scrubber: 'scrubber',
  aggregation: 'aggregation',
  poisoning: 'poisoning',
  faulty_peer: 'faulty_peer',
  peer_failure: 'faulty_peer',
  through_owner: 'customer',
  from_provider: 'customer',
  own_customers: 'customer',
  reserved_as: 'customer',
  same_organisation: 'sibling',
  reserved_origin: 'four_byte_as',
  covered: 'covered',
  part_of_leak: 'leak',
} as const satisfies Record<string, number | readonly number[] | Cause>;

export type ReasonName = keyof typeof REASONS;

/** One term of a score. */
export interface Reason {
  name: ReasonName;
  points: number;
  text: string;
  /** It keeps the incident off the default list, whatever the score. */
  cause?: Cause;
}

/** Those that apply, among falses for those that do not. */
export type Reasons = (Reason | false)[];

/** `step` chooses among several points. */
export function reason(name: ReasonName, text: string, step: number | boolean = 0): Reason {
  const worth: number | readonly number[] | Cause = REASONS[name];
  if (typeof worth === 'string') return { name, points: EXPLAINED, text, cause: worth };
  return { name, points: typeof worth === 'number' ? worth : worth[Number(step)], text };
}

export const has = (reasons: Reasons, ...names: ReasonName[]): boolean =>
  reasons.some((one) => one && names.includes(one.name));

/** How many of these rising thresholds a value has reached. */
export const stepOf = (value: number, thresholds: number[]): number =>
  thresholds.filter((least) => value >= least).length;

export const pointsOf = (reasons: Reasons): number => reasons.reduce((total, one) => total + (one ? one.points : 0), 0);
