import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HOUR } from '../../../src/base/time.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { publish } from '../../../src/runs/merge/output.js';
import { withDatabase } from '../../../src/store/database.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query, rowsOf, tempFile } from '../../support/run.js';
import { reportsOf } from '../cluster/traces.js';
import { at, busyFiles, hourly, merged, P, replayOf, resetsOf, shard } from './shards.js';

describe('shards by collector', () => {
  test('give the rows of one run in every report, the replay and the resets', async () => {
    const [one, other] = [busyFiles(1), busyFiles(2)];
    const { db } = await analyzed(one, { collectors: ['rrc01'] });
    await analyzed(other, { collectors: ['rrc00'], db });
    const parts = [await analyzed(other, { collectors: ['rrc00'] }), await analyzed(one, { collectors: ['rrc01'] })];
    const whole = merged(parts.map((part) => part.db));
    const expected = reportsOf(db);
    for (const name of ['conflicts', 'transfers', 'sessions', 'damage', 'skipped'])
      expect(expected[name].length, name).toBeGreaterThan(0);
    expect(reportsOf(whole)).toEqual(expected);
    expect(await replayOf(whole)).toEqual(await replayOf(db));
    expect(await resetsOf(whole)).toEqual(await resetsOf(db));
  });
});

describeWithData('shards of real collectors', () => {
  test('give the rows of one run in every report', async () => {
    const inputs = { rrc04: dataFiles('ris-rrc04-2021/*').slice(0, 8), old: dataFiles('oddities/updates.20160811*') };
    const db = join(tempDir(), 'one.db');
    const parts = [];
    for (const [name, files] of Object.entries(inputs)) {
      await analyzed(files, { collectors: [name], db });
      parts.push((await analyzed(files, { collectors: [name] })).db);
    }
    expect(JSON.stringify(reportsOf(merged(parts)))).toBe(JSON.stringify(reportsOf(db)));
  });
});

describe('merge', () => {
  test('refuses overlaps, other options and one file under two names, and leaves nothing', async () => {
    const files = busyFiles(7);
    const a = await shard(files, 0, HOUR);
    const out = join(tempDir(), 'out.db');
    const refusals = [
      [a, `overlap: both count local from ${at(0)}`],
      [await shard(files, 1800, 2 * HOUR), `overlap: both count local from ${at(1800)} to ${at(HOUR - 10)}`],
      [await shard(files, HOUR, 2 * HOUR, { inferResets: false }), 'infer-resets set to true'],
      [await shard(files, HOUR, 2 * HOUR, { watch: ['10.0.0.1'] }), 'watch set to []'],
      [await shard(files, 0, HOUR, { collectors: ['rrc00'] }), 'both as local and as rrc00'],
      [join(tempDir(), 'absent.db'), 'absent.db does not exist'],
      [tempFile('hello'), 'not an SQLite database'],
      [tempDir(), 'is not a file'],
    ];
    for (const [other, reason] of refusals) expect(() => mergeDatabases(out, [a, other])).toThrow(reason);
    expect(readdirSync(dirname(out))).toEqual([]);
  });

  test('never replaces a file, even one that appears meanwhile', async () => {
    const [a, b] = await hourly(busyFiles(7));
    const before = readFileSync(a);
    const { status, stderr } = await bgptrace(['merge', a, b]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${a} exists, and was left untouched`)]);
    expect(readFileSync(a).equals(before)).toBe(true);
    const out = join(tempDir(), 'out.db');
    const race = (draft) => {
      copyFileSync(a, draft);
      writeFileSync(out, 'theirs');
    };
    expect([publish(out, race), readFileSync(out, 'utf8')]).toEqual([false, 'theirs']);
  });

  test('keeps simulations, drops stored replays, allows another version, and takes no more input', async () => {
    const files = busyFiles(8);
    const [a, b] = await hourly(files);
    const alone = join(tempDir(), 'simulations.db');
    for (const db of [a, alone])
      await rowsOf(['recovery', 'simulate', files[0], '--peer-ip', P.ip, '--runs', '1', '--db', db]);
    await replayOf(a);
    withDatabase(b, 'write', (db) => db.exec(`UPDATE settings SET value = '"0.0.1"' WHERE name = 'version'`));
    const warnings = [];
    const db = merged([alone, a, b], warnings);
    const results = (of) => query(of, 'SELECT count(*) AS rows FROM simulation_results GROUP BY simulation_id');
    expect(results(db)).toEqual([...results(a), ...results(alone)]);
    expect(query(db, 'SELECT * FROM replay_runs')).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('different versions'), expect.stringContaining('replays')]);
    await expect(analyzed(files.at(-1), { db })).rejects.toThrow('as after a merge');
  });
});
