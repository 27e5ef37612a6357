import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dataFiles, dataPath, describeWithData, expected, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, classesIn, tempFile } from '../../support/run.js';

const T = 1600000000;
const lines = (...list) => Buffer.from(`${list.join('\n')}\n`);
const route = (prefix, path) => `192.0.2.1|64500|${prefix}|${path}|IGP|192.0.2.1|0|0||NAG||`;
const entry = (time, prefix, path = '64500 1') => `TABLE_DUMP2|${T + time}|B|${route(prefix, path)}`;
const announce = (time, prefix, path = '64500 1') => `BGP4MP|${T + time}|A|${route(prefix, path)}`;
const withdraw = (time, prefix) => `BGP4MP|${T + time}|W|192.0.2.1|64500|${prefix}`;
const state = (time, from, to) => `BGP4MP|${T + time}|STATE|192.0.2.1|64500|${from}|${to}`;

const TRACE = lines(
  entry(0, '10.0.0.0/8'),
  entry(0, '2001:db8::/32'),
  announce(10, '10.0.0.0/8'),
  announce(11, '2001:db8::/32', '64500 2'),
  announce(12, '11.0.0.0/8'),
  withdraw(13, '10.0.0.0/8'),
  state(20, 6, 1),
  state(30, 5, 6),
  announce(31, '11.0.0.0/8'),
);
const CLASSES = { duplicate: 1, dpath: 1, new: 1, withdrawal: 1, table_exchange: 1 };

test('RIB entries, updates and state changes all reach the tables; the caveat is said once', async () => {
  const { classes, warnings } = await analyzed([TRACE, lines(withdraw(99, '11.0.0.0/8'), announce(99, '11.0.0.0/8'))]);
  expect(classes).toEqual({ ...CLASSES, withdrawal: 2, flap: 1 });
  expect(warnings).toEqual([expect.stringMatching(/^bgpdump -m text leaves out/)]);
});

test('reads gzipped UTF-16 from standard input', async () => {
  const db = join(tempDir(), 'test.db');
  const input = gzipSync(Buffer.from(`\ufeff${TRACE}`.replaceAll('\n', '\r\n'), 'utf16le'));
  expect((await bgptrace(['analyze', '-', '--db', db], { input })).status).toBe(0);
  expect(classesIn(db)).toEqual(CLASSES);
});

test('a run that stopped at --end goes on from there', async () => {
  const path = tempFile(TRACE);
  const { db, classes } = await analyzed(path, { end: T + 12 });
  expect(classes).toEqual({ duplicate: 1, dpath: 1 });
  expect((await analyzed(path, { db })).classes).toEqual(CLASSES);
});

test('a bad line is stored as damage, and stops a strict run', async () => {
  const first = announce(0, '10.0.0.0/8');
  const text = lines(first, withdraw(1, '10/8'), announce(1, '10.0.0.0/8'));
  const { classes, query } = await analyzed(text);
  expect(classes).toEqual({ unknown: 1, duplicate: 1 });
  expect(query('SELECT kind, offset, detail FROM damage')).toEqual([
    { kind: 'bad_line', offset: first.length + 1, detail: expect.stringMatching(/^line 2: "10\/8" is not a prefix/) },
  ]);
  await expect(analyzed(text, { strict: true })).rejects.toThrow(/line 2: /);
});

test('the half line before a cut in the compression is not read', async () => {
  const stored = gzipSync(lines(announce(0, '10.0.0.0/24'), withdraw(1, '10.0.0.0/24')), { level: 0 });
  const { classes, query } = await analyzed(stored.subarray(0, -10));
  expect(classes).toEqual({ unknown: 1 });
  expect(query('SELECT kind FROM damage')).toEqual([{ kind: 'cut_file' }]);
});

test('text that a spreadsheet saved, or in UTF-32, is refused with the cause', async () => {
  await expect(analyzed(Buffer.from(String(TRACE).replaceAll('|', ';')))).rejects.toThrow(/must be parted by \|/);
  const utf32 = Uint32Array.from(`\ufeff${TRACE}`, (character) => character.charCodeAt(0));
  await expect(analyzed(Buffer.from(utf32.buffer))).rejects.toThrow(/UTF-32/);
});

test('a damaged dump does not make the table known', async () => {
  const text = lines(entry(0, '10.0.0.0/8'), entry(0, '11.0.0.0/88'), announce(9, '11.0.0.0/8'));
  expect((await analyzed(text)).classes).toEqual({ unknown: 1 });
});

test('a dump stamped with the times its routes were learned is reported', async () => {
  const { warnings } = await analyzed(lines(entry(9000, '10.0.0.0/8'), entry(0, '11.0.0.0/8')));
  expect(warnings.at(-1)).toMatch(/line \d: .*without bgpdump -t change/);
});

test('one wild time does not move the clock, but a real jump does', async () => {
  const spanOf = async (...times) => {
    const { query, damage } = await analyzed(lines(...times.map((time) => announce(time, '10.0.0.0/8'))));
    return [query('SELECT end - start AS length FROM spans')[0].length, damage];
  };
  expect(await spanOf(0, 1e8, 5)).toEqual([5, 1]);
  expect(await spanOf(0, 2e5, 2e5 + 5)).toEqual([2e5 + 5, 0]);
});

test('attributes that no BGP message can hold are a bad line', async () => {
  const { warnings } = await analyzed(lines(announce(0, '10.0.0.0/8', Array(17000).fill(1).join(' '))));
  expect(warnings.at(-1)).toMatch(/more than a BGP message can/);
});

test("bgpreader's interleaved dumps and updates are told apart", async () => {
  const line = (kind, time, collector, prefix) =>
    `${kind}|${T + time}|ris|${collector}|||64500|192.0.2.1|${prefix}|192.0.2.1|64500 1|1|||`;
  const text = lines(
    ...['10.0.0.0/8', '11.0.0.0/8', '12.0.0.0/8'].flatMap((prefix, i) => [
      line('R|R', i, 'rrc00', prefix),
      line('R|R', i, 'rrc01', prefix),
      line('U|A', i, 'rrc00', `2${i}.0.0.0/8`),
    ]),
    line('U|A', 100, 'rrc00', '10.0.0.0/8'),
    line('U|A', 100, 'rrc01', '10.0.0.0/8'),
    line('U|A', 100, 'rrc01', '20.0.0.0/8'),
  );
  const { classes, query } = await analyzed(text);
  expect(classes).toEqual({ new: 4, duplicate: 2 });
  expect(query('SELECT routes FROM peers ORDER BY id')).toEqual([{ routes: 6 }, { routes: 4 }]);
});

const bgpreader = (kind, time, router) =>
  `U|${kind}|${T + time}.000001|stream|bmp-01|${router}|64500|192.0.2.1|10.0.0.0/8|${kind === 'A' ? '192.0.2.1|64500|64500' : '||'}|||`;

test.each([
  ['a|203.0.113.3', 'b|203.0.113.4', ['bmp-01_a_203.0.113.3', 'bmp-01_b_203.0.113.4']],
  ['|2001:db8::3', '|2001:db8::4', ['bmp-01_2001-db8--3', 'bmp-01_2001-db8--4']],
])("bgpreader's routers %s and %s have a table each", async (first, second, names) => {
  const text = lines(...['A', 'W'].flatMap((kind, i) => [first, second].map((router) => bgpreader(kind, i, router))));
  const { classes, query } = await analyzed(text);
  expect(classes).toEqual({ unknown: 2, withdrawal: 2 });
  expect(query('SELECT name FROM collectors ORDER BY 1').map(({ name }) => name)).toEqual(names);
});

test("bgpreader's lines for records and for states of no peer are ordinary, unless a record was corrupted", async () => {
  const record = (place, status) => `U|${place}|${T}.000000|ris|rrc00|||${status}|${T}`;
  const noPeer = `U|S|${T}.000000|ris|rrc00|||0|||||||ACTIVE|OPENSENT`;
  const text = lines(record('B', 'V'), bgpreader('A', 0, '|'), record('M', 'V'), noPeer, record('E', 'V'));
  expect(await analyzed(text)).toMatchObject({ classes: { unknown: 1 }, damage: 0 });
  expect((await analyzed(lines(bgpreader('A', 0, '|'), record('M', 'R')))).damage).toBe(1);
});

test('lines that name their collectors give no warning about whose dump it is', async () => {
  const line = (kind, collector) => `${kind}|${T}|ris|${collector}|||1|192.0.2.1|10.0.0.0/8|192.0.2.1|1|1|||`;
  const { warnings } = await analyzed(lines(line('R|R', 'rrc00'), line('U|A', 'rrc01')));
  expect(warnings).toEqual([expect.stringMatching(/^bgpreader text has/)]);
});

test.each([
  ['route down connected down connected down', 1, { unknown: 1 }],
  ['connected down route', 0, { unknown: 1 }],
  ['route down connected up route', 1, { unknown: 1, table_exchange: 1 }],
  ['route down connected route down', 2, { unknown: 1, table_exchange: 1 }],
])('in RIS Live, "connected" is only TCP: %s', async (story, drops, expectedClasses) => {
  const route = { type: 'UPDATE', path: [1], announcements: [{ next_hop: '192.0.2.1', prefixes: ['10.0.0.0/8'] }] };
  const messages = story.split(' ').map((state, i) => ({
    ...{ timestamp: T + 10 * i, peer: '192.0.2.1', peer_asn: '1', host: 'rrc21.ripe.net' },
    ...(state === 'route' ? route : { type: 'RIS_PEER_STATE', state }),
  }));
  const { classes, damage, query } = await analyzed(lines(...messages.map((message) => JSON.stringify(message))));
  expect([classes, damage]).toEqual([expectedClasses, 0]);
  expect(query("SELECT * FROM session_events WHERE event = 'drop'")).toHaveLength(drops);
});

test('the library takes elements, from an array or a generator', async () => {
  const base = { timestamp: T + 0.5, peer_ip: '192.0.2.1', peer_asn: 64500, type: 'ANNOUNCE', as_path: [64500] };
  const elements = [1, 2, 1].map((path_id) => ({ ...base, prefix: { prefix: '10.0.0.0/8', path_id } }));
  async function* generate() {
    yield* elements;
    yield { ...base, prefix: 'nonsense' };
  }
  expect((await analyzed([], { elements })).classes).toEqual({ unknown: 2, duplicate: 1 });
  const { classes, damage, query } = await analyzed([], { elements: generate(), collectors: ['lab'] });
  expect([classes, damage]).toEqual([{ unknown: 2, duplicate: 1 }, 1]);
  expect(query('SELECT name FROM collectors')).toEqual([{ name: 'lab' }]);
});

describeWithData("other tools' real output", () => {
  const classesOf = async (inputs) => (await analyzed(inputs, { inferResets: false })).classes;
  const expectedOf = (inputs) => {
    const { classes } = expected().classes.find((entry) => entry.inputs === inputs);
    return Object.fromEntries(Object.entries(classes).filter(([, count]) => count > 0));
  };
  const totals = ({ withdrawal = 0, duplicate_withdrawal = 0, ...announced }) => ({
    announcements: Object.values(announced).reduce((sum, count) => sum + count, 0),
    withdrawals: withdrawal + duplicate_withdrawal,
    dpath: announced.dpath,
  });

  function bgpdump(pattern, ...flags) {
    const path = tempFile('', 'bgpdump.txt');
    for (const file of dataFiles(pattern)) {
      appendFileSync(path, execFileSync('bgpdump', ['-q', ...flags, file], { maxBuffer: 1 << 30 }));
    }
    return path;
  }

  test.each([
    ['ris-rrc04-2021/*', ['-m']],
    ['oddities/updates.20100722.2015.gz', ['-M', '-p']],
    ['oddities/updates.20100722.2015.gz', ['-m', '-l', '-u']],
  ])('%s through bgpdump %j has the totals of its MRT', async (pattern, flags) => {
    const files = pattern === 'ris-rrc04-2021/*' ? 'ris-rrc04-2021/updates*' : pattern;
    expect(totals(await classesOf(bgpdump(files, ...flags)))).toEqual(totals(expectedOf(pattern)));
  });

  test("bgpkit-parser's lines give the very classes of the MRT file", async () => {
    const classes = await classesOf(dataPath('text/bgpkit-updates.20160811.1600.txt.gz'));
    expect(classes).toEqual(expectedOf('oddities/updates.20160811.1600.gz'));
  });

  test("bgpkit's pretty-printed elements are one announcement and its withdrawal", async () => {
    const both = Buffer.concat(dataFiles('text/bgpkit-elem*').map((path) => readFileSync(path)));
    expect(await classesOf(both)).toEqual({ unknown: 1, withdrawal: 1 });
  });

  test('RIS Live gives the same with and without raw', async () => {
    const text = readFileSync(dataPath('text/ris-live-1000.jsonl'), 'utf8');
    const classes = await classesOf(Buffer.from(text));
    expect(totals(classes)).toMatchObject({ announcements: 787, withdrawals: 2394 });
    expect(await classesOf(Buffer.from(text.replaceAll('"raw":', '"ignored":')))).toEqual(classes);
  });

  test("RIS Live's other messages are read; an error and a cut line are damage", async () => {
    const { query } = await analyzed(dataPath('text/ris-live-kinds.jsonl'));
    expect(query('SELECT name FROM collectors ORDER BY 1').map(({ name }) => name)).toEqual([
      'rrc00',
      'rrc01',
      'rrc03',
    ]);
    expect(query('SELECT detail FROM damage ORDER BY offset').map(({ detail }) => detail)).toEqual([
      expect.stringMatching(/^line 3: RIS Live reported an error/),
      'line 7: the JSON object is not closed',
    ]);
  });
});
