import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { openDestination } from '../../src/cli/destination.js';
import { mergeDatabases } from '../../src/runs/merge/merge.js';
import { withDatabase } from '../../src/store/database.js';
import { openJournalFile } from '../../src/store/journal-file.js';
import { Writer } from '../../src/store/writer.js';
import { tempDir } from '../support/data.js';
import { analyzed, query } from '../support/run.js';
import {
  asReleased,
  begun,
  contentsOf,
  expectRefused,
  expectWhole,
  follow,
  from,
  namedSegments,
  originsIn,
  pieces,
} from './support.js';

describe.each([
  ['with marks', (db) => db],
  ['as released', asReleased],
])('companions %s', (_, made) => {
  async function start(...args) {
    const one = await begun(...args);
    made(one.db);
    return { ...one, march: join(one.folder, 'march.db') };
  }

  test('are not taken by a new database, and a renamed one says how to get them back', async () => {
    const { folder, db, inputs, march } = await start();
    renameSync(db, march);
    expect(await expectRefused(folder, pieces(2, 500), db)).toContain(`${db}.checkpoint and ${db}.history`);
    expect(() => withDatabase(db, 'create', () => {})).toThrow(`${db}.history`);
    const advice = `rename ${db}.checkpoint to ${march}.checkpoint and ${db}.history to ${march}.history`;
    expect(await expectRefused(folder, inputs, march)).toContain(advice);
    expect(() => originsIn(march)).toThrow(advice);
    follow(advice);
    expect(await expectWhole(march, inputs)).toEqual([]);
    await expectWhole(db, pieces(2, 500), 500);
  });

  test('are not taken by a database that is moved onto their name', async () => {
    const { folder, db, inputs, march } = await start();
    const other = await start('b.db', 500, folder);
    renameSync(db, march);
    renameSync(other.db, db);
    follow(await expectRefused(folder, other.inputs, db));
    await expectWhole(db, other.inputs, 500);
    for (const end of ['.checkpoint', '.history']) renameSync(`${db}${end}.away`, march + end);
    await expectWhole(march, inputs);
  });

  test('stay when only the database is deleted, until they are deleted too', async () => {
    const { folder, db, inputs } = await start();
    rmSync(db);
    for (const end of ['.checkpoint', '.history']) {
      expect(await expectRefused(folder, inputs, db)).toContain(db + end);
      rmSync(db + end, { recursive: true });
    }
    await expectWhole(db, inputs);
  });

  test('are to be copied for a copy of the database, and then each goes its own way', async () => {
    const { folder, db, inputs, march } = await start();
    copyFileSync(db, march);
    follow(await expectRefused(folder, inputs, march));
    await expectWhole(march, inputs);
    await expectWhole(db, inputs.slice(0, 4));
    copyFileSync(march, db);
    expect(await expectRefused(folder, inputs, db)).toContain('from another database');
  });

  test('are not cut back to an older backup of the database', async () => {
    const { folder, db, inputs } = await start();
    const backup = readFileSync(db);
    await analyzed(inputs, { db });
    made(db);
    writeFileSync(db, backup);
    expect(await expectRefused(folder, inputs, db)).toContain(`a later state of ${db}`);
  });

  test('lose nothing when an older backup lacks only another collector', async () => {
    const { db, inputs } = await start();
    const backup = readFileSync(db);
    await analyzed(pieces(2, 500), { db, collectors: ['other'] });
    made(db);
    const newer = readFileSync(db);
    writeFileSync(db, backup);
    await analyzed(inputs.slice(0, 3), { db }).catch(() => {});
    writeFileSync(db, newer);
    expect(originsIn(db, { collector: 'other' })).toEqual([500, 501]);
  });

  test('keep the newer files when a whole backup is copied over them', async () => {
    const { folder, db, inputs } = await start();
    const backup = tempDir();
    cpSync(folder, backup, { recursive: true });
    await analyzed(inputs, { db });
    made(db);
    const newer = namedSegments(db);
    cpSync(backup, folder, { recursive: true });
    expect((await expectWhole(db, inputs)).join()).toContain('unclaimed.txt');
    expect(readdirSync(`${db}.history`)).toEqual(expect.arrayContaining(newer));
  });
});

test.each([
  ['before its first commit', 0],
  ['before a later commit', 3],
])('a database that an earlier release was killed on %s resumes, and its leftovers are listed', async (_, count) => {
  const [db, inputs] = [join(tempDir(), 'a.db'), pieces(5)];
  if (count > 0) await analyzed(inputs.slice(0, count), { db });
  else withDatabase(db, 'create', () => {});
  asReleased(db);
  const leftovers = [`${db}.checkpoint/left-0.0.part`, `${db}.history/left.segment`];
  for (const path of leftovers) {
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, 'half');
  }
  expect(await expectWhole(db, inputs.slice(0, 4))).toEqual(Array(2).fill(expect.stringContaining('unclaimed.txt')));
  expect(await expectWhole(db, inputs)).toEqual([]);
  expect(leftovers.filter(existsSync)).toEqual(leftovers);
  expect(readFileSync(`${db}.history/unclaimed.txt`, 'utf8')).toBe('left.segment');
});

describe('a log that a kill has left', () => {
  /** A copy of a folder while a writer has a commit in its log, which a reader keeps there. */
  async function killed() {
    const { folder, db, inputs } = await begun();
    const [backup, image] = [readFileSync(db), tempDir()];
    const writer = new Writer(db, () => {});
    withDatabase(db, 'read', () => {
      writer.db.exec("INSERT INTO collectors (name) VALUES ('late')");
      writer.commit();
      cpSync(folder, image, { recursive: true });
    });
    writer.close();
    return { folder: image, db: join(image, 'a.db'), inputs, backup };
  }

  test('stays with a database that was renamed without it, which says so', async () => {
    const { folder, db, inputs } = await killed();
    const march = join(folder, 'march.db');
    renameSync(db, march);
    expect(await expectRefused(folder, inputs, db)).toContain(`${db}-wal`);
    follow(await expectRefused(folder, inputs, march));
    expect(query(march, "SELECT name FROM collectors WHERE name = 'late'")).toHaveLength(1);
    await expectWhole(march, inputs);
  });

  test('is asked for if all else was renamed, and the folders are ahead of the file', async () => {
    const { folder, db, inputs } = await killed();
    const march = join(folder, 'march.db');
    for (const end of ['', '.history', '.checkpoint']) renameSync(db + end, march + end);
    for (const name of readdirSync(`${march}.history`).filter((file) => file.startsWith('mark-')))
      renameSync(join(`${march}.history`, name), join(`${march}.history`, 'mark-00'));
    writeFileSync(join(`${march}.history`, 'later.segment'), 'rows');
    expect(await expectRefused(folder, inputs, march)).toContain(`rename ${db}-wal to ${march}-wal`);
  });

  test('is not applied to a backup that has taken the name', async () => {
    const { folder, db, inputs, backup } = await killed();
    writeFileSync(db, backup);
    expect(await expectRefused(folder, inputs, db)).toContain(`${db}-wal is the log of an earlier file`);
    expect(() => originsIn(db)).toThrow(`${db}-wal`);
  });

  test('holds no commit if no reader was in the way', async () => {
    const { db } = await begun();
    const writer = new Writer(db, () => {});
    writer.db.exec("INSERT INTO collectors (name) VALUES ('late')");
    writer.commit();
    const alone = join(tempDir(), 'alone.db');
    copyFileSync(db, alone);
    writer.close();
    expect(query(alone, "SELECT name FROM collectors WHERE name = 'late'")).toHaveLength(1);
  });
});

describe('during a run', () => {
  test('a database that is renamed is not committed to', async () => {
    const { folder, db, inputs } = await begun();
    const writer = new Writer(db, () => {});
    renameSync(db, join(folder, 'march.db'));
    expect(() => writer.commit()).toThrow('was moved or replaced during the run');
    writer.close();
    renameSync(join(folder, 'march.db'), db);
    await expectWhole(db, inputs);
  });

  test('a folder that is replaced is not swept, and one that is deleted is told of', async () => {
    const [{ db }, other] = [await begun(), await begun()];
    const warnings = [];
    const writer = new Writer(db, (message) => warnings.push(message));
    rmSync(`${db}.history`, { recursive: true });
    cpSync(`${other.db}.history`, `${db}.history`, { recursive: true });
    expect(() => writer.commit()).toThrow('from another database');
    expect(contentsOf(`${db}.history`)).toEqual(contentsOf(`${other.db}.history`));
    rmSync(`${db}.history`, { recursive: true });
    writer.commit();
    writer.close();
    expect(warnings).toEqual([expect.stringContaining(`the history of ${db} lacks`)]);
  });
});

describe('the .monitor file', () => {
  const post = (db) => openJournalFile(db).exec("INSERT INTO outbox VALUES (NULL, 'webhook', 'alert')").close();
  const unmark = (path) => new Sqlite(path).exec('DROP TABLE owner').close();

  function waiting(db) {
    const file = openJournalFile(db);
    const bodies = file.prepare('SELECT body FROM outbox').pluck().all();
    file.close();
    return bodies;
  }

  test('is not taken by a new database or by another, with or without its mark', async () => {
    const [folder, other] = [tempDir(), await begun()];
    const db = join(folder, 'a.db');
    post(db);
    rmSync(db);
    expect(await expectRefused(folder, other.inputs, db)).toContain(`${db}.monitor`);
    renameSync(`${db}.monitor`, `${other.db}.monitor`);
    expect(() => waiting(other.db)).toThrow('holds the alerts of another database');
    unmark(`${other.db}.monitor`);
    expect(() => waiting(other.db)).toThrow('holds the alerts of another database');
  });

  test('of an earlier release goes with its database, from beside a link too', async () => {
    const { folder, db } = await begun();
    const link = join(folder, 'link.db');
    post(db);
    unmark(`${db}.monitor`);
    asReleased(db);
    symlinkSync('a.db', link);
    renameSync(`${db}.monitor`, `${link}.monitor`);
    expect([waiting(link), waiting(db), existsSync(`${link}.monitor`)]).toEqual([['alert'], ['alert'], false]);
  });
});

describe('a symbolic link', () => {
  test('leads to one database with one history, even if it was made before the database', async () => {
    const [here, there, inputs] = [tempDir(), tempDir(), pieces(5)];
    const [link, db] = [join(here, 'link.db'), join(there, 'real.db')];
    mkdirSync(join(there, 'deep'));
    symlinkSync(join(there, 'deep'), join(here, 'folder'));
    symlinkSync('../real.db', join(there, 'deep', 'hop.db'));
    symlinkSync('folder/hop.db', link);
    for (const [i, name] of [link, db, link].entries()) await analyzed(inputs.slice(0, 3 + i), { db: name });
    expect([originsIn(link), originsIn(db)]).toEqual([from(100, 5), from(100, 5)]);
    expect(readdirSync(here).sort()).toEqual(['folder', 'link.db']);
    await expect(analyzed(inputs, { db: link, history: false })).rejects.toThrow(`${link} was made with`);
  });

  test('by which an earlier release split a history reads all of it, and a run joins it again', async () => {
    const { folder, db, inputs } = await begun();
    await analyzed(pieces(2, 500), { db, collectors: ['other'] });
    asReleased(db);
    const link = join(folder, 'link.db');
    symlinkSync('a.db', link);
    const [{ checkpoint }] = query(db, "SELECT checkpoint FROM collectors WHERE name = 'local'");
    const files = query(db, 'SELECT file FROM history_segments WHERE collector_id = 1').map(({ file }) => file);
    const isOfLocal = (name) => files.includes(name) || name.split('.')[0] === checkpoint.split('.')[0];
    for (const end of ['.checkpoint', '.history']) {
      mkdirSync(link + end);
      for (const name of readdirSync(db + end).filter(isOfLocal))
        renameSync(join(db + end, name), join(link + end, name));
    }
    writeFileSync(`${link}.history/stranger.segment`, 'of another database');
    expect(originsIn(link)).toEqual([...from(100, 3), 500, 501]);
    expect((await analyzed(inputs, { db: link })).warnings.join()).toContain(`were moved to ${db}.history`);
    expect(originsIn(db).sort()).toEqual([...from(100, 5), 500, 501]);
    expect([readdirSync(`${link}.history`), existsSync(`${link}.checkpoint`)]).toEqual([['stranger.segment'], false]);
  });

  test('that leads in a circle is refused', async () => {
    const db = join(tempDir(), 'a.db');
    symlinkSync('a.db', db);
    await expect(analyzed(pieces(1), { db })).rejects.toThrow('leads in a circle');
  });
});

describe('a merge', () => {
  test.each(['.history/a.segment', '.checkpoint/a.state', '.monitor', '-wal'])('leaves %s alone', async (end) => {
    const [{ db }, folder] = [await begun(), tempDir()];
    const output = join(folder, 'out.db');
    mkdirSync(join(output + end, '..'), { recursive: true });
    writeFileSync(output + end, 'of another database');
    const before = contentsOf(folder);
    expect(() => mergeDatabases(output, [db])).toThrow(output + end.split('/')[0]);
    expect(contentsOf(folder)).toEqual(before);
  });

  test('goes where a link leads, and its result owns its history', async () => {
    const [{ db }, folder] = [await begun(), tempDir()];
    symlinkSync('out.db', join(folder, 'link.db'));
    mergeDatabases(join(folder, 'link.db'), [db]);
    expect(readdirSync(folder).sort()).toEqual(['link.db', 'out.db', 'out.db.history']);
    const output = join(folder, 'out.db');
    expect((await analyzed(pieces(1, 500), { db: output, collectors: ['other'] })).warnings).toEqual([]);
    expect(originsIn(output)).toEqual([...from(100, 3), 500]);
  });

  test('names a segment that a shard has lost', async () => {
    const { db } = await begun();
    const [lost] = namedSegments(db);
    rmSync(join(`${db}.history`, lost));
    const warnings = [];
    mergeDatabases(join(tempDir(), 'out.db'), [db], (message) => warnings.push(message));
    expect(warnings).toEqual([expect.stringContaining(`${lost} is missing`)]);
  });
});

test('--output goes into no companion, under any name of the database', async () => {
  const { folder, db } = await begun();
  const link = join(tempDir(), 'link.db');
  symlinkSync(db, link);
  const before = contentsOf(folder);
  for (const end of ['.monitor', '.monitor-wal', '-wal', '.history/unclaimed.txt'])
    expect(() => openDestination({ output: db + end, db: link })).toThrow('was left untouched');
  expect(contentsOf(folder)).toEqual(before);
});

test('a folder of inputs may hold a database with all its companions', async () => {
  const { folder, db, inputs } = await begun();
  openJournalFile(db).close();
  writeFileSync(`${db}.monitor-wal`, 'a log');
  copyFileSync(inputs[0], join(folder, 'trace.mrt'));
  expect(await analyzed(folder)).toMatchObject({ inputs: 1, warnings: [] });
});
