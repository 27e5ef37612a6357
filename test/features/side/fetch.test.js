import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withDatabase } from '../../../src/store/database.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace } from '../../support/run.js';
import { DAY, HOUR, T0, World } from '../incidents/world.js';
import { askAt, attached, newDatabase, timeOf } from './support.js';

const RELATIONSHIPS = '/datasets/as-relationships/serial-1/';
const ORGANISATIONS = '/datasets/as-organizations/';
const ANCHORS = ['afrinic', 'apnic', 'arin', 'lacnic', 'ripencc'];
const packed = (program, input) => execFileSync(program, { input });
const roas = (asn) =>
  `URI,ASN,IP Prefix,Max Length,Not Before,Not After\nrsync://x/a.roa,AS${asn},10.0.0.0/8,8,2020-01-01 00:00:00,2030-01-01 00:00:00\n`;
const rpkiOf = (day, anchors = ANCHORS) =>
  Object.fromEntries(anchors.map((anchor, i) => [`/rpki/${anchor}.tal/${day}/roas.csv.xz`, packed('xz', roas(i + 1))]));

function published() {
  const organisations = gzipSync('{"asn":"1","organizationId":"A"}\n');
  return {
    [`${RELATIONSHIPS}20231201.as-rel.txt.bz2`]: packed('bzip2', '1|2|0\n'),
    [`${RELATIONSHIPS}20240101.as-rel.txt.bz2`]: packed('bzip2', '1|2|-1\n'),
    [`${RELATIONSHIPS}20240110.ppdc-ases.txt.bz2`]: packed('bzip2', '1 2 3\n'),
    [`${RELATIONSHIPS}20240201.as-rel.txt.bz2`]: packed('bzip2', '1|2|0\n'),
    [`${ORGANISATIONS}20231001.as-org2info.jsonl.gz`]: organisations,
    [`${ORGANISATIONS}20240104.as-org2info.jsonl.gz`]: organisations,
    '/ripe/asnames/asn.txt': '1 ONE, NL\n',
    ...rpkiOf('2024/01/10'),
    ...rpkiOf('2024/01/11'),
  };
}

const inShort = ({ attachments }) =>
  attachments.map(({ kind, date, records }) => `${kind} ${date.slice(0, 10)} ${records}`);

test("the files nearest to the trace's days are fetched once, with CAIDA's terms", async () => {
  const server = await startArchive(published());
  const { db } = await analyzed(new World().until(T0 + DAY + HOUR));
  const [mirror, cacheDir] = [server.url, tempDir()];
  const { status, stderr } = await bgptrace([
    'attach',
    '--fetch',
    '--db',
    db,
    '--mirror',
    mirror,
    '--cache-dir',
    cacheDir,
  ]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('Acceptable Use Agreement')]);
  const first = await attached(db);
  expect(inShort(first)).toEqual([
    'relationships 2024-01-01 1',
    'organisations 2024-01-04 1',
    expect.stringMatching(/^names/),
    'rpki 2024-01-10 5',
    'rpki 2024-01-11 5',
  ]);
  expect(askAt(db, '2024-01-10', (side) => side.relations.between(1, 2))).toBe('provider');
  await server.close();
  expect((await attached(db, { fetch: true, mirror, cacheDir })).attachments).toEqual(first.attachments);
});

test("a trust anchor that lacks the day has an earlier day's file, or is missed aloud", async () => {
  const server = await startArchive({
    ...rpkiOf('2024/01/10', ANCHORS.slice(0, 3)),
    '/rpki/lacnic.tal/2024/01/08/roas.csv': roas(9),
  });
  const options = { fetch: true, kind: 'rpki', mirror: server.url, cacheDir: tempDir() };
  const result = await attached(newDatabase(), { ...options, date: timeOf('2024-01-10T12:00Z') });
  expect([inShort(result), result.missing]).toEqual([['rpki 2024-01-10 4'], 1]);
  expect(result.warnings).toEqual([expect.stringContaining('nothing of ripencc for 2024-01-10')]);
  expect(result.notices.join()).not.toContain('CAIDA');
  await expect(attached(newDatabase(), { ...options, date: timeOf('2008-02-24') })).rejects.toThrow(
    /no side data was found/,
  );
  expect(server.requests.filter(({ path }) => path.includes('2008'))).toEqual([]);
});

test('a long trace gets twelve days, from its first to its last', async () => {
  const server = await startArchive(published());
  const { db } = await analyzed(new World().until(T0 + 1));
  withDatabase(db, 'write', (open) => open.exec(`UPDATE spans SET end = ${T0 + 110 * DAY}`));
  await attached(db, { fetch: true, kind: 'rpki', mirror: server.url, cacheDir: tempDir() });
  const days = new Set(server.requests.flatMap(({ path }) => /arin\.tal\/(.*)\/roas/.exec(path)?.[1] ?? []));
  // Each of the eleven days that the server lacks is also looked for on the three days before.
  expect([days.size, days.has('2024/01/10'), days.has('2024/04/29')]).toEqual([1 + 11 * 4, true, true]);
});
