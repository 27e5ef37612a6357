import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { storedUpdates } from '../../../src/api/history.js';
import { incidents } from '../../../src/api/incidents.js';
import { namedSegments, segmentsIn } from '../../store/support.js';
import { query, rowsOf } from '../../support/run.js';
import { HIJACKED, hijack, neighbour, Rig, T, table, WATCHED } from './rig.js';

const HOUR = 3600;
const iso = (time) => new Date(time * 1000).toISOString();

/** A monitor that keeps five hours. `hours` lets each pass, with one update whose path names the hour. */
async function keeping() {
  const rig = await Rig.bmp({ keep: 5 * HOUR, checkpointEvery: 0.001 });
  const router = await rig.routerWith(table());
  async function hours(count) {
    for (let i = 0; i < count; i++) {
      await router.send(neighbour.announce('10.0.0.0/16', [64501, 1000 + (rig.time - T) / HOUR, 64510]));
      await rig.pass(HOUR);
      await rig.until('a checkpoint', () => query(rig.db, 'SELECT 1 FROM spans WHERE end >= ?', rig.time).length > 0);
    }
  }
  return { rig, router, hours };
}

const hoursIn = (db, start) => [...storedUpdates({ db, start })].map(({ as_path }) => as_path.split(' ')[1] - 1000);

test('a live --keep drops the history that is older, and nothing else', async () => {
  const { rig, hours } = await keeping();
  await hours(12);
  await rig.stop();
  const { db } = rig;
  expect(hoursIn(db, T + 7 * HOUR)).toEqual([7, 8, 9, 10, 11]);
  expect(() => hoursIn(db, T + 7 * HOUR - 1)).toThrow('dropped for its age');
  const routes = await rowsOf(['rib', '--db', db, '--at', iso(T + 7.5 * HOUR)]);
  expect(routes.map(({ prefix }) => prefix).sort()).toEqual(['10.0.0.0/16', WATCHED]);
  expect(query(db, 'SELECT count(*) AS n FROM history_segments WHERE end < ?', T + 7 * HOUR)[0].n).toBe(1);
  expect(segmentsIn(db).length).toBeLessThan(9);
});

test('a lost segment is told of once, and does not switch --keep off', async () => {
  const { rig, hours } = await keeping();
  await hours(3);
  const lost = namedSegments(rig.db)[1];
  rmSync(join(`${rig.db}.history`, lost));
  await hours(11);
  await rig.stop();
  expect(rig.warnings.filter((warning) => warning.includes(lost))).toHaveLength(1);
  expect(query(rig.db, 'SELECT count(*) AS n FROM history_segments WHERE end < ?', T + 9 * HOUR)[0].n).toBeLessThan(5);
  expect(hoursIn(rig.db, T + 9 * HOUR)).toEqual([9, 10, 11, 12, 13]);
});

test('a hijack is kept while it is open, then dropped for its age, and `incidents` says so', async () => {
  const { rig, router, hours } = await keeping();
  const hijacks = (onWarning) => incidents({ db: rig.db, all: true, kind: 'hijack', onWarning });
  await hours(2);
  await router.send(hijack);
  await hours(8);
  expect(await hijacks()).toMatchObject([{ prefix: HIJACKED, end: null }]);
  await router.send(neighbour.withdraw(HIJACKED));
  await hours(4);
  expect(await hijacks()).toMatchObject([{ prefix: HIJACKED, end: expect.any(String) }]);
  await hours(3);
  const notes = [];
  expect(await hijacks((note) => notes.push(note))).toEqual([]);
  expect(notes.join()).toContain('dropped');
});
