import { expect, test } from 'vitest';
import { tablesAt } from '../../../src/engine/reading/tables-at.js';
import { expectedOverhead } from '../../../src/features/recovery/pricing/expected-overhead.js';
import { attributeNumbering } from '../../../src/features/recovery/protocols/rib-out.js';
import { Reconciler } from '../../../src/features/recovery/reconciler.js';
import { forEachPrefix, RouteSet, whole } from '../../../src/features/recovery/route-set.js';
import { SCHEMES } from '../../../src/features/recovery/schemes.js';
import { injectErrors } from '../../../src/features/recovery/simulation/faults.js';
import { simulate } from '../../../src/features/recovery/simulation/simulate.js';
import { routeSetOf } from '../../../src/features/recovery/simulation/simulate-peer.js';
import { NO_ROUTE, TransferTally } from '../../../src/features/recovery/transfer-tally.js';
import { dataFiles, describeWithData } from '../../support/data.js';
import { attributes, sampleRoutes, sampleTable } from './tables.js';

const TABLE = sampleTable(20_000);

function summarize(before, after) {
  const numberOf = attributeNumbering();
  const sizes = [];
  const id = (table, route) => {
    if (route < 0) return NO_ROUTE;
    sizes[1 + numberOf(table.attributes[route])] = table.attributes[route].length;
    return 1 + numberOf(table.attributes[route]);
  };
  const routes = [];
  forEachPrefix(whole(before), whole(after), (i, j) => {
    const { address, length } = i >= 0 ? before.prefixes.at(i) : after.prefixes.at(j);
    const words = Buffer.concat([address], 16);
    routes.push([
      address.length === 16,
      words.readInt32BE(0),
      words.readInt32BE(4),
      length,
      id(before, i),
      id(after, j),
    ]);
  });
  const tally = new TransferTally({ bytes: (number) => sizes[number], noLlgr: () => false }, true);
  // A router's table is in no order.
  for (let n = 0; n < routes.length; n++) tally.add(...routes[(n * 1_000_003) % routes.length]);
  return tally.summary();
}

async function compare(stale, table, runs) {
  const summary = summarize(stale, table);
  const plan = { encodingRatios: [5, 8], damage: { stale }, runs, rounds: 1, seed: 1, saltRounds: 1 };
  const rows = await simulate(table, { ...plan, schemes: SCHEMES.filter((scheme) => scheme !== 'refresh') });
  expect(rows).toHaveLength(8);
  for (const row of rows) {
    const { packed, roundTrips } = expectedOverhead(row.scheme, summary, row.encoding_ratio);
    expect(Math.abs(packed - row.overhead_bytes), row.scheme).toBeLessThanOrEqual(0.1 * row.overhead_bytes);
    expect(roundTrips, row.scheme).toBe(row.round_trips);
    expect(summary.resent).toEqual({ packed: row.full_packed_bytes, unpacked: row.full_unpacked_bytes });
  }
}

const inOneBlock = sampleRoutes(20_000).map((route, n) => (n < 900 ? { ...route, attributes: attributes(0) } : route));

test.each([
  ['no change', TABLE],
  ['a few changes', injectErrors(TABLE, 'mixed', 0.001, 1)],
  ['many changes', injectErrors(TABLE, 'mixed', 0.1, 1)],
  ['nearly all modified', injectErrors(TABLE, 'modification', 0.9, 1)],
  ['routes gone', injectErrors(TABLE, 'insertion', 0.2, 1)],
  ['changes in one block', RouteSet.from(inOneBlock)],
  ['an empty table before', RouteSet.from([])],
])('the estimate is within a tenth of the simulation: %s', (_, stale) => compare(stale, TABLE, 8));

describeWithData('a real outage of 15 minutes', () => {
  test('the estimate is within a tenth of the simulation', async () => {
    const tableOf = async (pattern) => {
      const [collector] = (await tablesAt({ inputs: dataFiles(pattern) })).collectors.values();
      const track = collector.allTracks().find(({ peer }) => peer.ip === '196.223.14.55');
      return routeSetOf(collector, track, 4);
    };
    const [before, after] = [await tableOf('ribs/jinx.rib*'), await tableOf('ribs/jinx*')];
    expect(after.differences(before)).toBeGreaterThan(100);
    await compare(before, after, 4);
  });
});

test('packed bytes are what the UPDATEs come to when they are written', () => {
  const crowded = RouteSet.from(sampleRoutes(5000).map((route) => ({ ...route, attributes: attributes(1, 500) })));
  for (const table of [TABLE, crowded]) {
    const { updateBytes } = new Reconciler('digest-tree').round(table, RouteSet.from([]));
    expect(summarize(table, table).table.packed).toBe(updateBytes);
  }
});
