import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { incidents, monitor, replay } from '../../../src/index.js';
import { DAY, HOUR, INSIDE, ORIGINS, T0, VICTIM, World } from '../../features/incidents/world.js';
import { attached, newDatabase, roasCsv, rpsl } from '../../features/side/support.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { neighbour, Rig, table } from './rig.js';

const hijacked = () => new World().spread(T0 + HOUR, INSIDE, '20 666').retract(T0 + 2 * HOUR, INSIDE);
const NAMES = '666 EVIL, NL\n1000 GOOD, US\n';

async function scoresIn(db, id, ...flags) {
  const text = async (...words) => (await bgptrace([...words, '--db', db, ...flags])).stdout;
  const page = async (...words) => {
    const output = join(tempDir(), 'page.html');
    await text(...words, '--output', output);
    return readFileSync(output, 'utf8').replace(/<[^>]*>/g, ' ');
  };
  return [
    (await rowsOf(['incidents', '--db', db, ...flags]))[0].score,
    /\((\d+)\)/.exec(await text('incidents'))[1],
    /Score (\d+)/.exec(await text('incidents', id))[1],
    /\((\d+)\)/.exec(await text('report'))[1],
    /[Ss]core\D{0,9}(\d+)/.exec(await page('incidents', id, '--format', 'html'))[1],
    new RegExp(`${id}\\s+hijack\\s+(\\d+)`).exec(await page('report', 'html'))[1],
  ].map(Number);
}

test('one incident has one score in the alert, in every command and page, and in the library', async () => {
  const [plain] = await hijacked().incidents();
  const db = newDatabase();
  await attached(db, { files: [tempFile(NAMES), tempFile(roasCsv(`AS1000,${VICTIM.prefix},22`))], date: T0 });
  const folder = tempDir();
  writeFileSync(
    join(folder, 'updates.20240110.0000'),
    hijacked()
      .until(T0 + 3 * HOUR)
      .bytes(),
  );
  writeFileSync(join(folder, 'updates.20240110.0400'), '');
  const rig = new Rig({ db, follow: folder, watch: [] });
  rig.time = T0 + 5 * HOUR;
  await rig.start();
  const closed = () => rig.alerts.find(({ kind, state }) => kind === 'hijack' && state === 'close');
  while (!closed() && rig.time < T0 + 6 * HOUR) await rig.pass(60);
  const alert = await rig.until('the close', closed);
  await expect(attached(db, { remove: ['rpki'] })).rejects.toThrow(/in use by a monitor/);
  await rig.stop();

  const score = plain.score + 5 + 20;
  expect(alert).toMatchObject({ score, incident_id: plain.id, text: expect.stringContaining('AS666 EVIL') });
  expect(await incidents({ db })).toMatchObject([{ id: plain.id, score }]);
  expect(await scoresIn(db, plain.id)).toEqual(Array(6).fill(score));
  // A flag replaces the attached names, and so their countries, everywhere alike.
  expect(await scoresIn(db, plain.id, '--as-names', tempFile('666 EVIL, US\n'))).toEqual(Array(6).fill(score - 5));
  expect((await bgptrace(['history', INSIDE, '--db', db])).stdout).toContain('EVIL');
  expect((await rowsOf(['history', INSIDE, '--db', db])).map((row) => row.origin_as_name)).toContain('EVIL');
});

test('the IRR counts for less than RPKI, and only where that says nothing; old data is named', async () => {
  const world = hijacked();
  const [{ score }] = await world.incidents();
  const addedBy = async (...texts) => {
    await attached(world.db, { files: texts.map((text) => tempFile(text)), date: T0 });
    return (await world.incidents({ all: true }))[0].score - score;
  };
  expect(await addedBy(rpsl('A', [INSIDE, 1000]))).toBe(5);
  expect(await addedBy(rpsl('B', [INSIDE, 666]))).toBe(-10);
  await attached(world.db, { files: [tempFile(roasCsv(`AS1000,${VICTIM.prefix},22`), '20190101.csv')] });
  expect(await addedBy(rpsl('C', [INSIDE, 666]))).toBe(20);
  for (const command of ['incidents', 'report']) {
    const { stdout, stderr } = await bgptrace([command, '--db', world.db]);
    expect(stdout + stderr).toMatch(/is\s+from\s+2019-01-01,\s+far/);
  }
});

test('replay verifies against what is attached', async () => {
  const [first, second, third] = ORIGINS;
  const world = new World()
    .spread(T0 + HOUR, first.prefix, `30 ${first.asn}`)
    .spread(T0 + HOUR, second.prefix, `64512 ${second.asn}`)
    .spread(T0 + HOUR, third.prefix, '30 666')
    .announce(T0 + 5 * HOUR, { ip: '192.0.2.1', asn: 101 }, '13.0.0.0/8', '101 13');
  const { db } = await analyzed(world.sort());
  const target = [first, second, third].map(({ prefix }) => prefix);
  expect(() => replay({ db, target, verifier: 'irr' })).toThrow(/attach an RPSL dump/);
  const pairs = [first, second, third].map(({ prefix, asn }) => [prefix, asn]);
  await attached(db, {
    files: [tempFile(rpsl('T', ...pairs)), tempFile(roasCsv(`AS666,${third.prefix},22`))],
    date: T0,
  });
  const admitted = (verifier) => {
    const seen = replay({ db, target, verifier, view: 'verifications' }).filter(
      (row) => row.cause === 'admit' && row.result === 'passed',
    );
    return [...new Set(seen.map((row) => row.prefix))];
  };
  expect([admitted('irr'), admitted('rpki')]).toEqual([[first.prefix], [third.prefix]]);
});

test('a monitor admits a registered route, unless its path has a reserved AS', async () => {
  const db = newDatabase();
  const [good, reserved, stranger] = ['198.51.100.0/26', '198.51.100.64/26', '198.51.100.128/26'];
  await expect(monitor({ db, bmp: '0', verifier: 'irr' })).rejects.toThrow(/attach an RPSL dump/);
  await attached(db, {
    files: [tempFile(rpsl('T', [good, 3333], [reserved, 3333], [stranger, 3333]))],
    date: T0 - 999 * DAY,
  });
  const rig = await Rig.bmp({ db, verifier: 'irr' });
  const routes = [
    [good, [174, 3333]],
    [reserved, [174, 64512, 3333]],
    [stranger, [174, 666]],
  ];
  await rig.routerWith([...table(), ...routes.map((route) => neighbour.announce(...route))]);
  await rig.pass(HOUR + 1);
  expect((await rig.expectAlerts(4)).filter((alert) => alert.startsWith('close'))).toEqual([`close ${good} admitted`]);
  expect(rig.warnings.filter((warning) => warning.includes('may mislead'))).toHaveLength(1);
});
