import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { at, FILE, OURS, PEERS, START } from './stage.js';

const [PART, OTHER] = ['198.51.101.0/24', '203.0.113.0/24'];
const fileWith = (more) => tempFile(JSON.stringify({ ...FILE, ...more }), 'network.yml');
const brief = (rows) => rows.map(({ kind, severity, start, end, peers }) => [kind, severity, start, end, peers]);

function traceOf() {
  const trace = new Trace().rib(
    START,
    PEERS.map((peer) => [peer, OURS, `${peer.asn} 64501 64500`]),
  );
  for (const peer of PEERS) {
    const path = (rest) => `${peer.asn} ${rest}`;
    trace.announce(START + 100, peer, PART, path('666')).withdraw(START + 200, peer, PART);
    trace
      .announce(START + 400, peer, OTHER, path('64502 64500 64501 9'))
      .announce(START + 450, peer, OTHER, path('64501 9'));
    trace.withdraw(START + 600, peer, OURS).announce(START + 630, peer, OURS, path('64501 64500'));
    trace.withdraw(START + 800, peer, OURS).announce(START + 1000, peer, OURS, path('64501 64500'));
    trace.announce(START + 1100, peer, '198.51.100.1/32', { path: path('64501 64500'), communities: ['65535:666'] });
    trace
      .drop(START + 1200, peer)
      .up(START + 1400, peer)
      .announce(START + 1410, peer, OURS, path('64501 64500'));
  }
  return trace.sort();
}

let db;
beforeAll(async () => {
  ({ db } = await analyzed(traceOf()));
});
const check = (file, ...flags) => ['network', 'check', file, '--db', db, ...flags];

test('gives a row for each alert, in our space and outside it', async () => {
  expect(brief(await rowsOf(check(fileWith())))).toEqual([
    ['wrong_origin', 'critical', at(100), at(200), 10],
    ['leak', 'critical', at(400), at(450), 10],
    ['visibility', 'critical', at(800), at(1000), 10],
    ['new_prefix', 'info', at(1100), null, 10],
  ]);
});

test('a range has the alerts that were open in it, as they stood at its end', async () => {
  expect(brief(await rowsOf(check(fileWith(), '--start', at(420), '--end', at(950))))).toEqual([
    ['leak', 'critical', at(400), at(450), 10],
    ['visibility', 'critical', at(800), null, 10],
  ]);
});

test('--all adds what was held back, and why', async () => {
  const file = fileWith({ ignore: [{ origin: 666, why: 'a trial' }] });
  const rows = await rowsOf(check(file, '--all'));
  expect(rows.filter((row) => row.held_back).map(({ start, held_back }) => [start, held_back])).toEqual([
    [at(100), 'The file ignores it: a trial'],
    [at(600), 'It lasted less than 2 minutes.'],
  ]);
  expect(rows.filter((row) => !row.held_back)).toMatchObject(await rowsOf(check(file)));
});

test('people read what was wrong, and what could not be checked', async () => {
  const { stdout, stderr } = await bgptrace(
    check(fileWith({ prefixes: [...FILE.prefixes, '10.0.0.0/8'] }), '--end', '2025-01-01'),
  );
  expect(stdout).toContain(
    '2024-01-01 00:01:40  critical  wrong_origin, for 1 minute 40 seconds, 10 peers\n  AS666 announces',
  );
  expect(stderr).toMatch(/covers this time only from.*\n.*ever had 1 listed prefix.*10\.0\.0\.0\/8\n.*no VRPs/);
});

test('rows and sentences say what was wrong, and then that it is over', async () => {
  const [{ text }] = await rowsOf(check(fileWith()));
  expect(text).toMatch(/^AS666 announces .*\. Over after 1 minute 40 seconds: /);
  expect((await bgptrace(check(fileWith()))).stdout.replace(/\s+/g, ' ')).toContain(text);
});

test('says when a prefix is first seen only after --end, and when min_peers is out of reach', async () => {
  const warnings = async (more, ...flags) => (await bgptrace(check(fileWith(more), ...flags))).stderr;
  expect(await warnings({ prefixes: [OTHER] }, '--end', at(300))).toContain(`had 1 listed prefix before ${at(300)}`);
  expect(await warnings({ thresholds: { min_peers: 11 } })).toMatch(/min_peers is 11, but .* has only 10 peers/);
  expect(await warnings({ thresholds: { min_peers: 10 } })).not.toMatch(/min_peers|understated/);
});

test('an outage leads with its count, and without a table says how many prefixes could not be watched', async () => {
  const prefixes = [1, 2, 3, 4, 5].map((n) => `11.0.${n}.0/24`);
  const trace = new Trace();
  for (const peer of PEERS) {
    const path = `${peer.asn} 64501 64500`;
    trace.announce(START, peer, prefixes.slice(0, 2), path).withdraw(START + 1000, peer, prefixes);
    trace.announce(START + 1500, peer, prefixes, path).announce(START + 1700, peer, prefixes, path);
  }
  const own = await analyzed(trace.sort());
  const { stdout, stderr } = await bgptrace(['network', 'check', fileWith({ prefixes }), '--db', own.db]);
  expect(stdout).toContain('\n  Up to 2 prefixes are lost at once. 11.0.1.0/24 is seen at 0');
  expect(stderr).toContain(
    `5 listed prefixes, too few usual peers were known for 3 at the start, 3 in the outage of ${at(1000)} and 0 at the end`,
  );
});

test('refuses a time or a database without history', async () => {
  expect(await bgptrace(check(fileWith(), '--start', '2025-01-01'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('nothing was counted in this time'),
  });
  const bare = await analyzed(traceOf(), { history: false });
  expect((await bgptrace(['network', 'check', fileWith(), '--db', bare.db])).stderr).toContain('--no-history');
});

test('attached VRPs judge routes, unless they are of another time', async () => {
  const kindsWith = async (generated) => {
    const own = await analyzed(traceOf());
    const vrps = {
      metadata: { generatedTime: new Date(1000 * generated).toISOString() },
      roas: [{ asn: 'AS9', prefix: OURS, maxLength: 22 }],
    };
    expect(await bgptrace(['attach', tempFile(JSON.stringify(vrps), 'vrps.json'), '--db', own.db])).toMatchObject({
      status: 0,
    });
    return (await rowsOf(['network', 'check', fileWith(), '--db', own.db])).map(({ kind }) => kind);
  };
  expect(await kindsWith(START)).toEqual(['rpki_invalid', 'wrong_origin', 'leak', 'new_prefix']);
  expect(await kindsWith(START + 1e8)).not.toContain('rpki_invalid');
});

describeWithData('a file of BGPalerter on real data', () => {
  test('finds the YouTube hijack at its first second', async () => {
    const real = join(tempDir(), 'real.db');
    await bgptrace(['analyze', ...dataFiles('incidents/youtube-2008/updates.20080224.18*'), '--db', real]);
    const file = tempFile(
      '208.65.152.0/22:\n  description: YouTube\n  asn: 36561\n  ignoreMorespecifics: false\n',
      'prefixes.yml',
    );
    expect(await rowsOf(['network', 'check', file, '--db', real])).toMatchObject([
      { kind: 'wrong_origin', start: '2008-02-24T18:47:57Z', prefix: '208.65.153.0/24', origin_asn: 17557 },
    ]);
  });
});

test('an alert whose cause has gone is not called open', async () => {
  const { stdout } = await bgptrace(check(fileWith(), '--end', at(230)));
  expect(stdout).toContain('wrong_origin, for 1 minute 40 seconds, waiting to close');
});
