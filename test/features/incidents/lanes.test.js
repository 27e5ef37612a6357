import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeLargeTrace } from '../../../bench/large-trace.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { MOST_SIGHTINGS } from '../../../src/features/incidents/detect/episodes.js';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query } from '../../support/run.js';

const T = 1_700_000_040;
const TABLES = ['suspect_routes', 'link_surges', 'origin_losses', 'detector_starts'];
const LONG = 300_000;

/** With their order, and with whether they are provisional. */
const findingsIn = (db) => TABLES.map((table) => query(db, `SELECT * FROM ${table}`));

async function findingsOf(input, ...flags) {
  const db = join(tempDir(), 'findings.db');
  const { status, stderr } = await bgptrace(['analyze', input, '--db', db, '--no-history', ...flags]);
  expect([0, 3], stderr).toContain(status);
  return findingsIn(db);
}

test(
  'four lanes find the same as one in a million updates',
  async () => {
    const file = join(tempDir(), 'large.mrt');
    writeLargeTrace(file, { peers: 3, prefixes: 50_000, updates: 1_000_000 });
    const expected = await findingsOf(file, '--jobs', '1');
    expect(expected[0].length).toBeGreaterThan(1000);
    expect(await findingsOf(file, '--jobs', '4')).toEqual(expected);
  },
  LONG,
);

test('collectors keep their own prefixes and peers', async () => {
  const line = (time, collector, asn, prefix, origin) =>
    `U|A|${time}.000000|ris|${collector}|||${asn}|192.0.2.1|${prefix}|192.0.2.1|${asn} ${origin}|${origin}|||\n`;
  const text = [
    line(T, 'rrc00', 64501, '11.0.0.0/24', 100),
    line(T, 'rrc01', 64502, '12.0.0.0/24', 200),
    line(T + 600, 'rrc01', 64502, '12.0.0.0/24', 666),
    line(T + 601, 'rrc00', 64501, '11.0.0.0/24', 777),
  ].join('');
  const { query } = await analyzed(Buffer.from(text), { jobs: 4 });
  expect(
    query(
      `SELECT name, prefix, suspect_asn, peer_asns FROM suspect_routes JOIN collectors ON collectors.id = collector_id
       WHERE kind = 'hijack' ORDER BY name`,
    ),
  ).toEqual([
    { name: 'rrc00', prefix: '11.0.0.0/24', suspect_asn: 777, peer_asns: '[64501]' },
    { name: 'rrc01', prefix: '12.0.0.0/24', suspect_asn: 666, peer_asns: '[64502]' },
  ]);
});

test(
  'past its limit of suspect routes, the detector warns once',
  async () => {
    const peer = { ip: '192.0.2.1', asn: 64501 };
    const prefixes = manyPrefixes(MOST_SIGHTINGS + 100);
    const trace = new Trace().announce(T, peer, prefixes, '64501 100').announce(T + 600, peer, prefixes, '64501 666');
    const { warnings } = await analyzed(trace, { jobs: 4, history: false, inferResets: false });
    expect(warnings.filter((warning) => warning.includes('suspect routes were open at once'))).toHaveLength(1);
  },
  LONG,
);

describeWithData('a detector behind more lanes', () => {
  test(
    "finds the same in Google's leak, with checkpoints on the way",
    async () => {
      const input = dataPath('incidents/google-2017');
      const expected = await findingsOf(input, '--jobs', '2');
      expect(expected[1].length).toBeGreaterThan(0);
      expect(await findingsOf(input, '--jobs', '4', '--checkpoint-every', '1s')).toEqual(expected);
    },
    LONG,
  );
});
