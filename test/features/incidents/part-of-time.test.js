import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addFindings, COLLECTORS, FIRST_SECOND } from '../../../fixtures/findings.js';
import { KINDS } from '../../../src/features/incidents/columns.js';
import { incidentNamed, storedIncidents } from '../../../src/features/incidents/stored.js';
import { StoredFindings } from '../../../src/features/incidents/stored-findings.js';
import { incidentRow } from '../../../src/features/incidents/words.js';
import { contains, parsePrefix } from '../../../src/formats/bgp/address.js';
import { withDatabase } from '../../../src/store/database.js';
import { tempDir } from '../../support/data.js';
import { DAY, HOUR } from './world.js';

function withFindings(shape, use) {
  withDatabase(join(tempDir(), 'findings.db'), 'create', (db) => {
    db.pragma('synchronous = OFF');
    addFindings(db, shape);
    use(db);
  });
}

function dropIndexes(db) {
  const names = "SELECT name FROM sqlite_schema WHERE name GLOB '*_by_time' OR name GLOB '*_by_length'";
  for (const name of db.prepare(names).pluck().all()) db.exec(`DROP INDEX ${name}`);
}

const rows = (incidents) => JSON.stringify(incidents.map(incidentRow), null, 1);
const shapes = fc.record({
  seed: fc.noBias(fc.nat()),
  count: fc.constant(200),
  seconds: fc.constantFrom(12 * HOUR, 3 * DAY),
  ases: fc.constantFrom(6, 20, 200),
  released: fc.constantFrom(0, 0.3, 1),
});
const collectors = fc.constantFrom(undefined, undefined, COLLECTORS.slice(1));

/** `check` gets a database, with its indexes or as format 2 has it, and what judging all of it gives. */
function forRandomFindings(more, check, fixed = {}) {
  const property = fc.property(shapes, collectors, fc.boolean(), more, (shape, collector, isIndexed, own) =>
    withFindings({ ...shape, ...fixed }, (db) => {
      if (!isIndexed) dropIndexes(db);
      check(db, collector, storedIncidents(db, { collector, all: true }), own);
    }),
  );
  fc.assert(property, { numRuns: 12, endOnFailure: true });
}

test('a part of the time has the incidents that judging everything gives', () => {
  const question = fc.record({
    near: fc.noBias(fc.nat()),
    edge: fc.constantFrom('start', 'seenUntil'),
    length: fc.constantFrom(1, 1, 600, HOUR, 'from', 'until'),
    kind: fc.option(fc.subarray(KINDS, { minLength: 1 }), { nil: undefined, freq: 2 }),
  });
  forRandomFindings(fc.array(question, { minLength: 25, maxLength: 25 }), (db, collector, every, questions) => {
    for (const { near, edge, length, kind } of questions) {
      const time = every[near % every.length][edge];
      const { start, end } = { from: { start: time }, until: { end: time } }[length] ?? {
        start: time,
        end: time + length,
      };
      const wanted = every.filter(
        (one) => !(one.seenUntil < start) && !(one.start >= end) && (kind ?? KINDS).includes(one.kind),
      );
      expect(rows(storedIncidents(db, { collector, all: true, kind, start, end }))).toBe(rows(wanted));
    }
  });
}, 60_000);

test('a prefix has the incidents that judging everything gives', () => {
  const question = fc.record({ near: fc.noBias(fc.nat()), length: fc.constantFrom('', '', '', 32, 23, 20, 7) });
  // With so many prefixes, each has few enough findings that only those are judged.
  forRandomFindings(
    fc.array(question, { minLength: 25, maxLength: 25 }),
    (db, collector, every, questions) => {
      for (const { near, length } of questions) {
        const text = every[near % every.length].prefix;
        const prefix = parsePrefix(length ? text.replace(/\d+$/, length) : text);
        const overlaps = (other) => contains(prefix, other) || contains(other, prefix);
        const wanted = every.filter((one) => one.prefixes().map(parsePrefix).some(overlaps));
        expect(rows(storedIncidents(db, { collector, all: true, prefix: [prefix] }))).toBe(rows(wanted));
      }
    },
    { prefixes: 40 },
  );
}, 60_000);

test('each id, also one from a single collector, finds the incident that judging everything gives', () => {
  forRandomFindings(fc.constant(), (db, collector, every) => {
    for (const id of new Set(every.flatMap((one) => [one.id, ...one.otherIds.slice(-1)]))) {
      const wanted = every.find((one) => one.id === id) ?? every.find(({ otherIds }) => otherIds.includes(id));
      expect(rows([incidentNamed(db, id, collector)])).toBe(rows([wanted]));
    }
    for (const id of ['h0000000', 'x', '']) expect(() => incidentNamed(db, id, collector)).toThrow(/has no incident/);
  });
}, 60_000);

test('an hour of a month reads few findings, and through indexes', () => {
  withFindings({ seed: 1, count: 3000, seconds: 30 * DAY, ases: 1000 }, (db) => {
    const statements = new Set();
    const spied = { prepare: (sql) => statements.add(sql) && db.prepare(sql) };
    const first = FIRST_SECOND + 15 * DAY;
    const { routes, surges, losses } = new StoredFindings(spied).near({ kinds: KINDS, first, last: first + HOUR });
    expect(routes.length + surges.length + losses.length).toBeGreaterThan(0);
    expect(routes.length + surges.length + losses.length).toBeLessThan(100);
    const plans = [...statements].flatMap((sql) =>
      db.prepare(`EXPLAIN QUERY PLAN ${sql.replaceAll(/@\w+/g, '1')}`).all(),
    );
    const scans = plans.map(({ detail }) => detail).filter((detail) => /^SCAN (t|suspect_|link_|origin_)/.test(detail));
    expect(scans.filter((detail) => !detail.endsWith('_by_length'))).toEqual([]);
  });
});
