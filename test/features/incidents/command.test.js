import { execFileSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { INCIDENT_COLUMNS } from '../../../src/features/incidents/columns.js';
import { withDatabase } from '../../../src/store/database.js';
import { analyzed, BIN, bgptrace, rowsOf } from '../../support/run.js';
import { HOUR, INSIDE, T0, World } from './world.js';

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

const hijacked = () => new World().spread(T0 + 2 * HOUR, INSIDE, '20 666').until(T0 + 3 * HOUR);

test('a question about time whose findings were dropped says so, and another does not', async () => {
  const own = await analyzed(hijacked());
  withDatabase(own.db, 'write', (open) =>
    open.exec(`INSERT INTO dropped_findings VALUES (1, ${T0}, ${T0 + HOUR - 1})`),
  );
  const warningsOf = async (options) => {
    const warnings = [];
    await incidents({ db: own.db, ...options, onWarning: (message) => warnings.push(message) });
    return warnings;
  };
  const sentence = /Findings from before 2024-01-10 01:00:00 were dropped/;
  expect(await warningsOf({})).toEqual([expect.stringMatching(sentence)]);
  expect(await warningsOf({ start: T0 + HOUR - 1 })).toHaveLength(1);
  expect(await warningsOf({ start: T0 + HOUR })).toEqual([]);
  expect(await warningsOf({ id: (await incidents({ db: own.db }))[0].id })).toEqual([]);
  await expect(incidents({ db: own.db, id: 'h0000000' })).rejects.toThrow(sentence);
});

test('an incident is shown in full without a history, with the reason for having no routes', async () => {
  const world = hijacked();
  const [{ id }] = await world.incidents();
  const { status, stdout } = await bgptrace(['incidents', id, '--db', world.db]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/new_origin.*--no-history/s);
});

test('names of ASes are read once, so they may come from a pipe', () => {
  const script = '"$0" "$1" incidents --db "$2" --format csv --as-names <(echo "64666 EVIL, US")';
  expect(execFileSync('bash', ['-c', script, process.execPath, BIN, db], { encoding: 'utf8' })).toMatch(/,EVIL,$/m);
});
