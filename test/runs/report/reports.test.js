import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { demoFiles } from '../../../fixtures/make-demo.js';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { formatTime, parseTime } from '../../../src/base/time.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';

const T = parseTime('2021-01-06');
const A = { ip: '192.0.2.1', asn: 65546 };
const B = { ip: '2001:db8::2', asn: 2 };
let db;

beforeAll(async () => {
  const first = new Trace()
    .announce(T, A, ['10.0.0.0/8', '10.1.0.0/16'], '1 7')
    .announce(T + 60, B, '2001:db8::/32', '2 8');
  first.announce(T + 70, B, '10.1.0.0/16', '2 8').withdraw(T + 200, A, ['10.1.0.0/16', '10.9.0.0/16']);
  ({ db } = await analyzed([first, new Trace().announce(T + 7200, A, '10.1.0.0/16', '1 7')]));
});

test.each([
  ['summary', 7],
  ['summary -6', 1],
  ['summary --peer-asn 1.10', 5],
  ['summary --peer-ip 2001:DB8:0::2,192.0.2.9 -4', 1],
  ['peers --peer-asn AS2 --peer-asn 65546', 7],
  ['peers --start 2021-01-06T00:01 --duration 2m', 2],
  ['timeline --end 2021-01-06T00:01', 2],
  ['prefixes --prefix 10.0.0.0/8', 1],
  ['prefixes --prefix 10.0.0.0/8 --include-sub', 6],
  ['prefixes --prefix 10.1.2.3 --include-super', 5],
  ['prefixes --prefix 10.1.2.3', 5],
  ['prefixes --prefix 10.1.2.3/32', 0],
  ['prefixes --prefix 10.2.0.1,2001:db8::/32,10.9.1.0/24', 2],
  ['PREFIXES --collector LOCAL --origin-asn as8', 2],
  ['prefixes --origin-asn 8 -4', 1],
  ['prefixes --limit 1', 4],
  ['origins --origin-asn 7', 4],
  ['origins --limit 3', 7],
])('report %s has %i updates', async (command, updates) => {
  const rows = await rowsOf(['report', ...command.split(' '), '--db', db]);
  expect(rows.reduce((sum, row) => sum + (row.updates ?? row.count), 0)).toBe(updates);
});

test.each([
  ['sessions --origin-asn 2', 'does not take --origin-asn'],
  ['pacing --start 2021-01-06T00:30', 'bins of 1h'],
  ['timeline --bin 0', 'whole seconds'],
  ['peers --by peer', 'does not take --by'],
  ['timeline --by pear', 'did you mean peer?'],
  ['prefixs', 'did you mean prefixes?'],
  ['peers --sort updats', 'did you mean updates?'],
  ['peers --sort updates:up', 'choose from asc, desc'],
  ['peers --fields colour', 'no column "colour"'],
  ['peers --format parquet', 'needs --output'],
  ['peers --peer-ip 1.2.3', '--peer-ip: "1.2.3"'],
  ['nonsense', 'no report "nonsense"'],
  ['--format xml', 'xml'],
])('report %s is wrong usage', async (command, cause) => {
  const { status, stdout, stderr } = await bgptrace(['report', ...command.split(' '), '--db', db]);
  expect([status, stdout, stderr.trim().split('\n')]).toEqual([2, '', [expect.stringContaining(cause)]]);
});

test('the summary has a row for each class, zeros included', () => {
  const rows = report('summary', { db });
  expect([rows.length, rows[0], rows[2]]).toEqual([
    10,
    { class: 'table_exchange', count: 0, share: 0 },
    { class: 'flap', count: 1, share: 1 / 7 },
  ]);
});

test('a timeline has zeros for quiet time, nothing for a gap, and weeks from Monday', () => {
  expect(report('timeline', { db, bin: 60 }).map(({ updates }) => updates)).toEqual([2, 2, 0, 2, 1]);
  expect(report('gaps', { db })).toMatchObject([{ start: formatTime(T + 200), seconds: 7000 }]);
  expect(report('timeline', { db, bin: 604_800 })).toMatchObject([{ time: '2021-01-04T00:00:00Z', updates: 7 }]);
});

test('the terminal summary says how to get rid of unknowns, and has no colour in a pipe', async () => {
  const { stdout } = await bgptrace(['report', '--db', db], {
    env: { ...process.env, NO_COLOR: '', FORCE_COLOR: undefined },
  });
  expect(stdout).toMatch(/7 updates from 2 peers.*unknown for want of a starting table.*1 gap/s);
  expect(stdout).not.toContain('\x1b');
});

test('the bundled trace is what its script makes', () => {
  const made = demoFiles();
  expect(readdirSync('fixtures/demo').sort()).toEqual(Object.keys(made).sort());
  for (const [name, bytes] of Object.entries(made))
    expect(gunzipSync(readFileSync(`fixtures/demo/${name}`)).equals(bytes)).toBe(true);
});

test.each([
  ['peers --start 2022-01-01 -4', 'outside the database, which covers 2021-01-06 00:00:00 to 2021-01-06 02:00:00 UTC'],
  ['timeline --start 2021-01-06T01:00 --duration 10m', 'falls in a gap'],
  ['peers --peer-asn 65547', 'no peer in AS65547; did you mean AS65546?'],
  ['prefixes --prefix 10.0.0.0/12', '--include-sub adds 2 more-specifics that did: 10.1.0.0/16 and 10.9.0.0/16'],
  ['origins --prefix 10.1.2.0/24', '--include-super adds 2 less-specifics'],
  ['prefixes --origin-asn 99', 'No route from AS99'],
])('report %s says why it is empty', async (command, reason) => {
  const { status, stdout, stderr } = await bgptrace(['report', ...command.split(' '), '--db', db, '--format', 'json']);
  expect([status, stdout, stderr]).toEqual([0, '[]\n', expect.stringContaining(reason)]);
});

test('a timeline by peer has a row for each peer and bin, and adds up to the whole', () => {
  const rows = report('timeline', { db, bin: 60, by: 'peer' });
  const of = (asn) => rows.filter((row) => row.peer_asn === asn).map((row) => row.updates);
  expect([of(A.asn), of(B.asn)]).toEqual([
    [2, 0, 0, 2, 1],
    [0, 2, 0, 0, 0],
  ]);
  const whole = report('timeline', { db, bin: 60 });
  expect(report('timeline', { db, bin: 60, by: 'collector' })).toEqual(
    whole.map((row) => ({ ...row, collector: 'local' })),
  );
});

test('the library takes one value or an array', () => {
  const rows = report('peers', { db, peerAsn: 2, collector: 'local', peerIp: '2001:DB8::2' });
  expect(rows).toHaveLength(1);
  expect(report('peers', { db, peerAsn: [2], collector: ['local'] })).toEqual(rows);
});

test('the summary leads with the incidents, and its advice on unknown updates works', async () => {
  const [rib, , updates] = readdirSync('fixtures/demo').map((name) => `fixtures/demo/${name}`);
  const summaryOf = async (...inputs) => (await bgptrace(['report', '--db', (await analyzed(inputs)).db])).stdout;
  expect(await summaryOf(updates)).toMatch(/analyze\sthe\ssame\sfiles\sagain\sinto\sa\snew\s--db/);
  const advised = await summaryOf(rib, updates);
  expect(advised).not.toContain('for want of');
  expect(advised).toMatch(/possible incidents.*Possible hijack.*table_exchange/s);
});
