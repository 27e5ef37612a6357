import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ANALYZE, NEXT_SHARD, SHARDS, STOP, STORED } from '../../fixtures/released/cases.js';
import { Trace } from '../../fixtures/trace.js';
import { replay, report } from '../../src/index.ts';
import { rowsOf, tempFile } from '../support/run.js';
import { copyOfReleased, printed, recorded } from './fixtures.js';

const REPORTS = Object.keys(recorded('stopped.rows.json'));
const VIEWS = recorded('surface.json').commands['bgptrace replay'].choices['--view'].filter((view) => view !== 'runs');

/** Later releases may add columns. */
function expectRecorded(actual, { columns, rows }, name) {
  const named = (value) => Object.fromEntries(columns.map((column, i) => [column, value(column, i)]));
  expect(
    actual.map((row) => named((column) => row[column])),
    name,
  ).toEqual(rows.map((row) => named((_, i) => row[i])));
}

async function results(folder, name) {
  const db = join(folder, name);
  return {
    ...Object.fromEntries(REPORTS.map((each) => [each, report(each, { db })])),
    ...Object.fromEntries(VIEWS.map((view) => [`replay ${view}`, replay({ db, view })])),
    'recovery resets': await rowsOf(['recovery', 'resets', '--db', db]),
  };
}

describe('a released database', () => {
  test.each(['stopped', 'text', 'merged'])('%s.db gives the released rows of every report', (name) => {
    const db = join(copyOfReleased(), `${name}.db`);
    for (const [each, table] of Object.entries(recorded(`${name}.rows.json`)))
      expectRecorded(report(each, { db }), table, each);
  });

  test.each(STORED)('keeps what `%s` printed', async (command) => {
    const rows = await rowsOf([...command.split(' '), '--db', join(copyOfReleased(), 'stopped.db')]);
    expectRecorded(rows, recorded('stored.rows.json')[command], command);
  });

  test.each(Object.keys(ANALYZE))('%s.db takes the rest of its trace, and gives what one run gives', async (name) => {
    const folder = copyOfReleased();
    await printed(folder, ...ANALYZE[name], '--db', `${name}.db`);
    await printed(folder, ...ANALYZE[name], '--db', 'whole.db');
    expect(await results(folder, `${name}.db`)).toEqual(await results(folder, 'whole.db'));
  });

  test('stopped.db can be stopped again while its transfers are open, and still gives what one run gives', async () => {
    const folder = copyOfReleased();
    await printed(folder, ...ANALYZE.stopped, '--end', '2024-03-05T01:04:45Z', '--db', 'stopped.db');
    await printed(folder, ...ANALYZE.stopped, '--db', 'stopped.db');
    await printed(folder, ...ANALYZE.stopped, '--db', 'whole.db');
    expect(await results(folder, 'stopped.db')).toEqual(await results(folder, 'whole.db'));
  });

  test.each(['stopped.db', 'format-2.db'])('%s knows which peers carry each prefix', async (name) => {
    const folder = copyOfReleased();
    await printed(folder, ...ANALYZE.stopped, '--end', STOP, '--db', 'whole.db');
    const rival = new Trace();
    for (const { prefix } of await rowsOf(['rib', '--db', join(folder, 'whole.db'), '--at', '2024-03-05T01:04:39Z']))
      rival.announce(Date.parse(STOP) / 1000 + 60, { ip: '192.0.2.200', asn: 65551 }, prefix, '65551');
    const conflicts = async (db) => {
      await printed(folder, 'analyze', tempFile(rival), ...ANALYZE.stopped.slice(2), '--db', db);
      return report('conflicts', { db: join(folder, db) });
    };
    const expected = await conflicts('whole.db');
    expect(expected.length).toBeGreaterThan(100);
    expect(await conflicts(name)).toEqual(expected);
  });

  test('format-2.db takes the rest of its trace, and gives what one run gives', async () => {
    const folder = copyOfReleased();
    const all = async (name) => {
      await printed(folder, ...ANALYZE.stopped, '--db', name);
      const db = join(folder, name);
      const updates = (await printed(folder, 'dump', '--db', name, '--classify')).split('\n').sort();
      return { ...(await results(folder, name)), updates, incidents: await rowsOf(['incidents', '--all', '--db', db]) };
    };
    expect(await all('format-2.db')).toEqual(await all('whole.db'));
  });

  test('merged.db merges with a new shard, and gives what new shards alone give', async () => {
    const folder = copyOfReleased();
    const shards = [...SHARDS, NEXT_SHARD].map((command, i) => ({ command, db: `shard-${i}.db` }));
    for (const { command, db } of shards) await printed(folder, ...command, '--db', db);
    await printed(folder, 'merge', 'mixed.db', 'merged.db', shards.at(-1).db);
    await printed(folder, 'merge', 'whole.db', ...shards.map(({ db }) => db));
    expect(await results(folder, 'mixed.db')).toEqual(await results(folder, 'whole.db'));
  });
});
