import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { readSideFiles } from '../../../src/features/side/side-files.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query } from '../../support/run.js';

const LONG = 600_000;
const MOST_A_DAY = 30;
const seconds = (time) => Date.parse(time) / 1000;
const startingOn = (rows, day) => rows.filter(({ start }) => start.startsWith(day));

/** By the built command, which is much quicker than the sources. */
async function databaseOf(folder) {
  const db = join(tempDir(), 'real.db');
  const { status, stderr } = await bgptrace(['analyze', dataPath(folder), '--db', db, '--no-history']);
  expect([0, 3], stderr).toContain(status);
  return db;
}

describeWithData('incidents in real data', () => {
  test(
    'the day of the YouTube hijack',
    async () => {
      const db = await databaseOf('incidents/youtube-2008');
      const rows = await incidents({ db });
      const day = startingOn(rows, '2008-02-24');
      const hijack = {
        kind: 'hijack',
        suspect_asn: 17557,
        start: '2008-02-24T18:47:57Z',
        prefix: '208.65.153.0/24',
        peers: 42,
      };
      expect(day.slice(0, 3)).toContainEqual(expect.objectContaining(hijack));
      expect(day.slice(0, 3)).toContainEqual(
        expect.objectContaining({ kind: 'leak', suspect_asn: 37958, start: '2008-02-24T04:22:47Z' }),
      );
      expect(await incidents({ db, asn: 39010, kind: 'outage' })).toHaveLength(1);
      expect(await incidents({ db, prefix: '208.65.152.0/22' })).toMatchObject([hijack]);
      expect(
        await incidents({
          db,
          kind: 'outage',
          start: seconds('2008-02-24T04:22:00Z'),
          end: seconds('2008-02-24T04:45:00Z'),
        }).then((found) => startingOn(found, '2008-02-24T04')),
      ).toEqual([]);
      for (const date of ['2008-02-23', '2008-02-24'])
        expect(startingOn(rows, date).length).toBeLessThanOrEqual(MOST_A_DAY);
      const side = {
        asRel: dataPath('side/20080101.as-rel.txt.bz2'),
        asOrg: dataPath('side/20080402.as-org2info.jsonl.gz'),
      };
      const informed = startingOn(await incidents({ db, ...side }), '2008-02-24');
      expect(informed.slice(0, 2).map((row) => row.suspect_asn)).toEqual([17557, 37958]);
      expect((await bgptrace(['report', '--db', db])).stdout).toContain('AS17557 announced 208.65.153.0/24');
    },
    LONG,
  );

  test(
    'an ordinary day with four table transfers',
    async () => {
      const db = await databaseOf('routeviews-2008');
      const rows = await incidents({ db });
      expect(rows.length).toBeLessThanOrEqual(MOST_A_DAY);
      const transfers = query(db, 'SELECT start, end FROM transfers WHERE routes > 200000');
      expect(transfers).toHaveLength(4);
      // What a transfer raised would be seen by its one peer alone.
      const during = ({ start }) => transfers.some((one) => seconds(start) >= one.start && seconds(start) <= one.end);
      expect(rows.filter((row) => during(row) && (row.peers < 3 || row.kind === 'leak'))).toEqual([]);
    },
    LONG,
  );

  test(
    "Google's leak, without and with relationships",
    async () => {
      const db = await databaseOf('incidents/google-2017');
      for (const asRel of [undefined, dataPath('side/20170101.as-rel.txt.bz2')]) {
        const rows = await incidents({ db, asRel });
        expect(rows[0]).toMatchObject({
          kind: 'leak',
          suspect_asn: 15169,
          start: '2017-08-25T03:22:57Z',
          prefixes: 114_153,
        });
        expect(rows.filter((row) => row.as_path?.includes(' 15169 '))).toHaveLength(1);
      }
    },
    LONG,
  );

  test(
    'documented hijacks by a new origin',
    async () => {
      const truth = parse(readFileSync(dataPath('incidents/hijacks/truth.csv')), { columns: true });
      const cases = truth.filter((row) => row.looks_like.endsWith('new origin'));
      const missed = [];
      for (const { name, prefix, culprit, origins_seen, first_update } of cases) {
        const { db } = await analyzed(dataPath(`incidents/hijacks/${name}.txt.gz`), { history: false, jobs: 1 });
        // Where the culprit forged the origin, the suspect is that origin, and the evidence must name the culprit.
        const isRight = (row) =>
          row.prefix === prefix &&
          origins_seen.split(' ').includes(String(row.suspect_asn)) &&
          culprit.split(' ').some((asn) => row.evidence.includes(`AS${asn}`)) &&
          row.start === first_update;
        if (!(await incidents({ db, kind: 'hijack' })).some(isRight)) missed.push(name);
      }
      expect(cases).toHaveLength(11);
      expect(missed).toEqual(['carlson_1']);
    },
    LONG,
  );

  test(
    'side files in their published forms',
    async () => {
      const file = (name) => dataPath(`side/${name}`);
      const side = await readSideFiles({
        asOrg: file('20110131.as-org2info.txt.gz'),
        asNames: file('asn.txt.gz'),
        vrpFile: file('vrps-rpki-client.json'),
      });
      expect([
        side.organisations.content.areSiblings(3356, 3549),
        side.names.content.get(1),
        side.organisations.content.country(17557),
      ]).toEqual([true, 'LVLT-1', 'PK']);
      expect([
        side.rpki.content.originState(parsePrefix('1.0.0.0/24'), 13335),
        side.rpki.content.hasProvider(15562, 2914),
      ]).toEqual(['valid', true]);
      expect(
        (await readSideFiles({ vrpFile: file('vrps-aspa-routinator.json') })).rpki.content.hasProvider(1234, 4),
      ).toBe(true);
    },
    LONG,
  );
});
