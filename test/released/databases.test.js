import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHURN, STOP } from '../../fixtures/released/cases.js';
import { digestOf } from '../../fixtures/released/records.js';
import { Trace } from '../../fixtures/trace.js';
import { incidents, replay, report } from '../../src/index.ts';
import { query, rowsOf, tempFile } from '../support/run.js';
import { identityOf, printed, releases } from './fixtures.js';

/** Later releases may add columns. */
function expectRecorded(actual, { columns, rows }, name) {
  const named = (value) => Object.fromEntries(columns.map((column, i) => [column, value(column, i)]));
  expect(
    actual.map((row) => named((column) => row[column])),
    name,
  ).toEqual(rows.map((row) => named((_, i) => row[i])));
}

/** Verdicts and their words are corrected, but what was listed here is real, and every id must still find its incident. */
async function expectIncidents(args, { columns, rows }) {
  const recorded = rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]])));
  const listed = (all) =>
    all
      .filter((row) => row.unlisted_because === null)
      .map(identityOf)
      .sort();
  // The release lost the end of what crossed from one shard into the next.
  const isEndless = (row) => recorded.some(({ id, end }) => id === row.id && end === null);
  const found = (await rowsOf(args)).map((row) =>
    isEndless(row) && args.at(-1).endsWith('merged.db') ? { ...row, end: null } : row,
  );
  expect(listed(found)).toEqual(listed(recorded));
  for (const { id, start, kind } of recorded) {
    const [named] = await incidents({ db: args[args.indexOf('--db') + 1], id });
    expect(Object.keys(named)).toEqual(expect.arrayContaining(columns));
    expect(named).toMatchObject({ id, start, kind });
  }
}

describe.each(releases)('what $commit stored', (release) => {
  const { recorded, copy, resumable, withHistory, shards } = release;
  const reports = Object.keys(recorded('stopped.rows.json'));
  const views = releases[0].recorded('surface.json').commands['bgptrace replay'].choices['--view'];

  async function results(folder, name, hasHistory) {
    const db = join(folder, name);
    return {
      ...Object.fromEntries(reports.map((each) => [each, report(each, { db })])),
      ...Object.fromEntries(
        views.filter((view) => view !== 'runs').map((view) => [`replay ${view}`, replay({ db, view })]),
      ),
      'recovery resets': await rowsOf(['recovery', 'resets', '--db', db]),
      ...(hasHistory && {
        updates: (await printed(folder, 'dump', '--db', name, '--classify')).split('\n').sort(),
        incidents: (await incidents({ db })).map(identityOf).sort(),
      }),
    };
  }

  async function expectAsWhole(folder, name, hasHistory) {
    expect(await results(folder, name, hasHistory)).toEqual(await results(folder, 'whole.db', hasHistory));
  }

  test('has not changed by a byte', () => {
    const files = readdirSync(release.folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
      .map((path) => `${relative(release.folder, path)} ${readFileSync(path, 'base64')}\n`);
    expect(digestOf(files.sort().join('')).sha256).toBe(release.digest);
  });

  const withRows = readdirSync(release.folder).flatMap((file) => /^(?!stored).*(?=\.rows\.json$)/.exec(file) ?? []);
  test.each(withRows)('%s.db gives the released rows of every report', (name) => {
    const db = join(copy(), `${name}.db`);
    for (const [each, table] of Object.entries(recorded(`${name}.rows.json`)))
      expectRecorded(report(each, { db }), table, each);
  });

  test.each(Object.entries(release.printed))('%s.db gives what the released commands printed', async (name, file) => {
    const folder = copy();
    for (const [command, expected] of Object.entries(recorded(file))) {
      const args = [...command.split(' '), '--db', join(folder, `${name}.db`)];
      if (args[0] === 'incidents' && expected.rows) await expectIncidents(args, expected);
      else if (expected.rows) expectRecorded(await rowsOf(args), expected, command);
      else expect(digestOf(await printed(folder, ...args)), command).toEqual(expected);
    }
  });

  test.each(Object.keys(resumable))('%s.db takes the rest of its trace, and gives what one run gives', async (name) => {
    const folder = copy();
    for (const db of [`${name}.db`, 'whole.db']) await printed(folder, ...resumable[name], '--db', db);
    await expectAsWhole(folder, `${name}.db`, withHistory.includes(name));
  });

  test.each(Object.keys(resumable))('%s.db gets a map from its tables once it takes more input', async (name) => {
    const folder = copy();
    const db = join(folder, `${name}.db`);
    expect(() => report('owners', { db })).toThrow('has no map');
    await printed(folder, ...resumable[name], '--db', `${name}.db`);
    const pairs = (rows) => new Set(rows.map(({ prefix, origin_asn }) => `${prefix} ${origin_asn}`));
    const held = report('owners', { db }).filter(({ live }) => live);
    expect(held.length).toBeGreaterThan(0);
    expect(pairs(held)).toEqual(
      pairs(await rowsOf(['rib', '--db', db, '--at', query(db, 'SELECT max(end) AS end FROM spans')[0].end])),
    );
  });

  test('stopped.db can be stopped again while its transfers are open, and still gives what one run gives', async () => {
    const folder = copy();
    await printed(folder, ...CHURN, '--end', '2024-03-05T01:04:45Z', '--db', 'stopped.db');
    for (const db of ['stopped.db', 'whole.db']) await printed(folder, ...CHURN, '--db', db);
    await expectAsWhole(folder, 'stopped.db', withHistory.includes('stopped'));
  });

  const ofChurn = Object.keys(resumable).filter((name) => resumable[name] === CHURN);
  test.each(ofChurn)('%s.db knows which peers carry each prefix', async (name) => {
    const folder = copy();
    await printed(folder, ...CHURN, '--end', STOP, '--db', 'whole.db');
    const rival = new Trace();
    for (const { prefix } of await rowsOf(['rib', '--db', join(folder, 'whole.db'), '--at', '2024-03-05T01:04:39Z']))
      rival.announce(Date.parse(STOP) / 1000 + 60, { ip: '192.0.2.200', asn: 65551 }, prefix, '65551');
    const conflicts = async (db) => {
      await printed(folder, 'analyze', tempFile(rival), ...CHURN.slice(2), '--db', db);
      return report('conflicts', { db: join(folder, db) });
    };
    const expected = await conflicts('whole.db');
    expect(expected.length).toBeGreaterThan(100);
    expect(await conflicts(`${name}.db`)).toEqual(expected);
  });

  test('merged.db merges with a new shard, and gives what new shards alone give', async () => {
    const folder = copy();
    const names = shards.map((_, i) => `shard-${i}.db`);
    for (const [i, command] of shards.entries()) await printed(folder, ...command, '--db', names[i]);
    await printed(folder, 'merge', 'mixed.db', 'merged.db', names.at(-1));
    await printed(folder, 'merge', 'whole.db', ...names);
    await expectAsWhole(folder, 'mixed.db', withHistory.includes('merged'));
  });
});

test('a killed database merges as of its last checkpoint, without the files that it does not name', async () => {
  const { copy, recorded } = releases.find(({ resumable }) => resumable.killed);
  const folder = copy();
  await printed(folder, 'merge', 'both.db', 'killed.db', 'stopped.db');
  const expected = recorded('killed.printed.json');
  const ofWorld = ['--db', join(folder, 'both.db'), '--collector', 'world'];
  await expectIncidents(['incidents', '--all', ...ofWorld], expected['incidents --all']);
  expect(digestOf(await printed(folder, 'dump', '--classify', ...ofWorld))).toEqual(expected['dump --classify']);
});
