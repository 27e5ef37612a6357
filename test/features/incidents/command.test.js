import { beforeAll, expect, test } from 'vitest';
import { INCIDENT_COLUMNS } from '../../../src/features/incidents/columns.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';
import { HOUR, T0, World } from './world.js';

let db;
beforeAll(async () => {
  ({ db } = await analyzed('fixtures/demo'));
}, 60_000);

test('the bundled trace shows a leak, a hijack and an outage, each with a command that proves it', async () => {
  const rows = await rowsOf(['incidents', '--db', db]);
  expect(rows.map((row) => [row.kind, row.suspect_asn, row.prefixes])).toEqual([
    ['leak', 64620, 367],
    ['hijack', 64666, 1],
    ['outage', null, 14],
  ]);
  expect(Object.keys(rows[0])).toEqual(Object.keys(INCIDENT_COLUMNS));
  for (const row of rows) {
    const { stdout } = await bgptrace(['incidents', row.id.toUpperCase(), '--db', db]);
    const points = [...stdout.matchAll(/^ +([+-]\d+) {2}\w+:/gm)].map(([, value]) => Number(value));
    expect(points.reduce((sum, value) => sum + value, 0)).toBe(row.score);
    const proof = stdout.slice(stdout.indexOf('bgptrace history')).replaceAll('\\\n', '').trim().split(/\s+/);
    const shown = await bgptrace(proof.slice(1));
    expect(shown.stdout, shown.stderr).toContain(String(row.suspect_asn ?? row.victim_asns));
  }
}, 60_000);

test("a spike names the link that gained the leak's routes", async () => {
  const spikes = await rowsOf(['report', 'spikes', '--db', db, '--start', '2024-03-05T05:25', '--duration', '5m']);
  expect(spikes.map((row) => row.gained_routes >= 367 && [row.gained_from_asn, row.gained_to_asn])).toEqual(
    Array(3).fill([64511, 64620]),
  );
});

test('an empty answer says what was looked for and what the data lacks', async () => {
  const quiet = await analyzed(new World(null).until(T0).until(T0 + HOUR));
  const { stdout, stderr } = await bgptrace(['incidents', '--db', quiet.db]);
  expect(stdout.replaceAll('\n', ' ')).toMatch(/No incident was found.*looked for.*no RIB dump/);
  expect(stderr).toBe('');
});

test('an unknown id is refused', async () => {
  expect(await bgptrace(['incidents', 'h0', '--db', db])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no incident "h0"'),
  });
});
