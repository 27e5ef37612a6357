import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { history, storedUpdates } from '../../../src/api/history.js';
import { formatTime } from '../../../src/base/time.js';
import { contains, parsePrefix } from '../../../src/formats/bgp/address.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { PEERS, printed, randomTrace, T0 } from './support.js';

const [A, B, C] = PEERS;
const at = (seconds) => formatTime(T0 + seconds);
const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));
const oneLine = (text) => text.replace(/\s+/g, ' ');

/** AS 10 has a /22. AS 66 takes a /24 of it for a while, and the owner answers with both halves of that at one peer. */
function hijack() {
  const blackholed = { path: '1 10', communities: ['65535:666'] };
  return new Trace()
    .rib(T0, [
      [A, '10.0.0.0/22', '1 10'],
      [B, '10.0.0.0/22', '2 10'],
      [A, '0.0.0.0/0', '1'],
      [C, '172.16.0.0/12', '3 30'],
    ])
    .announce(T0 + 100, A, '10.0.1.0/24', '1 66')
    .announce(T0 + 110, B, '10.0.1.0/24', '2 66')
    .announce(T0 + 150, B, '10.0.1.0/24', '2 66')
    .announce(T0 + 200, A, ['10.0.1.0/25', '10.0.1.128/25'], '1 10')
    .withdraw(T0 + 300, A, '10.0.1.0/24')
    .announce(T0 + 320, A, '10.0.0.0/22', blackholed)
    .announce(T0 + 380, A, '10.0.0.0/22', '1 7 10')
    .drop(T0 + 400, B)
    .announce(T0 + 420, A, '10.0.0.0/22', '1 10')
    .withdraw(T0 + 599, C, '172.16.0.0/12');
}

describe('the views of a hijack', () => {
  let db;
  beforeAll(async () => {
    ({ db } = await analyzed(hijack()));
  });
  const ask = (target, options) => history(target, { db, ...options });
  const says = async (...args) => {
    const { stdout, stderr } = await bgptrace([...args, '--db', db]);
    return oneLine(stdout + stderr);
  };

  test('origins has the routes inside and around the target, but not a default route', () => {
    expect(pick(ask('10.0.1.0/24'), 'prefix', 'origin_asn', 'start', 'end', 'peers', 'ongoing')).toEqual([
      ['10.0.0.0/22', 10, at(0), at(600), 2, true],
      ['10.0.1.0/24', 66, at(100), at(400), 2, false],
      ['10.0.1.0/25', 10, at(200), at(600), 1, true],
      ['10.0.1.128/25', 10, at(200), at(600), 1, true],
    ]);
  });

  test('a target may be exact, an address or an AS', () => {
    const prefixes = (target, options) => ask(target, options).map(({ prefix }) => prefix);
    expect(prefixes('10.0.1.0/24', { exact: true })).toEqual(['10.0.1.0/24']);
    expect(prefixes('10.0.1.200')).toEqual(['10.0.0.0/22', '10.0.1.0/24', '10.0.1.128/25']);
    for (const name of ['AS10', 'as10', '10']) expect(ask(name)).toEqual(ask('10.0.0.0/22'));
    expect(prefixes('AS10', { exact: true })).not.toContain('10.0.1.0/24');
    expect(prefixes('AS1')).toEqual([]);
    expect(() => ask('example.org')).toThrow('is not a prefix, an address or an AS');
  });

  test('a range cuts the stretches, and still knows the routes from before it', () => {
    expect(pick(ask('10.0.1.0/24', { start: T0 + 120, end: T0 + 130 }), 'origin_asn', 'start', 'seconds')).toEqual([
      [10, at(120), 10],
      [66, at(120), 10],
    ]);
  });

  test('visibility follows the longest match', () => {
    const rows = ask('10.0.1.0/24', { view: 'visibility', bin: 100 });
    const series = (asn, name) => rows.filter((row) => row.origin_asn === asn).map((row) => row[name]);
    expect(series(66, 'peers')).toEqual([0, 2, 1, 1, 0, 0]);
    expect(series(66, 'mean_peers')).toEqual([0, 1.9, 1, 1, 0, 0]);
    expect(series(10, 'peers')).toEqual([2, 1, 1, 1, 1, 1]);
  });

  test('visibility counts the peers that are up and of the IP version', () => {
    const rows = ask('10.0.1.0/24', { view: 'visibility', bin: 100 }).filter((row) => row.origin_asn === 10);
    // C has an IPv6 address, but its table has IPv4 routes.
    expect(rows.map((row) => row.possible_peers)).toEqual([3, 3, 3, 3, 2, 2]);
    expect(Object.keys(rows[0])).toEqual(['time', 'origin_asn', 'peers', 'mean_peers', 'possible_peers']);
  });

  test('routes says what ended each, and a duplicate ends nothing', () => {
    const rows = ask('10.0.0.0/22', { view: 'routes' }).filter(({ prefix }) => !prefix.endsWith('/25'));
    expect(pick(rows, 'peer_asn', 'as_path', 'seconds', 'ended_by')).toEqual([
      [A.asn, '1 10', 320, 'new_attributes'],
      [B.asn, '2 10', 400, 'session_reset'],
      [A.asn, '1 10', 60, 'new_path'],
      [A.asn, '1 7 10', 40, 'new_path'],
      [A.asn, '1 10', 180, null],
      [A.asn, '1 66', 200, 'withdrawal'],
      [B.asn, '2 66', 290, 'session_reset'],
    ]);
    expect(pick(ask('AS10', { view: 'routes', community: 'blackhole' }), 'start', 'seconds')).toEqual([[at(320), 60]]);
  });

  test('paths gives shares, roles and lengths', () => {
    const rows = ask('10.0.0.0/22', { view: 'paths', exact: true, peerAsn: A.asn });
    expect(pick(rows, 'as_path', 'role', 'share', 'uses', 'median_seconds', 'longest_seconds')).toEqual([
      ['1 10', 'primary', 560 / 600, 2, 280, 380],
      ['1 7 10', 'backup', 40 / 600, 1, 40, 40],
    ]);
  });

  test('updates says what changed, even from before the start', () => {
    const rows = ask('10.0.0.0/22', { view: 'updates', start: T0 + 300 });
    expect(pick(rows, 'class', 'changed', 'old_as_path')).toEqual([
      ['withdrawal', null, '1 66'],
      ['spath', 'communities', null],
      ['dpath', 'as_path communities', '1 10'],
      ['dpath', 'as_path', '1 7 10'],
    ]);
    const classes = (options) => ask('AS10', { view: 'updates', asPath: '_66$', ...options }).map((row) => row.class);
    expect(classes({})).toEqual(['new', 'new', 'duplicate']);
    expect(classes({ withWithdrawals: true })).toEqual(['new', 'new', 'duplicate', 'withdrawal']);
  });

  test("the command's rows are the library's", async () => {
    for (const view of ['origins', 'visibility', 'neighbours', 'routes', 'paths', 'updates'])
      expect(await rowsOf(['history', 'AS10', '--db', db, '--view', view])).toEqual(ask('AS10', { view }));
  });

  test('the iterator gives every update by time, and checks its options at once', () => {
    const updates = [...storedUpdates({ db })];
    expect(updates.map(({ time }) => time - T0)).toEqual([100, 110, 150, 200, 200, 300, 320, 380, 420, 599]);
    expect(updates[6]).toMatchObject({
      type: 'announce',
      class: 'spath',
      communities: ['65535:666'],
      next_hop: '192.0.2.1',
      origin: 'IGP',
    });
    expect(updates[5]).toMatchObject({ type: 'withdraw', as_path: null, communities: [] });
    expect(() => storedUpdates({ db, peer: 1 })).toThrow('no option "peer"');
  });

  test('the story tells of the hijack', async () => {
    const story = await says('history', '10.0.1.0/24');
    expect(story).toContain('AS10 already originates 10.0.0.0/22; seen at 2 peers.');
    expect(story).toContain('AS66 announces 10.0.1.0/24, inside the /22 of AS10; seen at 2 peers by 12:31:50.');
    expect(story).toContain('No peer has 10.0.1.0/24 from AS66 any more; it lasted 5 minutes.');
    expect(story).not.toContain('no RIB dump');
  });

  test.each([
    [['history', 'AS10', '--start', '2030-01-01'], 'runs from 2020-09-13T12:30:00Z to'],
    [['history', 'AS99'], 'No peer had a route originated by AS99'],
    [['history', 'AS1', '--view', 'neighbours'], 'No peer had a route originated by AS1'],
    [['history', '10.0.0.0/16', '--exact'], 'Only more-specifics were seen: 10.0.0.0/22,'],
    [['history', '192.168.0.1'], 'No peer had a route to 192.168.0.1'],
    [['history', 'AS10', '--peer-asn', '5'], 'has no such peer'],
    [['history', 'AS10', '--view', 'updates', '--community', '1:1'], 'also dropped 1 withdrawal,'],
    [['dump', '--prefix', '10.0.0.0/16'], 'add --include-sub'],
    [['rib', '--at', '2001-01-01'], 'begins at 2020-09-13T12:30:00Z'],
  ])('an empty answer says why: %j', async (args, why) => {
    expect(await says(...args)).toContain(why);
  });
});

test('the story tells of an outage in which one peer keeps a stale route, and names the peers that sent nothing', async () => {
  const peers = Array.from({ length: 8 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: i + 1 }));
  const trace = new Trace().announce(T0, peers[7], '172.16.0.0/12', '8');
  for (const [time, some] of [
    [0, 7],
    [600, 6],
    [1800, 6],
  ]) {
    for (const peer of peers.slice(0, some)) {
      if (time === 600) trace.withdraw(T0 + time, peer, '10.0.0.0/8');
      else trace.announce(T0 + time, peer, '10.0.0.0/8', `${peer.asn} 10`);
    }
  }
  const { db } = await analyzed(trace.announce(T0 + 3000, peers[7], '172.16.0.0/12', '8 9'));
  const story = oneLine((await bgptrace(['history', 'AS10', '--db', db])).stdout);
  expect(story).toContain(
    '12:40:00 Nearly all peers lose 10.0.0.0/8 from AS10. 13:00:00 AS10 announces 10.0.0.0/8 again',
  );
  expect(story).toContain('Nothing is known from 1 peer: AS8.');
});

test('visibility by collector has zeros where an origin was not seen, and no rows outside its time', async () => {
  const db = join(tempDir(), 'both.db');
  await bgptrace(['analyze', tempFile(hijack()), '--collector', 'west', '--db', db]);
  const late = { ip: '192.0.2.9', asn: 9 };
  const east = new Trace().announce(T0 + 200, A, '10.0.0.0/22', '1 10').announce(T0 + 200, C, '2001:db8::/32', '3 30');
  east.up(T0 + 450, late).announce(T0 + 599, late, '172.16.0.0/12', '9 30');
  await bgptrace(['analyze', tempFile(east), '--collector', 'east', '--db', db]);
  const options = { db, view: 'visibility', bin: 200 };
  const rows = history('10.0.1.0/24', { ...options, by: 'collector' });
  expect(
    pick(
      rows.filter((row) => row.collector === 'east'),
      'time',
      'origin_asn',
      'peers',
      'possible_peers',
    ),
  ).toEqual([
    [at(200), 10, 1, 1],
    [at(200), 66, 0, 1],
    [at(400), 10, 1, 2],
    [at(400), 66, 0, 2],
  ]);
  const west = history('10.0.1.0/24', { ...options, collector: 'west' }).map((row) => ({ ...row, collector: 'west' }));
  expect(rows.filter((row) => row.collector === 'west')).toEqual(west);
  expect(
    await rowsOf(['history', '10.0.1.0/24', '--db', db, '--view', 'visibility', '--bin', '200s', '--by', 'collector']),
  ).toEqual(rows);
  expect(() => history('AS10', { db, by: 'collector' })).toThrow('--by is for --view visibility');
  expect(() => history('AS10', { ...options, by: 'peer' })).toThrow('collector');
});

test('on random traces, routes and visibility agree with the tables of each instant', async () => {
  // Every route of the traces holds all or none of each of these addresses' /25.
  const samples = ['10.1.0.1', '10.1.0.129', '10.1.1.1', '10.1.2.1'].map(parsePrefix);
  const property = fc.asyncProperty(randomTrace, fc.nat(), async ({ traces, times }, choice) => {
    const { db } = await analyzed(traces);
    const time = times[choice % times.length];
    const range = { db, start: time, end: time + 1 };
    const table = (await printed(db, { at: time }))
      .map((text) => JSON.parse(text))
      .filter(({ family, prefix }) => family === 'ipv4' && prefix.startsWith('10.'));
    const key = (row) => `${row.peer_ip} ${row.prefix} ${row.path_id} ${row.as_path}`;
    const routes = history('10.0.0.0/8', { db, view: 'routes' });
    const held = routes.filter(({ start, end }) => start <= formatTime(time) && end > formatTime(time));
    expect(held.map(key).sort()).toEqual(table.map(key).sort());

    const senders = new Map();
    for (const { ip } of PEERS) {
      for (const address of samples) {
        const holding = table.filter((row) => row.peer_ip === ip && contains(parsePrefix(row.prefix), address));
        const longest = Math.max(...holding.map(({ prefix }) => parsePrefix(prefix).length));
        for (const row of holding.filter(({ prefix }) => prefix.endsWith(`/${longest}`)))
          senders.set(row.origin_asn, (senders.get(row.origin_asn) ?? new Set()).add(ip));
      }
    }
    const visible = history('10.1.0.0/22', { ...range, view: 'visibility' });
    expect(new Map(pick(visible, 'origin_asn', 'peers'))).toEqual(
      new Map([...senders].map(([asn, ips]) => [asn, ips.size])),
    );
  });
  await fc.assert(property, { numRuns: 40 });
});

test('without its folder, a database still reports, and history says what is missing', async () => {
  const { db } = await analyzed(hijack());
  rmSync(`${db}.history`, { recursive: true });
  expect(await rowsOf(['report', 'peers', '--db', db])).toHaveLength(3);
  expect(() => history('AS10', { db })).toThrow(
    expect.objectContaining({ code: 'no_history', message: expect.stringContaining('put its folder') }),
  );
  const without = await analyzed(hijack(), { history: false });
  expect(() => history('AS10', { db: without.db })).toThrow('--no-history');
});

describeWithData('the YouTube hijack', () => {
  test('is told on one screen', async () => {
    const db = join(tempDir(), 'youtube.db');
    // The hours of the hijack, and the file in which the owner's /22 is first seen.
    const files = dataFiles('incidents/youtube-2008/*').filter((file) => /0223\.0059|0224\.(1[89]|2[01])/.test(file));
    await bgptrace(['analyze', ...files, '--db', db]);
    const { stdout } = await bgptrace(['history', '208.65.153.0/24', '--db', db]);
    const lines = stdout.trimEnd().split('\n');
    expect(lines.length).toBeLessThanOrEqual(24);
    expect(lines.filter((line) => line.length > 80)).toEqual([]);
    for (const part of [
      'AS36561 announces 208.65.152.0/22',
      '18:47:57 AS17557 announces 208.65.153.0/24, inside the /22 of AS36561; seen at 42 peers by 18:48:52.',
      '20:07:25 AS36561 announces 208.65.153.0/24',
      '20:18:43 AS36561 announces 208.65.153.0/25 and 208.65.153.128/25',
      '21:01:34 No peer has 208.65.153.0/24 from AS17557',
    ])
      expect(oneLine(stdout)).toContain(part);
  });
});
