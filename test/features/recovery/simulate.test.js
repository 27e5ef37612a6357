import { expect, test } from 'vitest';
import { RouteSet } from '../../../src/features/recovery/route-set.js';
import { SCHEMES } from '../../../src/features/recovery/schemes.js';
import { injectErrors } from '../../../src/features/recovery/simulation/faults.js';
import { margin95 } from '../../../src/features/recovery/simulation/interval.js';
import { simulate } from '../../../src/features/recovery/simulation/simulate.js';
import { attributes, listing, sampleTable } from './tables.js';

const TABLE = sampleTable(4000);
const PLAN = {
  schemes: [...SCHEMES],
  encodingRatios: [5, 8],
  damage: { errors: ['mixed', 'removal'], probabilities: [0.01, 0.5] },
  rounds: 2,
  runs: 3,
  seed: 1,
  saltRounds: 1,
  attributeHash: false,
};

test('rows depend on the seed, not on the workers or on the other cases', async () => {
  const rows = await simulate(TABLE, { ...PLAN, workers: 1 });
  expect(rows).toHaveLength(4 * 9 * 2);
  expect(await simulate(TABLE, { ...PLAN, workers: 3 })).toEqual(rows);
  const alone = { ...PLAN, schemes: ['riblt'], damage: { errors: ['removal'], probabilities: [0.5] } };
  expect(await simulate(TABLE, alone)).toEqual(rows.slice(-2));
  expect(await simulate(TABLE, { ...alone, seed: 2 })).not.toEqual(rows.slice(-2));
});

test('versions repair an outage, and no corruption', async () => {
  const plan = { ...PLAN, schemes: ['versioned', 'full', 'gr', 'refresh'], rounds: 1, runs: 1 };
  const corrupted = await simulate(TABLE, { ...plan, damage: { errors: ['mixed'], probabilities: [0.1] } });
  expect(corrupted.map((row) => row.recovery_ratio)).toEqual([0, 1, 1, 1]);
  expect(corrupted.slice(1).map((row) => row.overhead_bytes - row.full_packed_bytes)).toEqual([0, 23 + 29, 6 * 23]);
  const [versioned] = await simulate(TABLE, { ...plan, damage: { stale: injectErrors(TABLE, 'mixed', 0.1, 1) } });
  expect(versioned).toMatchObject({ errors: 'outage', recovery_ratio: 1, overhead_bytes: 4 * 31 });
});

test('a case without errors has no recovery ratio', async () => {
  const [row] = await simulate(TABLE, { ...PLAN, damage: { errors: ['removal'], probabilities: [0] } });
  expect(row).toMatchObject({ wrong_routes: 0, recovery_ratio: null, recovery_ratio_ci95: null });
});

test('the attribute-hash variant recovers as the plain one does', async () => {
  const damage = { errors: ['mixed'], probabilities: [0.5] };
  const rows = await simulate(TABLE, { ...PLAN, schemes: ['frtr'], encodingRatios: [5], attributeHash: true, damage });
  expect(rows[0].recovery_ratio).toBeCloseTo(0.97, 1);
  expect(rows[1].recovery_ratio).toBeGreaterThan(0.99);
});

test.each([
  ['removal', -1],
  ['insertion', 1],
  ['modification', 0],
])('%s strikes each route with the given probability', (errors, growth) => {
  const damaged = injectErrors(TABLE, errors, 0.25, 1);
  const wrong = TABLE.differences(damaged);
  expect(Math.abs(wrong - 1000)).toBeLessThan(3 * Math.sqrt(4000 * 0.25 * 0.75));
  expect(damaged.size - TABLE.size).toBe(growth * wrong);
});

test('an inserted route is a half that the table lacks; a host route has none', () => {
  const tableOf = (...prefixes) => RouteSet.from(prefixes.map((prefix) => ({ prefix, attributes: attributes(1) })));
  const before = ['10.0.0.0/8', '10.0.0.0/9', '192.0.2.1/32', '2001:db8::/32', '2001:db8::/33'];
  const inserted = ['10.128.0.0/9', '10.0.0.0/10', '2001:db8:8000::/33', '2001:db8::/34'];
  expect(listing(injectErrors(tableOf(...before), 'insertion', 1, 1))).toEqual(
    listing(tableOf(...before, ...inserted)),
  );
});

test.each([
  [2, 12.706],
  [6, 2.571],
  [10, 2.262],
  [30, 2.045],
])("the interval for %i runs uses Student's t of %f", (runs, t) => {
  const samples = Array.from({ length: runs }, (_, i) => (i % 2 ? 1 : -1));
  expect(margin95(samples) * Math.sqrt(runs - 1)).toBeCloseTo(t, 2);
});
