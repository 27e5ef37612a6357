import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { dataFiles, describeWithData } from '../../support/data.js';
import { analyzed, BIN, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';

const T = 1_600_000_020;
const A = { ip: '192.0.2.1', asn: 1 };
const B = { ip: '2001:db8::2', asn: 2 };
const shell = (script, ...args) => promisify(execFile)('bash', ['-o', 'pipefail', '-c', script, 'bash', ...args]);

const FILE = tempFile(
  new Trace()
    .rib(T, [
      [A, '10.0.0.0/8', '1 7'],
      [B, '2001:db8::/32', '2 17'],
    ])
    .announce(T + 10, A, ['10.1.0.0/16', '10.2.0.0/16'], {
      path: '1 174 8',
      med: 0,
      communities: ['174:21', '65535:65281'],
    })
    .withdraw(T + 20.5, A, '10.1.0.0/16')
    .drop(T + 30, B),
);

describe('dump', () => {
  test.each([
    ['--peer-asn 2', '2001:db8::/32 state'],
    ['-6', '2001:db8::/32'],
    ['--prefix 10.1.0.0/16', '10.1.0.0/16 10.1.0.0/16'],
    ['--prefix 10.2.3.0/24 --include-super', '10.0.0.0/8 10.2.0.0/16'],
    ['--origin-asn 7,17', '10.0.0.0/8 2001:db8::/32'],
    ['--as-path _7$', '10.0.0.0/8'],
    ['--as-path ^2_,_17{1,2}4_ --limit 2', '2001:db8::/32 10.1.0.0/16'],
    ['--community NO_EXPORT --prefix 10.2.0.0/16', '10.2.0.0/16'],
    ['--community 174:*,1:2:3', '10.1.0.0/16 10.2.0.0/16'],
    [`--start ${T + 20} --end ${T + 30}`, '10.1.0.0/16'],
  ])('%s', async (flags, prefixes) => {
    expect((await rowsOf(['dump', FILE, ...flags.split(' ')])).map((row) => row.prefix ?? row.type).join(' ')).toBe(
      prefixes,
    );
  });

  test('rows tell an absent MED from 0, and keep microseconds', async () => {
    const rows = await rowsOf(['dump', FILE, '--classify']);
    expect([rows[0], rows[2], rows[4], rows[5]]).toMatchObject([
      { type: 'rib', med: null, class: null },
      { type: 'announce', med: 0, as_path: '1 174 8', origin_asn: 8, class: 'new' },
      { type: 'withdraw', time: '2020-09-13T12:27:20.500000Z', class: 'withdrawal' },
      { type: 'state', old_state: 6, new_state: 1 },
    ]);
  });

  test('--classify adds a last column, and filters do not change the classes', async () => {
    const { stdout } = await bgptrace(['dump', FILE, '--classify', '--start', `${T + 10}`, '--prefix', '10.1.0.0/16']);
    expect(stdout.split('\n')).toEqual([
      'BGP4MP|1600000030|A|192.0.2.1|1|10.1.0.0/16|1 174 8|IGP|192.0.2.1|0|0|174:21 no-export|NAG||new',
      'BGP4MP_ET|1600000040.500000|W|192.0.2.1|1|10.1.0.0/16|withdrawal',
      '',
    ]);
  });

  test('--classify gives the classes of the reports, inferred transfers included, in the order of the records', async () => {
    const [plain, classified] = await Promise.all(
      [[], ['--classify']].map((flags) => rowsOf(['dump', 'fixtures/demo', ...flags])),
    );
    expect(classified.map(({ class: _, ...row }) => JSON.stringify(row)).join()).toBe(
      plain.map((row) => JSON.stringify(row)).join(),
    );
    const counts = {};
    for (const row of classified.filter((one) => one.class)) counts[row.class] = (counts[row.class] ?? 0) + 1;
    expect(counts).toEqual((await analyzed('fixtures/demo')).classes);
  });

  test('ends quietly when its reader does', async () => {
    const { stdout, stderr } = await shell('node "$1" dump fixtures/demo | head -1', BIN);
    expect([stdout.split('\n').length, stderr]).toEqual([2, '']);
  });
});

describe('rib', () => {
  test.each([
    [0, '10.0.0.0/8 2001:db8::/32'],
    [10, '10.0.0.0/8 10.1.0.0/16 10.2.0.0/16 2001:db8::/32'],
    [29, '10.0.0.0/8 10.2.0.0/16 2001:db8::/32'],
    [30, '10.0.0.0/8 10.2.0.0/16'],
  ])('after %i s', async (seconds, prefixes) => {
    expect((await rowsOf(['rib', FILE, '--at', `${T + seconds}`])).map(({ prefix }) => prefix).join(' ')).toBe(
      prefixes,
    );
  });

  test('takes the filters, and prints as bgpdump does', async () => {
    const { stdout } = await bgptrace(['rib', FILE, '--at', `${T + 25}`, '--as-path', '_174_']);
    expect(stdout).toBe(
      'TABLE_DUMP2|1600000045|B|192.0.2.1|1|10.2.0.0/16|1 174 8|IGP|192.0.2.1|0|0|174:21 no-export|NAG||\n',
    );
  });

  test('before the first record is an error, not an empty table', async () => {
    expect(await bgptrace(['rib', FILE, '--at', `${T - 1}`])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no record'),
    });
  });

  test('rolled forward from one dump equals the next, but for the withdrawal that was lost', async () => {
    const [first, second, updates] = readdirSync('fixtures/demo').map((name) => `fixtures/demo/${name}`);
    const lines = async (...inputs) =>
      (await bgptrace(['rib', ...inputs, '--at', '2024-03-05T06:00'])).stdout.split('\n');
    const [rolled, dumped] = [await lines(first, updates), new Set(await lines(second))];
    expect([rolled.length - dumped.size, rolled.filter((line) => !dumped.has(line))]).toEqual([
      1,
      [expect.stringContaining('2001:db8:78::/48')],
    ]);
  });
});

describeWithData('dump beside bgpdump -m', () => {
  const differences = (files) =>
    shell(
      'bin=$1; shift; diff <(for f; do bgpdump -m "$f" 2>/dev/null; done) <(node "$bin" dump "$@" 2>/dev/null) | head -6 || true',
      BIN,
      ...files,
    );
  const sets = [
    'ris-rrc04-2021/*',
    'ribs/bview*',
    'ribs/jinx*',
    'oddities/updates.et*',
    'oddities/updates.long*',
    'oddities/bview.large*',
    'daemons/bird-mrtdump_bgp',
  ];

  test
    .runIf(hasTool('bgpdump'))
    .each(
      [...sets.map(dataFiles), ...dataFiles('oddities/updates.2*').map((file) => [file])].map((files) => [
        files[0],
        files,
      ]),
    )('prints the same bytes for %s', async (_, files) => {
    expect((await bgptrace(['dump', ...files, '--limit', '1'])).stdout).toMatch(/^(BGP4MP|TABLE_DUMP)/);
    expect((await differences(files)).stdout).toBe('');
  });
});
