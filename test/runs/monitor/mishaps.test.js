import { cpSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { follow, messageOf } from '../../store/support.js';
import { until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { bgptrace, start } from '../../support/run.js';
import { HIJACKED, hijack, neighbour, Rig, T, table } from './rig.js';

async function withOpenAlert() {
  const rig = await Rig.bmp();
  await (await rig.routerWith(table())).send(hijack);
  await rig.stop();
  return rig.db;
}

test('a database that was renamed without its alerts is refused, and the advice brings them back', async () => {
  const db = await withOpenAlert();
  const renamed = db.replace(/live\.db$/, 'march.db');
  for (const end of ['', '.history', '.checkpoint']) renameSync(db + end, renamed + end);
  const { settings } = new Rig({ db: renamed, bmp: '0' });
  follow(await messageOf(() => monitor({ ...settings, signal: AbortSignal.timeout(5000) })));
  const rig = await Rig.bmp({ db: renamed });
  await rig.routerWith(table(neighbour, neighbour.withdraw(HIJACKED)));
  expect(await rig.expectAlerts(1)).toEqual([`close ${HIJACKED} withdrawn`]);
});

test.each([
  ['was deleted', (db) => rmSync(`${db}.monitor`) ?? db],
  [
    'was not copied',
    (db) =>
      ['', '.history', '.checkpoint'].map((end) => cpSync(db + end, `${db}2${end}`, { recursive: true })) && `${db}2`,
  ],
])('a monitor says so if its file of alerts %s', async (_, lose) => {
  const rig = await Rig.bmp({ db: lose(await withOpenAlert()) });
  expect(rig.warnings).toEqual([expect.stringMatching(/\.monitor is missing, so the filter starts again/)]);
});

test('no analysis gets into the database of an idle monitor of files, until that is gone', async () => {
  const [folder, db, input] = [tempDir(), join(tempDir(), 'a.db'), join(tempDir(), 'a.mrt')];
  writeFileSync(input, new Trace().announce(T, { ip: '192.0.2.1', asn: 64501 }, HIJACKED, '64501').bytes());
  const { child, done } = start(['monitor', '--follow', folder, '--db', db]);
  onTestFinished(() => child.kill('SIGKILL'));
  let said = '';
  child.stderr.on('data', (text) => {
    said += text;
  });
  await until('the monitor', () => said.includes('Following'), 30);
  const analyze = () => bgptrace(['analyze', input, '--db', db]);
  expect(await analyze()).toMatchObject({ status: 1, stderr: expect.stringContaining('a monitor; stop it') });
  child.kill('SIGKILL');
  await done;
  expect((await analyze()).status).toBe(0);
});
