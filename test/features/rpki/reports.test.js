import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { attach, report } from '../../../src/index.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';

const T = Date.UTC(2024, 0, 10) / 1000;
const DAY = 86_400;
const [A, B] = [1, 2].map((n) => ({ ip: `192.0.2.${n}`, asn: 100 + n }));

function rpkiFile(vrps, aspas = {}, time = T) {
  const roas = vrps.map(([prefix, maxLength, asn]) => ({ prefix, maxLength, asn }));
  const list = Object.entries(aspas).map(([customer, providers]) => ({ customer, providers }));
  return tempFile(JSON.stringify({ metadata: { buildtime: new Date(time * 1000) }, roas, aspas: list }), 'vrps.json');
}
const cells = (rows, ...names) => rows.map((row) => names.map((name) => `${row[name]}`).join(' '));

describe('report rpki', () => {
  const VRPS = [
    ['10.0.0.0/16', 20, 7],
    ['10.0.0.0/8', 8, 9],
    ['2001:db8::/32', 32, 7],
  ];
  const trace = new Trace()
    .announce(T, A, ['10.0.0.0/16', '10.0.1.0/24', '11.0.0.0/8'], '101 7')
    .announce(T, A, '2001:db8::/32', '101 7')
    .announce(T, A, '10.0.16.0/20', '101 7 {7}')
    .announce(T, A, '10.9.0.0/16', '')
    .announce(T, B, ['10.0.0.0/16', '10.0.16.0/20'], '102 {5,6} 7')
    .announce(T + 10, B, '10.0.1.0/24', '102 8')
    .withdraw(T + 9 * DAY, B, '10.0.1.0/24');
  let options;
  beforeAll(async () => {
    options = { db: (await analyzed(trace)).db, vrpFile: rpkiFile(VRPS), at: T + 10 };
  });

  test('gives each live prefix and origin its state, the invalid ones first', () => {
    expect(cells(report('rpki', options), 'prefix', 'origin_asn', 'state', 'irr', 'peers', 'vrps')).toEqual([
      '10.0.1.0/24 8 invalid_origin null 1 AS7:10.0.0.0/16-20 AS9:10.0.0.0/8-8',
      '10.0.16.0/20 null invalid_origin null 1 AS7:10.0.0.0/16-20 AS9:10.0.0.0/8-8',
      '10.9.0.0/16 101 invalid_origin null 1 AS9:10.0.0.0/8-8',
      '10.0.1.0/24 7 invalid_length null 1 AS7:10.0.0.0/16-20',
      '11.0.0.0/8 7 not_found null 1 ',
      '10.0.0.0/16 7 valid null 2 ',
      '10.0.16.0/20 7 valid null 1 ',
      '2001:db8::/32 7 valid null 1 ',
    ]);
    expect(cells(report('rpki', { ...options, by: 'state', state: 'invalid' }), 'state', 'pairs', 'share')).toEqual([
      'invalid_origin 3 0.375',
      'invalid_length 1 0.125',
    ]);
  });

  test.each([
    [{ originAsn: 7, state: 'invalid' }, ['10.0.16.0/20 null', '10.0.1.0/24 7']],
    [{ originAsn: [101, 8] }, ['10.0.1.0/24 8', '10.9.0.0/16 101']],
    [{ peerAsn: 102, at: T + 9 }, ['10.0.0.0/16 7', '10.0.16.0/20 7']],
    [{ prefix: '10.0.1.0/24', at: undefined }, ['10.0.1.0/24 7']],
    [{ state: ['valid', 'invalid_length'], limit: 2 }, ['10.0.1.0/24 7', '10.0.0.0/16 7']],
    [{ ipVersion: 6 }, ['2001:db8::/32 7']],
  ])('with %j', (more, expected) => {
    expect(cells(report('rpki', { ...options, ...more }), 'prefix', 'origin_asn')).toEqual(expected);
  });

  test('uses the attached set that is nearest, and the IRR; a file overrides it, and a distant one gets a warning', async () => {
    const { db } = await analyzed(trace);
    const ask = ['report', 'rpki', '--db', db, '--prefix', '10.0.0.0/16,11.0.0.0/8'];
    expect(await bgptrace(ask)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no RPKI data; run `bgptrace attach/),
    });
    const irr = tempFile(
      'route: 10.0.0.0/16\norigin: AS7\nsource: X\n\nroute: 11.0.0.0/8\norigin: AS8\nsource: X\n',
      'x.db.20240110',
    );
    await attach({ db, files: [options.vrpFile, rpkiFile([['11.0.0.0/8', 8, 7]], {}, T + 8 * DAY), irr] });
    const states = async (...more) => cells(await rowsOf([...ask, ...more]), 'prefix', 'state', 'irr').sort();
    expect(await states('--at', `${T + DAY}`)).toEqual(['10.0.0.0/16 valid match', '11.0.0.0/8 not_found conflict']);
    expect(await states()).toEqual(['10.0.0.0/16 not_found match', '11.0.0.0/8 valid conflict']);
    const old = await bgptrace([
      ...ask,
      '--vrp-file',
      rpkiFile(VRPS, {}, T - 99 * DAY),
      '--state',
      'valid',
      '--format',
      'csv',
    ]);
    expect([old.stdout, old.stderr]).toEqual([
      expect.stringContaining('10.0.0.0/16,7,valid'),
      expect.stringContaining('may mislead'),
    ]);
  });

  test('refuses a state that does not exist, and another report refuses its options', () => {
    expect(() => report('rpki', { ...options, state: 'unknown' })).toThrow('there is no state "unknown"');
    expect(() => report('tables', options)).toThrow('does not take --vrp-file');
    expect(() => report('aspa', options)).toThrow('has no ASPAs');
  });
});

test('report aspa names the links around a leak, and by default takes a peer for a provider', async () => {
  const trace = new Trace()
    .announce(T, A, ['10.0.0.0/16', '10.1.0.0/16'], '101 2 666 666 1 7')
    .announce(T, B, '10.0.0.0/16', '102 2 666 1 7')
    .announce(T, B, '10.2.0.0/16', '102 2 1 7')
    .announce(T, B, '10.3.0.0/16', '102 2 666 1 {7,8}');
  const options = {
    db: (await analyzed(trace)).db,
    vrpFile: rpkiFile([['10.0.0.0/8', 8, 7]], { 1: [0], 2: [0], 7: [1] }),
  };
  const leak = {
    asn: 1,
    neighbour_asn: 666,
    second_asn: 2,
    second_neighbour_asn: 666,
    routes: 3,
    prefixes: 2,
    peers: 2,
  };
  expect(report('aspa', options)).toEqual([{ ...leak, prefix: '10.0.0.0/16', as_path: '101 2 666 666 1 7' }]);
  const upstream = report('aspa', { ...options, procedure: 'upstream', prefix: '10.2.0.0/16' });
  expect(cells(upstream, 'asn', 'neighbour_asn', 'second_asn')).toEqual(['2 102 null']);
});

describeWithData('the full set of 2025', () => {
  const vrpFile = () => dataPath('side/20250720T0931.rpki-client.json.bz2');
  const run = (program, ...args) => `${execFileSync(program, args, { maxBuffer: 1 << 28, stdio: 'pipe' })}`;

  /** A prefix as its family and its bits, in text. */
  function bitsOf(prefix) {
    const [address, length] = prefix.split('/');
    const [head, tail = []] = address.split('::').map((half) => half.split(/[.:]/).filter(Boolean));
    const [parts, width, base] = address.includes(':') ? [8, 16, 16] : [4, 8, 10];
    const numbers = [...head, ...Array(parts - head.length - tail.length).fill('0'), ...tail];
    return (
      parts +
      numbers
        .map((part) => Number.parseInt(part, base).toString(2).padStart(width, '0'))
        .join('')
        .slice(0, length)
    );
  }

  function plainState(roas, bits, origin) {
    const covering = [...bits].flatMap((_, i) => roas.get(bits.slice(0, i + 1)) ?? []);
    const own = covering.filter(({ asn }) => asn !== 0 && asn === origin);
    if (own.length > 0) return own.some(({ maxLength }) => maxLength >= bits.length - 1) ? 'valid' : 'invalid_length';
    return covering.length > 0 ? 'invalid_origin' : 'not_found';
  }

  /** For each prefix and origin, the peers that have it after the last of bgpdump's lines. */
  function plainTable(input) {
    const tables = new Map();
    for (const line of run('bgpdump', '-m', input).trim().split('\n')) {
      const [, , kind, ip, asn, prefix, path] = line.split('|');
      const table = tables.get(ip) ?? tables.set(ip, new Map()).get(ip);
      if (kind === 'STATE') table.clear();
      else if (kind === 'W') table.delete(bitsOf(prefix));
      else table.set(bitsOf(prefix), path.endsWith('}') ? null : Number(path.split(' ').at(-1) || asn));
    }
    const peers = new Map();
    for (const table of tables.values())
      for (const pair of table) peers.set(`${pair}`, [...pair, (peers.get(`${pair}`)?.[2] ?? 0) + 1]);
    return [...peers.values()];
  }

  test.runIf(hasTool('bgpdump'))(
    'gives every route the state that a plain check of its line in bgpdump gives',
    async () => {
      const roas = new Map();
      for (const roa of JSON.parse(run('bzcat', vrpFile())).roas) {
        const bits = bitsOf(roa.prefix);
        roas.set(bits, [...(roas.get(bits) ?? []), roa]);
      }
      for (const input of ['ribs/jinx.rib.20140530.2200.bz2', 'oddities/updates.20260222.1530.bz2'].map(dataPath)) {
        const { db } = await analyzed(input, { inferResets: false });
        const rows = report('rpki', { db, vrpFile: vrpFile() });
        const ours = new Set(rows.map((row) => `${bitsOf(row.prefix)} ${row.origin_asn} ${row.state} ${row.peers}`));
        const plain = plainTable(input).map(
          ([bits, origin, peers]) => `${bits} ${origin} ${plainState(roas, bits, origin)} ${peers}`,
        );
        expect([plain.filter((line) => !ours.has(line)).slice(0, 5), rows.length]).toEqual([[], plain.length]);
        expect(new Set(rows.map(({ state }) => state)).size).toBe(4);
      }
    },
  );
});
