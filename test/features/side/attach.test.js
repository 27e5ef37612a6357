import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { withDatabase } from '../../../src/store/database.js';
import { Writer } from '../../../src/store/writer.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../support/run.js';
import { HOUR, INSIDE, T0, World } from '../incidents/world.js';
import { askAt, attached, newDatabase, roasCsv, rpsl, timeOf } from './support.js';

const TEN = parsePrefix('10.0.0.0/8');
const FILES = [
  ['relationships', '# inferred clique: 1 2\n1|2|-1\n', (side) => side.relations.between(2, 1), 'customer'],
  [
    'organisations',
    '{"asn":"1","organizationId":"A"}\n{"asn":"2","organizationId":"A"}\n',
    (side) => side.organisations.areSiblings(1, 2),
    true,
  ],
  [
    'organisations',
    '# format:org_id|changed|org_name|country|source\nA||x|NL|R\n# format:aut|changed|aut_name|org_id|source\n1|||A|R\n',
    (side) => side.country(1),
    'NL',
  ],
  [
    'names',
    '1 MÜNCHEN, DE\n2 Two, US\n',
    (side) => [side.names.get(1), side.names.get(2), side.country(2)],
    ['MÜNCHEN', 'Two', 'US'],
  ],
  ['rpki', 'ASN,Prefix,Max prefix length\nAS1,10.0.0.0/8,9\n', (side) => side.rpki.originState(TEN, 1), 'valid'],
  ['rpki', roasCsv('AS1,10.0.0.0/8,8'), (side) => side.rpki.originState(TEN, 1), 'valid'],
  [
    'rpki',
    '{\n"roas":[{"asn":1,"prefix":"10.0.0.0/8"}],"aspas":[{"customer":1,"providers":[2]}]}',
    (side) => side.rpki.hasProvider(1, 2),
    true,
  ],
  ['irr', `% Terms\n\n${rpsl('T', ['10.0.0.0/8', 1])}`, (side) => side.irr.state(TEN, 1), 'match'],
];
const SAVINGS = [
  (text) => text,
  (text) => gzipSync(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'latin1'),
];
const links = (count) => Array.from({ length: count }, (_, i) => `1|${i + 2}|-1\n`).join('');

test.each(FILES)('%s is recognised, and is one attachment however it was saved', async (kind, text, ask, answer) => {
  const db = newDatabase();
  const { attachments, notices } = await attached(db, { files: SAVINGS.map((save) => tempFile(save(text), 'data')) });
  expect(attachments).toMatchObject([{ kind, date_from: 'guess' }]);
  expect(notices.map((notice) => notice.split(' ')[0])).toEqual(['Attached', 'Already', 'Already', 'Already']);
  expect(askAt(db, '2020-01-01', ask)).toEqual(answer);
});

test.each(['', '<html>', '1 apple\n2 pear\n', 'AS1,10.0.0.0/8,8,AP\n', '{"type":"ris_message"}'])(
  'a file of no known kind is refused, and makes no database: %j',
  async (text) => {
    const db = newDatabase();
    await expect(attached(db, { files: [tempFile(text)] })).rejects.toThrow(/is empty|does not look like/);
    expect(existsSync(db)).toBe(false);
  },
);

describe('dates', () => {
  test.each([
    ['# source:topology|BGP|20080101|ripe|rrc00\n', '20090101.txt', '2008-01-01T00:00:00Z', 'content'],
    ['', '20090203.as-rel.txt', '2009-02-03T00:00:00Z', 'name'],
    ['', '20250720T0931.txt', '2025-07-20T09:31:00Z', 'name'],
    ['', '20090299.txt', '2001-02-03T00:00:00Z', 'guess'],
  ])('%j in %s is from %s', async (head, name, date, from) => {
    const file = tempFile(head + links(1), name);
    utimesSync(file, timeOf('2001-02-03'), timeOf('2001-02-03'));
    const { attachments, notices } = await attached(newDatabase(), { files: [file] });
    expect(attachments).toMatchObject([{ date, date_from: from }]);
    expect(notices[0].includes('is a guess')).toBe(from === 'guess');
  });

  test('a given date corrects the one that a file had, and stays when the file is attached again', async () => {
    for (const name of ['rel.txt', '20090101.txt']) {
      const [db, files] = [newDatabase(), [tempFile(links(1), name)]];
      await attached(db, { files });
      await attached(db, { files, date: timeOf('2010-01-01') });
      expect((await attached(db, { files })).attachments).toMatchObject([
        { date: '2010-01-01T00:00:00Z', date_from: 'given' },
      ]);
    }
  });

  test('a file that changes back to an earlier content keeps each of its dates', async () => {
    const [db, file] = [newDatabase(), tempFile('')];
    for (const [day, text] of ['1|2|0\n', '1|2|-1\n', '1|2|0\n'].entries()) {
      writeFileSync(file, text);
      await attached(db, { files: [file], date: T0 + day * 24 * HOUR });
    }
    expect((await attached(db)).attachments).toHaveLength(3);
  });

  test('each instant has the nearest date, and knows when that is far off', async () => {
    const db = newDatabase();
    const texts = { 20200301: '1|2|0\n', 20200101: '1|2|-1\n', 20200501: '1|2|-1\n' };
    await attached(db, { files: Object.entries(texts).map(([day, text]) => tempFile(text, `${day}.txt`)) });
    const at = (day) => askAt(db, day, (side) => `${side.relations.between(1, 2)} ${side.isFarOff('relationships')}`);
    expect(['2018-01-01', '2020-01-31', '2020-02-01', '2021-04-01'].map(at)).toEqual([
      'provider true',
      'provider false',
      'peer false',
      'provider false',
    ]);
  });

  test('two hijacks of one trace are each judged by the RPKI set of their own time', async () => {
    const world = new World().spread(T0 + HOUR, INSIDE, '20 666').spread(T0 + 9 * HOUR, '11.0.5.0/24', '10 777');
    await world.incidents();
    await attached(world.db, { files: [tempFile(roasCsv('AS666,11.0.0.0/16,24'))], date: T0 });
    await attached(world.db, { files: [tempFile(roasCsv('AS777,11.0.0.0/16,24'))], date: T0 + 10 * HOUR });
    const reasons = async (options) =>
      (await world.incidents({ all: true, ...options })).map((row) => /rpki_\w+/.exec(row.reasons)?.[0]);
    expect(await reasons()).toEqual(['rpki_valid', 'rpki_valid']);
    expect(await reasons({ vrpFile: tempFile(roasCsv('AS1,11.0.0.0/16,24')) })).toEqual([
      'rpki_invalid',
      'rpki_invalid',
    ]);
  });
});

test('registries and address families add to each other, and a nearer dump replaces its own', async () => {
  const db = newDatabase();
  const dumps = {
    20200101: rpsl('A', ['10.0.0.0/8', 1]),
    20200102: rpsl('A', ['2001:db8::/32', 1]),
    20200103: rpsl('B', ['10.0.0.0/8', 2]),
    20200601: rpsl('A', ['10.0.0.0/8', 3]),
  };
  await attached(db, { files: Object.entries(dumps).map(([day, text]) => tempFile(text, `${day}.db`)) });
  const states = ({ irr }) => [
    ...[1, 2, 3].map((asn) => irr.state(TEN, asn)),
    irr.state(parsePrefix('2001:db8::/32'), 1),
  ];
  expect(askAt(db, '2020-01-01', states)).toEqual(['match', 'match', 'conflict', 'match']);
  expect(askAt(db, '2020-07-01', states)).toEqual(['conflict', 'match', 'match', 'match']);
});

test("the trust anchors of one day in a copy of RIPE's archive are one set, and a bad one is named", async () => {
  const [db, root] = [newDatabase(), tempDir()];
  const files = ['arin', 'ripencc'].map((anchor, i) => {
    const file = join(root, `${anchor}.tal/2020/03/04/roas.csv`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, roasCsv(`AS${i + 1},10.0.0.0/8,8`));
    return file;
  });
  expect((await attached(db, { files })).attachments).toMatchObject([{ records: 2, date: '2020-03-04T00:00:00Z' }]);
  writeFileSync(files[1], roasCsv('AS1,10.0.0.0/8,7'));
  await expect(attached(db, { files })).rejects.toThrow(`${files[1]}, line 2`);
});

test('a cut file is refused, and the last good one stays', async () => {
  const db = newDatabase();
  const { attachments } = await attached(db, { files: [tempFile(links(1000), '20200101.txt')] });
  const refused = (content, name, options) =>
    expect(attached(db, { files: [tempFile(content, name)], ...options })).rejects;
  await refused(gzipSync(links(1001)).subarray(0, 500), '20200201.gz', { remove: ['relationships'] }).toThrow(
    /cannot read/,
  );
  await refused(`${links(1000)}1|2|`, '20200201.txt').toThrow(/line 1001/);
  await refused(links(900).trim(), '20200201.txt').toThrow(/ends inside a line/);
  await refused(links(900), '20200101.txt').toThrow(`add --remove ${attachments[0].id}`);
  expect((await attached(db)).attachments).toEqual(attachments);
  const smaller = await attached(db, { files: [tempFile(links(900), '20200101.txt')], remove: [attachments[0].id] });
  expect(smaller.attachments).toMatchObject([{ records: 900 }]);
  expect((await attached(db, { files: [tempFile(links(9), '20200201.txt')] })).warnings.join()).toMatch(
    /check that it is whole/,
  );
});

test('what is removed leaves no trace in the file, and a wrong name removes nothing', async () => {
  const db = newDatabase();
  const names = Array.from({ length: 2000 }, (_, i) => `${i} LICENSED, NL\n`).join('');
  await attached(db, { files: [tempFile(names), tempFile(links(1))] });
  await expect(attached(db, { remove: ['names', 'nothing'] })).rejects.toThrow(/no attachment "nothing"/);
  expect(readFileSync(db).includes('LICENSED')).toBe(true);
  expect((await attached(db, { remove: ['names'] })).attachments).toMatchObject([{ kind: 'relationships' }]);
  expect(readFileSync(db).includes('LICENSED')).toBe(false);
});

test('a damaged attachment is named', async () => {
  const db = newDatabase();
  await attached(db, { files: [tempFile(links(5))] });
  withDatabase(db, 'write', (open) => open.exec('UPDATE attachments SET content = substr(content, 1, 30)'));
  expect(() => askAt(db, '2020-01-01', (side) => side.relations)).toThrow(/the attachment \w+ of .* is damaged/);
});

test('attach cannot slip in while a run has let go of its lock to commit', async () => {
  const { db } = await analyzed(new World().until(T0 + 1));
  const writer = new Writer(db, () => {});
  try {
    writer.db.exec('COMMIT');
    const { status, stderr } = await bgptrace(['attach', tempFile(links(1)), '--db', db]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining('is in use by another bgptrace, and nothing was changed'),
    ]);
    expect((await bgptrace(['attach', '--list', '--db', db])).stdout).toContain('Nothing is attached');
    writer.db.exec('BEGIN IMMEDIATE');
    writer.commit();
  } finally {
    writer.close();
  }
  expect((await attached(db, { files: [tempFile(links(1))] })).attachments).toHaveLength(1);
});

test('shards that were attached to before their analysis merge with each attachment once', async () => {
  const [shared, own] = [tempFile(links(3), '20240101.txt'), tempFile('1 ONE, NL\n')];
  const shards = { a: [shared], b: [shared, own] };
  const inputs = [];
  for (const [name, files] of Object.entries(shards)) {
    const db = newDatabase();
    await attached(db, { files });
    inputs.push((await analyzed(new World().until(T0 + 1), { db, collectors: [name] })).db);
  }
  const merged = newDatabase();
  mergeDatabases(merged, inputs);
  expect((await attached(merged)).attachments).toEqual((await attached(inputs[1])).attachments);
  expect(askAt(merged, '2024-01-01', (side) => side.relations.between(1, 4))).toBe('provider');
});

test('the command takes a kind, and tells of objects that it left out', async () => {
  const db = newDatabase();
  const run = (input, ...more) => bgptrace(['attach', tempFile(input), '--db', db, ...more]);
  expect(await run('1 One\n', '--kind', 'names')).toMatchObject({ status: 0, stdout: '' });
  const { status, stderr } = await run(rpsl('T', ['10.0.0.0/7', 1], ['11.0.0.0/7', 1]));
  expect([status, stderr]).toEqual([3, expect.stringMatching(/line 5: .* left out 1 route object/)]);
  expect((await bgptrace(['attach', '--db', db])).status).toBe(2);
});

test.each([
  ['names', '1 ONE, NL\n2 TWO, NL\n3 THR'],
  ['RPSL', 'route: 10.0.0.0/8\norigin: AS1\nsource: X\n\naut-num: AS1\nremarks: cu'],
])('%s that ends inside a line gets a warning', async (_, text) => {
  const { status, stderr } = await bgptrace(['attach', tempFile(text, '20240301.txt'), '--db', newDatabase()]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('ends inside a line')]);
});

test('a file is refused if --kind names another kind than it plainly is', async () => {
  const file = tempFile('ASN,IP Prefix,Max Length\nAS1,10.0.0.0/8,8,ripe\n', 'v.csv');
  const { status, stderr } = await bgptrace(['attach', file, '--kind', 'names', '--db', newDatabase()]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('holds rpki, and not names')]);
});
