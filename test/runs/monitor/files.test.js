import { appendFileSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { DAY } from '../../../src/base/time.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';
import { analyzed, classesIn, query, rowsOf } from '../../support/run.js';
import { HIJACKED, inShort, Rig, routeAlerts, WATCHED } from './rig.js';

// An archive's listing is fetched again only while it is recent.
const START = (Math.floor(Date.now() / 3_600_000) - 1) * 3600;
const YEAR = 365 * DAY;
const iso = (seconds) => new Date((START + seconds) * 1000).toISOString().replace('.000', '');
const stamp = (seconds) => iso(seconds).replace(/[-:]/g, '').replace('T', '.').slice(0, 13);
const PEERS = [2, 3, 4, 5, 6].map((host) => ({ ip: `192.0.2.${host}`, asn: 3300 + host }));
const OPEN = `open ${HIJACKED}`;
const CLOSE = `close ${HIJACKED} withdrawn`;

const rib = new Trace();
rib.rib(
  START,
  PEERS.map((peer) => [peer, WATCHED, `${peer.asn} 174 3333`]),
);
const trace = new Trace();
for (let minute = 0; minute < 30; minute++) trace.announce(START + 60 * minute + 1, PEERS[0], '10.0.0.0/8', '3302');
for (const peer of PEERS) {
  trace.announce(START + 400, peer, HIJACKED, `${peer.asn} 3356 17557`);
  trace.withdraw(START + 700, peer, HIJACKED);
}
trace.sort();
const slot = (i) => trace.bytes(START + 300 * i, START + 300 * (i + 1));
const nameOf = (i) => `updates.${stamp(300 * i)}`;
const withoutUpdates = (alerts) => alerts.filter(({ state }) => state !== 'update');

async function poll(rig, inputs) {
  await rig.pass(300);
  await rig.until(`${inputs} inputs`, () => {
    try {
      return query(rig.db, 'SELECT * FROM inputs').length >= inputs;
    } catch {
      return false;
    }
  });
}

describe('a monitor of files', () => {
  function folderWith(slots) {
    const folder = tempDir();
    const add = (i) => writeFileSync(join(folder, nameOf(i)), slot(i));
    writeFileSync(join(folder, `rib.${stamp(0)}`), rib.bytes());
    for (let i = 0; i < slots; i++) add(i);
    return { folder, add };
  }

  it('follows a folder to the counts of analyze, past a file that is no trace', async () => {
    const { folder, add } = folderWith(2);
    const rig = await new Rig({ follow: folder }).start();
    await poll(rig, 2);
    expect(rig.alerts).toEqual([]);
    writeFileSync(join(folder, `updates.${stamp(360)}`), '<html>');
    for (const i of [2, 3, 4]) add(i);
    await poll(rig, 5);
    await rig.stop();
    expect(inShort(withoutUpdates(rig.alerts))).toEqual([OPEN, CLOSE]);
    expect(rig.warnings.join()).toContain('HTML');
    expect(classesIn(rig.db)).toEqual((await analyzed([rib, ...[0, 1, 2, 3].map(slot)])).classes);
  });

  it('alerts for an incident, and repeats nothing when the database goes back to its checkpoint', async () => {
    const { folder, add } = folderWith(2);
    const rig = await new Rig({ follow: folder }).start();
    await poll(rig, 2);
    await rig.stop();
    const [home, backup] = [dirname(rig.db), tempDir()];
    const isOfDatabase = (path) => !basename(path).includes('.monitor');
    cpSync(home, backup, { recursive: true, filter: isOfDatabase });
    async function readOn() {
      await rig.start();
      add(2);
      await poll(rig, 3);
      add(3);
      await poll(rig, 4);
      await rig.stop();
      return structuredClone(rig.alerts);
    }
    const alerts = await readOn();
    expect(withoutUpdates(alerts).filter(({ kind }) => kind === 'hijack')).toMatchObject([
      { state: 'open', suspect_asn: 17557, victim_asns: [3333], prefix: HIJACKED, end: null },
      { state: 'close', end: iso(700) },
    ]);
    for (const name of readdirSync(home).filter(isOfDatabase)) rmSync(join(home, name), { recursive: true });
    cpSync(backup, home, { recursive: true });
    rmSync(join(folder, nameOf(3)));
    expect(await readOn()).toEqual(alerts);
  });

  it('starts from the tables of an earlier analysis, and drops old history', async () => {
    const { folder } = folderWith(6);
    const { db } = await analyzed(
      [`rib.${stamp(0)}`, nameOf(0)].map((name) => join(folder, name)),
      { watch: [WATCHED] },
    );
    const rig = await new Rig({ db, follow: folder, keep: 600 }).start();
    await poll(rig, 6);
    await rig.stop();
    expect(routeAlerts(rig.alerts)[0]).toMatchObject({
      prefix: HIJACKED,
      new: 'origin',
      start: iso(400),
    });
    const rowsAt = (seconds) => rowsOf(['dump', '--db', db, '--start', iso(seconds), '--duration', '1m']);
    expect(await rowsAt(1200)).toHaveLength(1);
    await expect(rowsAt(60)).rejects.toThrow(/history/);
  });

  it('alerts for every incident that `incidents` lists, when hours pass between two looks', async () => {
    const folder = tempDir();
    cpSync(new URL('../../../fixtures/demo', import.meta.url), folder, { recursive: true });
    writeFileSync(join(folder, 'updates.20240305.0700'), '');
    const rig = await new Rig({ follow: folder, watch: [] }).start();
    await poll(rig, 3);
    await rig.stop();
    const listed = (await rowsOf(['incidents', '--db', rig.db])).map(({ id, end }) => `${id} ${end}`);
    const closed = rig.alerts.filter(({ kind, state }) => kind !== 'rejected_route' && state === 'close');
    expect(listed.length).toBeGreaterThan(2);
    expect(closed.map(({ id, end }) => `${id} ${end}`).sort()).toEqual(listed.sort());
  });

  const countsOf = async (...slots) => (await analyzed([rib, ...slots.map(slot)])).classes;
  const dropped = (rig) => query(rig.db, 'SELECT * FROM missing_history');
  /** The updates of a collector whose clock is wrong. */
  function stampedAt(seconds) {
    const wild = new Trace();
    for (let i = 0; i < 40; i++) wild.announce(START + seconds + i, PEERS[0], '10.0.0.0/8', '3302');
    return wild.bytes();
  }

  it.each([
    ['ticket-48213377.txt', 'call back', 'no time in its name'],
    [`notes-${stamp(DAY)}.txt`, 'call back', 'notes-'],
    [`${nameOf(9)}.md5`, 'call back', '.md5'],
    [`updates.${stamp(YEAR)}`, stampedAt(YEAR), 'named far ahead'],
  ])('does not read a growing file for the sake of %s', async (name, content, warning) => {
    const { folder, add } = folderWith(1);
    writeFileSync(join(folder, name), content);
    writeFileSync(join(folder, nameOf(1)), slot(1).subarray(0, 100));
    const rig = await new Rig({ follow: folder, keep: 30 * DAY }).start();
    await poll(rig, 2);
    expect(query(rig.db, 'SELECT * FROM inputs')).toHaveLength(2);
    for (const i of [1, 2]) add(i);
    await poll(rig, 3);
    await rig.stop();
    expect(classesIn(rig.db)).toEqual(await countsOf(0, 1));
    expect(rig.warnings).toEqual([expect.stringContaining(warning)]);
  });

  it('reads on in a file that grows after a later one was begun', async () => {
    const { folder, add } = folderWith(3);
    writeFileSync(join(folder, nameOf(1)), trace.bytes(START + 300, START + 390));
    const rig = await new Rig({ follow: folder }).start();
    await poll(rig, 3);
    appendFileSync(join(folder, nameOf(1)), trace.bytes(START + 390, START + 600));
    add(3);
    await poll(rig, 4);
    await rig.stop();
    expect(classesIn(rig.db)).toEqual(await countsOf(0, 1, 2));
  });

  const WILD_FILES = [
    ['a year ahead', stampedAt(YEAR)],
    ['40 days ahead at its end', Buffer.concat([stampedAt(560), stampedAt(40 * DAY)])],
    ['a year behind', stampedAt(-YEAR)],
  ];

  it.each(WILD_FILES)("leaves out a folder's file that is stamped %s", async (_, bytes) => {
    const { folder, add } = folderWith(2);
    const rig = new Rig({ follow: folder, keep: 30 * DAY });
    // The folder is an old trace, so the wild stamps are not in the future.
    rig.time = START + 10 * YEAR;
    await rig.start();
    await poll(rig, 2);
    writeFileSync(join(folder, `updates.${stamp(540)}`), bytes);
    add(2);
    await poll(rig, 3);
    await rig.stop();
    add(3);
    await rig.start();
    await poll(rig, 4);
    await rig.stop();
    expect([classesIn(rig.db), dropped(rig)]).toEqual([await countsOf(0, 1, 2), []]);
    expect(inShort(withoutUpdates(rig.alerts))).toEqual([OPEN, CLOSE]);
    expect(rig.warnings).toEqual([expect.stringMatching(/far from the time in its name; guessing/)]);
  });

  it.each([
    ['whose names leap with them', (seconds) => seconds],
    ['whose names are all a year early', (seconds) => seconds - YEAR],
  ])('believes files after a long silence, %s', async (_, named) => {
    const folder = tempDir();
    for (const seconds of [0, 300, 600, YEAR, YEAR + 300, YEAR + 600])
      writeFileSync(join(folder, `updates.${stamp(named(seconds))}`), stampedAt(seconds));
    const rig = new Rig({ follow: folder });
    rig.time = START + 10 * YEAR;
    await rig.start();
    await poll(rig, 5);
    expect(query(rig.db, 'SELECT end FROM spans')).toEqual([{ end: START + YEAR + 339 }]);
  });

  const month = `/rrc00/${iso(0).slice(0, 7).replace('-', '.')}/`;
  const path = (name) => `${month}${name}.gz`;
  async function archiveRig(settings) {
    const archive = await startArchive({
      [path(`bview.${stamp(0)}`)]: gzipSync(rib.bytes()),
      [path(nameOf(0))]: gzipSync(slot(0)),
    });
    const source = { collectors: ['rrc00'], mirror: archive.url, cacheDir: tempDir(), retryDelay: 0.001 };
    const rig = new Rig({ ...source, start: START, ...settings });
    rig.time = START + 400;
    return { archive, rig };
  }

  it.each(WILD_FILES)("leaves out an archive's file that is stamped %s, and reads on", async (_, bytes) => {
    const { archive, rig } = await archiveRig({ keep: 30 * DAY });
    await rig.start();
    for (const i of [2, 3]) {
      await poll(rig, i);
      archive.files[path(nameOf(1))] = gzipSync(bytes);
      archive.files[path(nameOf(i))] = gzipSync(slot(i));
    }
    await poll(rig, 4);
    await rig.pass(60);
    await rig.stop();
    expect([classesIn(rig.db), dropped(rig)]).toEqual([await countsOf(0, 2, 3), []]);
    expect(rig.warnings.filter((text) => text.includes('far from the time in its name'))).toHaveLength(1);
  });

  it("does not wait for the start that a first run's wrong clock gave", async () => {
    const { rig } = await archiveRig({ start: undefined });
    Object.assign(rig, { time: START, clockError: 40 * DAY });
    await rig.start();
    await rig.pass();
    await rig.stop();
    rig.clockError = 0;
    await rig.start();
    await rig.pass();
    await poll(rig, 2);
    expect(query(rig.db, 'SELECT start FROM spans')).toEqual([{ start: START }]);
  });

  it('polls an archive, and waits for one that is down', async () => {
    const { archive, rig } = await archiveRig();
    await rig.start();
    await poll(rig, 2);
    archive.fail(month, ...Array(100).fill(503));
    await rig.pass(60);
    await rig.until('the outage', () => rig.warnings.join().includes('503'));
    archive.fail(month);
    for (const i of [1, 2]) archive.files[path(nameOf(i))] = gzipSync(slot(i));
    await poll(rig, 4);
    await rig.stop();
    expect(inShort(withoutUpdates(rig.alerts))).toEqual([OPEN, CLOSE]);
    expect(rig.warnings.filter((text) => !text.includes('503'))).toEqual([]);
  });
});
