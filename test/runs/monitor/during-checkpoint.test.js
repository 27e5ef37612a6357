import { expect, onTestFinished, test, vi } from 'vitest';
import { storedUpdates } from '../../../src/api/history.js';
import { report } from '../../../src/api/report.js';
import { SegmentDraft } from '../../../src/features/history/format/segment-draft.js';
import { Reduction } from '../../../src/runs/lanes/reduction.js';
import { FeedRun } from '../../../src/runs/monitor/feed-run.js';
import { peer } from '../../formats/bmp/messages.js';
import { asKilled, namedSegments, segmentsIn } from '../../store/support.js';
import { classesIn, rowsOf } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, table } from './rig.js';

const HOUR = 3600;

/** A monitor with a table, in a checkpoint that lasts until `next` is called. `next` returns when another has begun. */
async function inCheckpoint() {
  const rig = await Rig.bmp({ checkpointEvery: 0.001 });
  const router = await rig.routerWith(table());
  const { writeTotals } = Reduction.prototype;
  const gates = [];
  vi.spyOn(Reduction.prototype, 'writeTotals').mockImplementation(async function () {
    if (this.setup.name.includes('127.0.0.1')) await new Promise((open, fail) => gates.push({ open, fail }));
    return writeTotals.call(this);
  });
  async function next() {
    gates.shift()?.open();
    await rig.until('a checkpoint', () => gates.length > 0);
  }
  function release() {
    vi.restoreAllMocks();
    gates.shift()?.open();
  }
  onTestFinished(release);
  await next();
  return { rig, router, gates, next, release };
}

const prefixesIn = (db) => [...storedUpdates({ db })].map(({ prefix }) => prefix);

test('what arrives during a checkpoint is alerted at once, and is in the next checkpoint and not in that one', async () => {
  const { rig, router, next, release } = await inCheckpoint();
  await router.send(hijack);
  await router.send(neighbour.withdraw(HIJACKED));
  expect(inShort(rig.alerts)).toEqual([`open ${HIJACKED}`, `close ${HIJACKED} withdrawn`]);
  await rig.pass(HOUR);
  await next();
  expect(classesIn(asKilled(rig.db))).toEqual({ table_exchange: 2 });
  release();
  await rig.stop();
  expect(classesIn(rig.db)).toEqual({ table_exchange: 2, new: 1, withdrawal: 1 });
});

test('the rows of the map are those of the checkpoint, though its routes change while they are written', async () => {
  const { rig, router, next } = await inCheckpoint();
  const hijacks = () => report('owners', { db: asKilled(rig.db), prefix: HIJACKED });
  await router.send(hijack);
  await next();
  await router.send(neighbour.withdraw(HIJACKED));
  await next();
  expect(hijacks()).toMatchObject([{ live: true }]);
  await next();
  expect(hijacks()).toMatchObject([{ live: false }]);
});

test('a segment that fills during a checkpoint is not swept away by it', async () => {
  const { rig, router, next, release } = await inCheckpoint();
  vi.spyOn(SegmentDraft.prototype, 'isFull', 'get').mockReturnValue(true);
  // As if the commit came before the next tick.
  vi.spyOn(FeedRun.prototype, 'tick').mockImplementation(() => {});
  const before = segmentsIn(rig.db).length;
  for (const message of [hijack, neighbour.withdraw(HIJACKED), hijack]) {
    await router.send(message);
    await rig.pass(HOUR);
  }
  expect(segmentsIn(rig.db).length).toBeGreaterThan(before);
  await next();
  expect(prefixesIn(asKilled(rig.db))).toHaveLength(2);
  release();
  await rig.stop();
  expect(prefixesIn(rig.db).slice(2)).toEqual([HIJACKED, HIJACKED, HIJACKED]);
  expect(segmentsIn(rig.db).sort()).toEqual(namedSegments(rig.db).sort());
});

test('a router that first speaks during a checkpoint is not in it, and is whole in the next', async () => {
  const { rig, next, release } = await inCheckpoint();
  await rig.routerWith(table(peer({ ip: '192.0.2.9' })), '127.0.0.2');
  await next();
  const killed = asKilled(rig.db);
  expect(await rowsOf(['report', 'peers', '--db', killed])).toHaveLength(1);
  const again = await Rig.bmp({ db: killed });
  release();
  await again.routerWith(table(peer({ ip: '192.0.2.9' })), '127.0.0.2');
  await Promise.all([rig.stop(), again.stop()]);
  for (const db of [rig.db, killed]) expect(classesIn(db)).toEqual({ table_exchange: 4 });
});

test('a checkpoint that fails ends the run, and the one before it stands', async () => {
  const { rig, router, gates } = await inCheckpoint();
  await router.send(hijack);
  gates.shift().fail(new Error('the disk broke'));
  await expect(rig.running).rejects.toThrow('the disk broke');
  rig.running = undefined;
  expect(classesIn(rig.db)).toEqual({ table_exchange: 2 });
});
