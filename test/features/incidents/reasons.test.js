// Every reason, step of points and cause: a finding that has it, and one that only just lacks it.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CAUSES, REASONS } from '../../../src/features/incidents/reasons.js';
import * as rows from './rows.js';
import { DAY, HOUR, MINUTE } from './world.js';

const { hijack, forged, leak, outage, judged, T, PREFIX, COVER } = rows;
const { peers, lasts, open, origins, lost, source, path, copies, roa, aspa, irr, siblings, elsewhere } = rows;

const EXPLAINED = -40;
const UNUSED = { owner_asn: null, owner_prefix: null, owner_since: null };
const INSIDE = { owner_prefix: COVER };
const NEW_UPSTREAM = { ...path('101 20 666', [20, 666]), upstream_size: 5 };
const GONE = { owner_fewest: 2, owner_withdrawals: 18 };
const PEERING = { receiver_is: 'peer' };
const UNRELATED = { receiver_is: null, ...source(null), ...origins(50) };
const COVERED = { unreachable: 0 };

const prefixes = (count) => copies(count, (i) => ({ prefix: `11.0.${i}.0/24` }));
const victims = (count) => copies(count, (i) => ({ prefix: `11.0.${i}.0/24`, owner_asn: 1000 + i }));
const overLink = (count) =>
  copies(count, (i) => ({ prefix: `11.0.${i}.0/24`, owner_asn: 1000 + i, ...path(`101 20 666 30 ${1000 + i}`) }));
const crowd = (count) => copies(count, (i) => ({ origin_asn: 1000 + i }));
const by = (asn) => ({ suspect_asn: asn, ...path(`101 20 ${asn}`) });
const known = (seconds) => ({ owner_since: T - seconds });
/** The two values of a column, or of what a function makes, on either side of a threshold. */
const edge = (what, has, lacks, both) =>
  [has, lacks].map((value) => ({ ...both, ...(typeof what === 'string' ? { [what]: value } : what(value)) }));

/** A reason with its points or its cause; the finding; how it differs to have that; and how, if at all, to lack it. */
const CASES = [
  ['new_origin 25', hijack, {}, UNUSED],
  ['unused_space 20', hijack, UNUSED],
  ['much_space 10', hijack, ...edge(prefixes, 10, 9, UNUSED)],
  ['much_space 10', hijack, ...edge('prefix', '11.0.0.0/14', '11.0.0.0/15', UNUSED)],
  ['settled_owner 15', hijack, ...edge(known, DAY, DAY - 1)],
  ['settled_owner 15', hijack, { owner_since: 1 }],
  ['settled_owner 20', hijack, {}, known(DAY)],
  ['unsure_owner 0', hijack, ...edge(known, DAY - 1, DAY)],
  ['owner_answered 15', hijack, ...edge(known, HOUR - 1, HOUR, { answered_at: T + 600 })],
  ['owner_answered 35', hijack, { answered_at: T + 600 }],
  ['contested 5', hijack, ...edge('owner_fewest', 3, 2)],
  ['many_victims 15', hijack, ...edge(victims, 3, 2)],
  ['many_victims 40', hijack, ...edge(victims, 20, 19)],
  ['forged_origin 0', hijack, ...edge('is_neighbour', 1, 0, NEW_UPSTREAM)],
  ['either_end 0', hijack, ...edge('upstream_size', 5, 6, NEW_UPSTREAM)],
  ['typing_mistake 0', hijack, { similar_prefix: '11.0.2.0/24' }],
  ['typing_mistake 5', hijack, ...edge(by, 1009, 1099)],
  ['owner_left -25', hijack, ...edge('owner_fewest', 2, 3, { ...GONE, owner_is_up: 0 })],
  ['owner_withdrew -10', hijack, ...edge('owner_withdrawals', 3, 2)],

  ['neighbours -30', hijack, { is_neighbour: 1 }],
  ['neighbours -30', hijack, ...edge('asRel', '666|1000|0', '666|1001|0')],
  ['neighbours -30', forged, { is_neighbour: 1 }],
  ['usual_pair -30', hijack, ...edge('pair_since', 0, T - DAY)],
  ['shared_neighbour -15', hijack, { shared_asn: 30 }],
  ['shared_neighbour -15', forged, { shared_asn: 30 }],
  ['shared_upstream -5', hijack, { shares_upstream: 1 }],
  ['other_country 5', hijack, ...edge('asNames', '666 A, NL\n1000 B, DE', '666 A, NL\n1000 B, NL')],
  ['prepended -10', hijack, ...edge('prepended_peers', 3, 2)],
  ['prepended -10', forged, ...edge('prepended_peers', 3, 2)],

  ['rpki_invalid 20', hijack, ...edge(roa, 1000, 666)],
  ['rpki_invalid 20', forged, roa(1000, 23), roa(1000, 24)],
  ['rpki_valid -40', hijack, roa(666, 24), roa(666, 23)],
  ['rpki_valid -10', hijack, { ...roa(666), ...NEW_UPSTREAM }, roa(666)],
  ['irr_conflict 5', hijack, ...edge(irr, 1000, 666)],
  ['irr_match -10', hijack, irr(666), { ...irr(666), ...NEW_UPSTREAM }],
  ['aspa_invalid 25', leak, aspa(666, 10, 20), aspa(666, 10)],
  ['not_in_aspa 20', forged, aspa(1000, 10), aspa(1000, 10, 666)],

  ['new_link 20', forged, ...edge('kind', 'forged_path', 'hijack')],
  ['new_more_specific 20', forged, INSIDE],
  ['small_suspect 15', forged, ...edge('suspect_size', 5, 6)],
  ['larger_beyond 15', forged, ...edge('beyond_size', 7, 6, { suspect_size: 6 })],
  ['likely_provider -10', forged, ...edge('suspect_size', 6, 5)],
  [
    'several_new_links -15',
    forged,
    path('101 20 30 666 1000', [20, 30], [30, 666], [666, 1000]),
    path('101 20 30 666 1000', [30, 666], [666, 1000]),
  ],
  ['seen_before -25', forged, { pair_since: T - DAY }],
  ['seen_before -25', leak, ...edge('foreign_origins', 4, 5)],
  ['whole_origin -10', forged, ...edge('owner_prefixes', 5, 6, prefixes(3))],
  ['many_origins -20', forged, ...edge(overLink, 3, 2)],
  ['no_table -10', forged, known(DAY)],
  ['no_table -25', leak, ...edge(origins, 999, 1000, { has_table: 0 })],

  ['valley 35', leak, {}, PEERING],
  ['likely_valley 30', leak, ...edge('receiver_size', 8, 7, { receiver_is: null })],
  ['peer_valley 15', leak, PEERING],
  ['small_sender 10', leak, ...edge('receiver_size', 8, 7, PEERING)],
  ['small_sender 15', leak, ...edge((size) => source('provider', size), 8, 7, { ...PEERING, receiver_size: 8 })],
  ['uphill 25', leak, ...edge(origins, 50, 49, source(null))],
  ['uphill 25', leak, ...edge('receiver_neighbours', 20, 19, UNRELATED)],
  ['outside_cone 5', leak, ...edge('asRel', '666|7|-1', '8|7|-1', source(null))],
  ['full_table 35', leak, { receiver_asn: 0 }],
  ['otc 25', leak, ...edge('otc_routes', 21, 20)],
  ['several_origins 10', leak, ...edge(origins, 4, 3)],
  ['surge 15', leak, ...edge(origins, 50, 49)],
  ['surge 25', leak, ...edge(origins, 200, 199)],
  ['surge 40', leak, ...edge(origins, 1000, 999)],
  ['held 10', leak, ...edge('held_origins', 4, 3)],
  ['may_be_failover 0', leak, UNRELATED, origins(50)],

  ['unreachable 10', outage, ...edge('unreachable', 1, 0, lost(2))],
  ['unreachable 30', outage, ...edge(lost, 10, 9)],
  ['unreachable 30', outage, ...edge('unreachable', 2, 1, lost(18))],
  ['unreachable 40', outage, ...edge(lost, 20, 19)],
  ['unreachable 50', outage, ...edge(lost, 50, 49)],
  ['unreachable 70', outage, ...edge(lost, 500, 499)],
  ['just_begun -40', outage, ...edge(open, MINUTE - 1, MINUTE)],

  ['wide_reach 20', hijack, ...edge(peers, 10, 9)],
  ['reach 10', hijack, ...edge(peers, 3, 2)],
  ['few_peers -10', outage, ...edge(peers, 2, 3)],
  ['brief -10', leak, ...edge('held_origins', 3, 4)],
  ['brief -20', hijack, ...edge(lasts, 5 * MINUTE - 1, 5 * MINUTE)],
  ['brief -20', forged, ...edge(open, 5 * MINUTE - 1, 5 * MINUTE)],
  ['brief -20', outage, ...edge(lasts, 10 * MINUTE - 1, 10 * MINUTE)],
  ['withdrawn 5', hijack, ...edge(lasts, DAY, DAY + 1)],
  ['not_over -5', hijack, ...edge(peers, 19, 20, open(HOUR))],
  ['recurring -15', hijack, ...edge('earlier_findings', 3, 2)],
  ['lasting -15', hijack, ...edge(open, DAY + 1, DAY)],
  ['lasting -30', leak, ...edge(lasts, 5 * HOUR + 1, 5 * HOUR)],
  ['may_be_old -15', hijack, { sure_peers: 0 }],
  ['may_be_old -25', leak, ...edge('sure_routes', 20, 21)],
  ['too_long -15', hijack, ...edge('prefix', '11.0.1.0/25', PREFIX, INSIDE)],
  ['too_long -15', hijack, ...edge('prefix', '2001:db8::/49', '2001:db8::/48', { owner_prefix: '2001:db8::/32' })],

  ['failover failover', hijack, ...edge('owner_withdrawals', 3, 2, GONE)],
  ['failover failover', forged, ...edge(peers, 15, 14, { owner_fewest: 0 })],
  ['moved move', hijack, ...edge('end', null, T + HOUR, { ...GONE, owner_is_up: 0 })],
  ['moved move', outage, ...edge('taken_over', 16, 15, COVERED)],
  ['standing standing', hijack, elsewhere(666, 1000), elsewhere(1000)],
  ['standing standing', leak, ...edge('sure_routes', 20, 21, open(HOUR))],
  ['known_link standing', forged, ...edge('asRel', '666|1000|-1', '666|1001|-1')],
  ['prepending_mistake prepending_mistake', hijack, ...edge((n) => path(`101 666 ${n}`), 16, 17, { is_neighbour: 1 })],
  ['owner_returning owner_returning', hijack, ...edge(known, HOUR, DAY, elsewhere(666))],
  ['beacon beacon', hijack, ...edge(by, 12654, 12655)],
  ['beacon beacon', outage, { origin_asn: 12654 }],
  ['listed_owner standing', hijack, ...edge('owners', [[COVER, 666]], [[COVER, 667]])],
  ['scrubber scrubber', hijack, by(32787), { ...by(32787), ...roa(1000) }],
  ['aggregation aggregation', hijack, ...edge('is_neighbour', 1, 0, { hides_origin: 1 })],
  ['aggregation aggregation', outage, ...edge('own_covered', 16, 15, COVERED)],
  ['poisoning poisoning', forged, path('101 10 1000 666 1000')],
  ['faulty_peer faulty_peer', hijack, ...edge(victims, 3, 2, { ...peers(1, 666), ...path('666') })],
  ['peer_failure faulty_peer', outage, ...edge(crowd, 20, 19, peers(2))],
  ['through_owner customer', hijack, ...edge('peers_via_owner', 3, 2, path('101 1000 666'))],
  ['from_provider customer', leak, ...edge('asRel', '666|20|-1', '666|20|0')],
  ['own_customers customer', leak, ...edge('asRel', '666|10|-1', '666|10|0')],
  ['reserved_as customer', forged, ...edge((asn) => path(`101 20 666 ${asn} 1000`), 64512, 64511)],
  ['same_organisation sibling', hijack, siblings(666, 1000), siblings(666, 1001)],
  ['same_organisation sibling', leak, siblings(666, 10), siblings(20, 10)],
  ['reserved_origin four_byte_as', hijack, ...edge(by, 23456, 23457)],
  ['covered covered', outage, ...edge('unreachable', 0, 1)],
  ['part_of_leak leak', hijack, ...edge('as_path', '101 20 666 10 7', '101 20 666 11 7', { beside: leak() })],
  ['part_of_leak leak', outage, ...edge('start', T + HOUR, T + 44 * MINUTE, { ...open(DAY), beside: leak() })],
];

const termOf = ({ name, points, cause }) => `${name} ${cause ?? points}`;
const termsOf = (incidents) => incidents.flatMap(({ reasons }) => reasons.map(termOf));
const TERMS = Object.entries(REASONS).flatMap(([name, worth]) => [worth].flat().map((step) => `${name} ${step}`));

test.each(CASES)('%s (case %#)', async (term, finding, has, lacks) => {
  const [found, missed] = [await judged(finding(has)), await judged(finding(lacks))];
  const incident = found.find((one) => termsOf([one]).includes(term));
  expect(termsOf(found)).toContain(term);
  expect(missed).not.toEqual([]);
  expect(termsOf(missed)).not.toContain(term);

  const { cause = null, points, text } = incident.reasons.find((one) => termOf(one) === term);
  expect(text).toMatch(/^[A-Z\d].*\.$/);
  expect(`${text} ${incident.evidence}`).not.toMatch(/undefined|null|NaN|false|Infinity|AS0\b/);
  expect(incident.score).toBe(incident.reasons.reduce((total, one) => total + one.points, 0));
  if (cause !== null) expect([points, incident.cause, incident.listed]).toEqual([EXPLAINED, cause, false]);
});

test('every reason, every step of its points and every cause has a case', () => {
  expect([...new Set(CASES.map(([term]) => term))].sort()).toEqual(TERMS.toSorted());
  expect(new Set(Object.values(REASONS).filter((worth) => typeof worth === 'string'))).toEqual(new Set(CAUSES));
});

describe('the manual', () => {
  const manual = readFileSync(new URL('../../../docs/incidents.md', import.meta.url), 'utf8');
  const cellsUnder = (heading) =>
    manual
      .split('\n\n')
      .map((block) => block.split('\n').map((line) => line.split(/\s*\|\s*/).slice(1, 3)))
      .flatMap(([head, , ...body]) => (head.join() === heading ? body : []))
      .map((cells) => cells.map((cell) => cell.replaceAll('`', '').split(', ')));

  test('names each reason once, with its points or its cause, and no other', () => {
    const scored = cellsUnder('Reason,Points').flatMap(([[name], steps]) => steps.map((step) => `${name} ${step}`));
    const causes = cellsUnder('`cause`,Reason').flatMap(([[cause], names]) => names.map((name) => `${name} ${cause}`));
    expect([...scored, ...causes].sort()).toEqual(TERMS.toSorted());
    expect(manual).toContain(`takes ${-EXPLAINED} points`);
  });
});
