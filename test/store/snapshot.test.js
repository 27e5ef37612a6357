import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { storedUpdates } from '../../src/api/history.js';
import { History } from '../../src/features/history/reader/history.js';
import { analyze } from '../../src/runs/analyze/analyze.js';
import { openHistory } from '../../src/runs/history/open.js';
import { withDatabase } from '../../src/store/database.js';
import { Writer } from '../../src/store/writer.js';
import { analyzed, query } from '../support/run.js';
import { asReleased, begun, from, namedSegments, originsIn, pieces, STEP, segmentsIn } from './support.js';

const READER = `
  const updates = (await import(process.argv[1])).storedUpdates({ db: process.argv[2] });
  console.log('open');
  process.stdin.once('data', () => console.log([...updates].length));`;
const LIBRARY = new URL('../../dist/index.js', import.meta.url).href;
/** File modes do not stop root, unless it gives up that right. */
const AS_USER = process.getuid() === 0 ? ['setpriv', '--bounding-set', '-dac_override'] : [];

/** Another process, which has asked for all updates and reads them only when it is told to. */
async function pausedReader(db, openFiles) {
  const command = [...AS_USER, process.execPath, '--input-type=module', '-e', READER, LIBRARY, db];
  const child = spawn('sh', ['-c', `ulimit -n ${openFiles}; exec "$@"`, 'sh', ...command], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe('open');
  return { child, count: async () => child.stdin.end('\n') && Number((await lines.next()).value) };
}

/** Gives a database so many more segments, each a copy of its first. */
function addSegments(db, count) {
  const [first] = namedSegments(db);
  withDatabase(db, 'write', (open) => {
    const add = open.prepare(
      'INSERT INTO history_segments SELECT NULL, collector_id, ?, start, end, rows, bytes, 0 FROM history_segments WHERE file = ?',
    );
    open.transaction(() => {
      for (let i = 0; i < count; i++) {
        copyFileSync(join(`${db}.history`, first), join(`${db}.history`, `${i}.segment`));
        add.run(`${i}.segment`, first);
      }
    })();
  });
}

function commit(db, sql = '') {
  const writer = new Writer(db, () => {});
  writer.db.exec(sql);
  writer.commit();
  writer.close();
}

test.each([
  ['with marks', (db) => db],
  ['as released', asReleased],
])(
  'a slow reader of a history %s sees it to its end while a run joins and drops all of it',
  async (_, made) => {
    const inputs = pieces(25);
    const { db } = await analyzed(inputs.slice(0, 5), { checkpointEvery: 0 });
    const before = namedSegments(made(db));
    const updates = storedUpdates({ db });
    await analyze({ inputs, db, checkpointEvery: 0 }, { keep: 3 * STEP });
    expect(namedSegments(db).filter((file) => before.includes(file))).toEqual([]);
    expect([...updates].map((row) => row.origin_asn)).toEqual(from(100, 5));
  },
  60_000,
);

test('it needs no right to write and few open files, for thousands of segments', async () => {
  const { folder, db } = await begun();
  addSegments(db, 2000);
  const count = originsIn(db).length;
  const paths = [folder, ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name))];
  for (const path of paths) chmodSync(path, 0o555);
  const reader = await pausedReader(db, 128);
  for (const path of paths) chmodSync(path, 0o755);
  commit(db, 'DELETE FROM history_segments');
  expect([await reader.count(), count > 2000]).toEqual([count, true]);
}, 60_000);

test('a released history may have more segments than the reader may open', async () => {
  const { db } = await begun();
  addSegments(db, 300);
  const count = originsIn(asReleased(db)).length;
  expect(await (await pausedReader(db, 128)).count()).toBe(count);
}, 60_000);

test('a reader holds only the files of its own time, and none once it is killed', async () => {
  const inputs = pieces(12);
  const { db } = await analyzed(inputs.slice(0, 3));
  const { child } = await pausedReader(db, 128);
  const held = namedSegments(db);
  await analyzed(inputs, { db, checkpointEvery: 0 });
  const unnamed = () => segmentsIn(db).filter((file) => !namedSegments(db).includes(file));
  expect(segmentsIn(db)).toEqual(expect.arrayContaining(held));
  expect(unnamed().length).toBeOneOf([1, 2]);
  child.kill('SIGKILL');
  await once(child, 'exit');
  commit(db);
  expect(unnamed()).toEqual([]);
  expect(readdirSync(`${db}.history`)).toHaveLength(namedSegments(db).length + 1);
}, 60_000);

test('a report that comes to the history late finds that of its own snapshot', async () => {
  const { db } = await begun();
  const writer = new Writer(db, () => {});
  const blocks = withDatabase(db, 'read', (open) => {
    writer.db.exec('DELETE FROM history_segments');
    writer.commit();
    const history = new History(open);
    return history.segments.flatMap((listed) => history.open(listed).blocks);
  });
  writer.commit();
  writer.close();
  expect([blocks.length > 0, segmentsIn(db)]).toEqual([true, []]);
});

test('a history holds its files until the last of its readers has closed it', async () => {
  const { db } = await begun();
  const [one, other] = [openHistory(db, {}).history, openHistory(db, {}).history];
  one.close();
  one.close();
  commit(db, 'DELETE FROM history_segments');
  expect(segmentsIn(db)).not.toEqual([]);
  other.close();
  commit(db);
  expect(segmentsIn(db)).toEqual([]);
});

test("a read in a writer's own process leaves the writer its lock", async () => {
  const { db } = await begun();
  const writer = new Writer(db, () => {});
  writer.commit();
  query(db, 'SELECT * FROM peers');
  // The last connection to close removes the log, and it goes by the locks whether it is the last.
  const read = `new (require('better-sqlite3'))(process.argv[1]).exec('SELECT * FROM peers').close()`;
  execFileSync(process.execPath, ['-e', read, db]);
  const files = readdirSync(dirname(db));
  writer.close();
  expect(files).toContain('a.db-wal');
});
