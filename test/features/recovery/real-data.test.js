import { beforeAll, expect, test } from 'vitest';
import { simulatePeer } from '../../../src/features/recovery/simulation/simulate-peer.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { analyzed, rowsOf } from '../../support/run.js';

describeWithData("the dissertation's figures, on the AS1853 table", () => {
  const run = (errors, probabilities, plan) =>
    simulatePeer(
      { inputs: [dataPath('ribs/bview.20020722.2337.gz')] },
      { peerAsn: [1853], damage: { errors, probabilities } },
      {
        schemes: ['frtr'],
        encodingRatios: [5, 8],
        rounds: 1,
        runs: 1,
        seed: 1,
        saltRounds: 1,
        attributeHash: false,
        ...plan,
      },
    );

  test('the table in bytes, and one round at a high probability', async () => {
    const { setup, rows } = await run(['removal', 'insertion', 'modification', 'mixed'], [0.9]);
    expect(setup.routes).toBe(112_986);
    expect(setup.table_unpacked_bytes / 5_925_166).toBeCloseTo(1, 3);
    expect(setup.table_packed_bytes / 1_447_055).toBeCloseTo(1, 3);
    expect(rows.map((row) => Math.round(100 * row.recovery_ratio))).toEqual([100, 100, 91, 97, 91, 97, 97, 99]);
    expect(rows[2].overhead_bytes / setup.table_unpacked_bytes).toBeCloseTo(0.012, 3);
  });

  test('three rounds', async () => {
    const { rows } = await run(['mixed'], [0.9], { rounds: 3 });
    expect(rows[2].recovery_ratio).toBeGreaterThan(0.999);
    expect(rows[5].recovery_ratio).toBeGreaterThan(0.9999);
  });

  test('the tree corrects all, and is dearer than FRTR from between 0.01 and 0.1', async () => {
    const { rows } = await run(['removal'], [0.01, 0.1], { schemes: ['frtr', 'digest-tree'], encodingRatios: [5] });
    const [frtrLow, treeLow, frtrHigh, treeHigh] = rows;
    expect([treeLow.recovery_ratio, treeHigh.recovery_ratio]).toEqual([1, 1]);
    expect(treeLow.overhead_bytes).toBeLessThan(frtrLow.overhead_bytes);
    expect(treeHigh.overhead_bytes).toBeGreaterThan(frtrHigh.overhead_bytes);
    expect(frtrLow.unpacked_saving).toBeCloseTo(0.91, 2);
  });
});

describeWithData('the resets of a day at RouteViews', () => {
  let transferAt;
  beforeAll(async () => {
    const { db } = await analyzed(dataPath('routeviews-2008'));
    const rows = await rowsOf(['recovery', 'resets', '--db', db, '--scheme', 'full']);
    transferAt = (time, ip) => rows.find((row) => row.start.includes(`T${time}`) && row.peer_ip === ip);
  });

  test('one sends the same table again, in about the bytes that packing predicts', () => {
    const transfer = transferAt('07:32', '81.209.156.1');
    expect(transfer.unchanged_share).toBeGreaterThan(0.99);
    expect(Math.abs(transfer.table_packed_bytes / transfer.sent_bytes - 1)).toBeLessThan(0.1);
  });

  test('one changes most of its routes', () => {
    expect(Math.abs(transferAt('22:29', '67.17.82.12').changed_share - 0.82)).toBeLessThan(0.01);
  });
});
