import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addFindings, COLLECTORS, FIRST_SECOND } from '../../../fixtures/findings.js';
import { storedIncidents } from '../../../src/features/incidents/stored.js';
import { incidentUpkeep } from '../../../src/features/incidents/upkeep.js';
import { incidentRow } from '../../../src/features/incidents/words.js';
import { withDatabase } from '../../../src/store/database.js';
import { tempDir } from '../../support/data.js';
import { DAY, HOUR } from './world.js';

const TABLES = ['suspect_routes', 'link_surges', 'origin_losses'];

function withFindings(shape, use) {
  withDatabase(join(tempDir(), 'findings.db'), 'create', (db) => {
    db.pragma('synchronous = OFF');
    addFindings(db, shape);
    use(db);
  });
}

const counts = (db, condition) =>
  TABLES.map((table) => db.prepare(`SELECT count(*) FROM ${table} WHERE ${condition}`).pluck().get());
const incidentsIn = (db, filters) =>
  storedIncidents(db, { ...filters, all: true }).map((one) => JSON.stringify(incidentRow(one)));

test('an incident is dropped whole or stays as it was, and those after the cut all stay', () => {
  const shapes = fc.record({
    seed: fc.noBias(fc.nat()),
    count: fc.constant(300),
    seconds: fc.constantFrom(DAY, 4 * DAY),
    ases: fc.constantFrom(20, 200),
    released: fc.constantFrom(0, 0.3, 1),
  });
  const property = fc.property(shapes, fc.constantFrom(undefined, COLLECTORS.slice(1)), (shape, collector) =>
    withFindings(shape, (db) => {
      db.exec(
        TABLES.map(
          (table) => `UPDATE ${table} SET provisional = 1 WHERE rowid = 7 AND rowid % 2 = ${shape.seed % 2}`,
        ).join(';'),
      );
      const [before, open] = [incidentsIn(db, { collector }), counts(db, 'provisional')];
      for (const eighth of [2, 3, 4, 5, 6, 7]) {
        const cut = FIRST_SECOND + (eighth * shape.seconds) / 8;
        const later = incidentsIn(db, { collector, start: cut });
        incidentUpkeep.dropBefore({ db }, cut, DAY);
        expect(incidentsIn(db, { collector, start: cut })).toEqual(later);
        expect(incidentsIn(db, { collector }).filter((one) => !before.includes(one))).toEqual([]);
      }
      expect(counts(db, 'provisional')).toEqual(open);
    }),
  );
  fc.assert(property, { numRuns: 12, endOnFailure: true });
}, 60_000);

test('old findings of every kind go, but for those that are open, and the time is noted', () => {
  withFindings({ seed: 1, count: 2000, seconds: 30 * DAY, ases: 1000 }, (db) => {
    for (const table of TABLES)
      db.exec(
        `UPDATE ${table} SET provisional = 1, seen_until = ${FIRST_SECOND + 5 * DAY} WHERE rowid = (SELECT rowid FROM ${table} ORDER BY start LIMIT 1)`,
      );
    const cut = FIRST_SECOND + 25 * DAY;
    const isOld = `start BETWEEN ${FIRST_SECOND + 7 * DAY} AND ${cut - 3 * DAY}`;
    expect(Math.min(...counts(db, isOld))).toBeGreaterThan(50);
    for (const time of [cut, cut + HOUR / 2, cut - DAY]) incidentUpkeep.dropBefore({ db }, time, 5 * DAY);
    expect([counts(db, isOld), counts(db, 'provisional')]).toEqual([
      [0, 0, 0],
      [1, 1, 1],
    ]);
    expect(db.prepare('SELECT start, end FROM dropped_findings').raw().all()).toEqual(
      COLLECTORS.map(() => [FIRST_SECOND, cut - 1]),
    );
  });
});
