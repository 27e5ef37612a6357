// Incidents that come in parts, in ways that random traces seldom reach.
import { expect, test } from 'vitest';
import { judged, lasts, leak, lost, open, origins, outage, T } from './rows.js';
import { HOUR, LARGE, MINUTE, PEERS, World } from './world.js';

test('numbers of one of several findings name its time', async () => {
  const later = { ...lost(20), ...lasts(2 * HOUR), start: T + 90 * MINUTE };
  const [{ evidence, reasons }] = await judged(outage({ rows: [{}, later] }));
  const part = 'From 2024-01-10 02:00:00 to 2024-01-10 03:00:00,';
  expect(evidence).toContain(`${part} AS1000 lost all its 30 known IPv4 prefixes.`);
  expect(reasons[0].text).toBe(`${part} nothing covered 30 lost IPv4 prefixes.`);
});

test('short losses add up, and are not brief together', async () => {
  const later = { ...lasts(20 * MINUTE), start: T + 14 * MINUTE, seconds_down: 6 * MINUTE };
  const [{ reasons }] = await judged(outage({ rows: [lasts(6 * MINUTE), later] }));
  expect(reasons.map(({ name }) => name)).not.toContain('brief');
});

test('a loss that an earlier release stored names no family, since it counted both', async () => {
  const released = { most_down: null, own_covered: null, taken_over: null, audience: null, peer_marks: null };
  const [{ evidence }] = await judged(outage({ ...released, prefix_list: '11.0.0.0/22 2001:db8::/32' }));
  expect(evidence).toBe('AS1000 lost all its 30 known prefixes. 4 peers withdrew its routes.');
});

test('links that began together are one leak, though a later part is the gravest', async () => {
  const rows = [
    { ...origins(6), ...open(6 * HOUR) },
    { ...origins(5), ...open(6 * HOUR), receiver_asn: 30, collector: 'two' },
    { ...origins(6), ...lasts(2 * HOUR), receiver_asn: 30, start: T + HOUR },
  ];
  expect(await judged(leak({ rows }))).toMatchObject([{ start: T, collectors: ['one', 'two'] }]);
});

test('a peer that withdraws long after the others is counted', async () => {
  const world = new World()
    .retract(T, LARGE.prefixes, PEERS.slice(1))
    .retract(T + 20 * MINUTE, LARGE.prefixes, [PEERS[0]]);
  expect(await world.until(T + HOUR).incidents()).toMatchObject([{ peers: 6 }]);
});

test('a few prefixes that go after the outage is over are no part of it', async () => {
  const [half, few] = [LARGE.prefixes.slice(0, 12), LARGE.prefixes.slice(20)];
  const world = new World().retract(T, half).spread(T + 20 * MINUTE, half, '10 5000');
  world.retract(T + 40 * MINUTE, few).until(T + HOUR);
  expect(await world.incidents()).toMatchObject([
    {
      prefixes: 12,
      evidence:
        'AS5000 lost 12 of its 24 known IPv4 prefixes; one in view for under 1 hour does not count as lost. 6 peers withdrew its IPv4 routes.',
    },
  ]);
});
