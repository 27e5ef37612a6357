import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { history } from '../../../src/api/history.js';
import { formatTime, HOUR } from '../../../src/base/time.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';
import { T0 } from './support.js';

const PEERS = Array.from({ length: 8 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: i + 1 }));
const [A, B] = PEERS;
const P = '10.0.0.0/8';
const at = (seconds) => formatTime(T0 + seconds);
const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

/** Steps are a time, some peers, and the path after the peer's AS, or null for a withdrawal. The trace lasts three hours. */
function traceOf(table, steps, trace = new Trace()) {
  if (table)
    trace.rib(
      T0,
      PEERS.map((peer, i) => [peer, P, `${peer.asn} ${table[i % table.length]}`]),
    );
  for (const [time, peers, path, prefixes = P] of steps) {
    for (const peer of peers) {
      if (path === null) trace.withdraw(T0 + time, peer, prefixes);
      else trace.announce(T0 + time, peer, prefixes, `${peer.asn} ${path}`);
    }
  }
  return trace.announce(T0 + 3 * HOUR, A, '172.16.0.0/12', '1 99').sort();
}

async function storyOf(inputs, ...flags) {
  const { db } = await analyzed(inputs);
  const { stdout } = await bgptrace(['history', 'AS10', '--db', db, ...flags]);
  expect(stdout.trimEnd().split('\n').length).toBeLessThan(24);
  return stdout.replace(/\s+/g, ' ');
}

describe('the view neighbours', () => {
  test.each([
    ['1 20 20 10 10 10', [20]],
    ['1 20 10 666 10', [20]],
    ['1 20 10 {7,8}', [20]],
    ['1 20 {10}', [20]],

    ['1 4200000000 10', [4_200_000_000]],
    ['1 10', [1]],
    ['10', [1]],
    ['1 {20,30} 10', []],
  ])('in the path %s, the neighbour is %j', async (path, neighbours) => {
    const { db } = await analyzed(new Trace().announce(T0, A, P, path));
    expect(history('AS10', { db, view: 'neighbours' }).map((row) => row.neighbour_asn)).toEqual(neighbours);
  });

  test('an origin that is a peer is not its own neighbour, and the empty answer says so', async () => {
    const { db } = await analyzed(new Trace().announce(T0, { ip: A.ip, asn: 10 }, P, '10 10'));
    const { stdout, stderr } = await bgptrace(['history', 'AS10', '--view', 'neighbours', '--db', db]);
    expect(stdout + stderr).toContain('No route shows a neighbour');
  });

  test('a row says how its stretch began and ended, and an AS has only its own', async () => {
    const steps = [
      [600, PEERS.slice(1), '30 10'],
      [900, [B], '40 66', '10.1.0.0/16'],
    ];
    const { db } = await analyzed(traceOf(['20 10'], steps, new Trace().drop(T0 + 1200, A)));
    const rows = history('AS10', { db, view: 'neighbours' });
    expect(
      pick(rows, 'neighbour_asn', 'start', 'end', 'peers', 'mean_peers', 'started_by', 'ended_by', 'ongoing'),
    ).toEqual([
      [20, at(0), at(1200), 8, 4.5, 'table', 'session_reset', false],
      [30, at(600), at(3 * HOUR + 1), 7, 7, 'change', null, true],
    ]);
    expect(await rowsOf(['history', 'AS10', '--view', 'neighbours', '--db', db])).toEqual(rows);
    expect(pick(history(P, { db, view: 'neighbours' }), 'origin_asn', 'neighbour_asn')).toEqual([
      [10, 20],
      [10, 30],
      [66, 40],
    ]);
    expect(
      pick(history('AS10', { db, view: 'neighbours', asPath: '_30_', start: T0 + 700 }), 'start', 'started_by'),
    ).toEqual([[at(700), 'table']]);
  });
});

describe("the story of an AS's upstreams", () => {
  const CHANGE = /using|first seen/;

  test('tells of one that goes as another comes, and of its return', async () => {
    const story = await storyOf(
      traceOf(
        ['20 10'],
        [
          [600, PEERS.slice(1), '30 10'],
          [HOUR, PEERS, '20 10'],
        ],
      ),
    );
    expect(story).toContain('Upstreams at the end: AS20 (8 peers). Seen only earlier: AS30.');
    expect(story).toContain(
      `12:40:00 7 peers have stopped using upstream AS20, for ${P}; 1 other keeps some route through it.`,
    );
    expect(story).toContain(`12:40:00 7 peers start using upstream AS30, for ${P}.`);
    expect(story).toContain('13:30:00 Upstream AS20 is back: 7 peers start using it');
  });

  test('names an upstream of few peers with the one that goes and returns beside it', async () => {
    const [many, few] = [PEERS.slice(0, 6), PEERS.slice(6)];
    const steps = [
      [600, PEERS, null],
      [HOUR, many, '20 10'],
      [HOUR + 20, few, '30 10'],
    ];
    const story = await storyOf(
      traceOf(
        PEERS.map((peer) => (few.includes(peer) ? '30 10' : '20 10')),
        steps,
      ),
    );
    expect(story).toContain(`12:40:00 8 peers have stopped using upstreams AS20 and AS30, for ${P}.`);
    expect(story).toContain('13:30:00 By 13:30:20, upstreams AS20 and AS30 are back: 8 peers start using them');
  });

  test('counts a peer that returns and soon moves on', async () => {
    const steps = [
      [600, PEERS, null],
      [HOUR, PEERS, '20 10'],
      [HOUR + 200, [A], '30 10'],
    ];
    expect(await storyOf(traceOf(['20 10'], steps))).toContain('13:30:00 Upstream AS20 is back: 8 peers start');
  });

  test('tells of a return that has no line of its own with the loss', async () => {
    const resets = new Trace();
    for (const peer of PEERS) resets.drop(T0 + HOUR, peer).up(T0 + HOUR + 60, peer);
    const story = await storyOf(
      traceOf(
        ['20 10'],
        [
          [600, PEERS, '30 10'],
          [HOUR + 65, PEERS, '20 10'],
        ],
        resets,
      ),
    );
    expect(story).toContain(`stopped using upstream AS20, for ${P}. It is back by 13:31:05.`);
  });

  test('counts no break of under five minutes, though most peers stay away for longer', async () => {
    const steps = (pause) => [
      [600, PEERS, '30 10'],
      [600 + pause, [A], '20 10'],
      [950, PEERS.slice(1), '20 10'],
    ];
    const lost = /stopped using upstream AS20/;
    expect(await storyOf(traceOf(['20 10'], steps(300)))).toMatch(lost);
    const early = [
      [600, PEERS.slice(1), '30 10'],
      [660, [A], '30 10'],
      [949, PEERS.slice(1), '20 10'],
    ];
    expect(await storyOf(traceOf(['20 10'], early))).not.toMatch(lost);
  });

  test('tells of one that loses its peers little by little', async () => {
    const steps = PEERS.map((peer, i) => [600 * (i + 1), [peer], '30 10']);
    expect(await storyOf(traceOf(['20 10'], steps))).toContain(
      `13:50:00 8 peers have stopped using upstream AS20, for ${P}.`,
    );
  });

  test('does not name one that was only explored', async () => {
    const story = await storyOf(
      traceOf(
        ['20 10'],
        [
          [600, PEERS, '30 10'],
          [660, PEERS, '20 10'],
        ],
      ),
    );
    expect(story).not.toMatch(CHANGE);
    expect(story).not.toContain('AS30');
  });

  test('is silent while many peers stay, and on the trouble of two', async () => {
    expect(await storyOf(traceOf(['20 10', '30 10'], [[600, PEERS.slice(0, 2), null]]))).not.toMatch(CHANGE);
    expect(
      await storyOf(traceOf(['20 10', '20 10', '20 10', '30 10'], [[600, PEERS.slice(0, 4), '30 10']])),
    ).not.toMatch(/stopped/);
    expect(await storyOf(traceOf(['20 10', '30 10', '30 10', '30 10'], [[600, [A, PEERS[4]], '30 10']]))).not.toMatch(
      CHANGE,
    );
  });

  test('takes no session reset for a change, even if the new tables differ', async () => {
    const resets = new Trace();
    for (const peer of PEERS) resets.drop(T0 + 600, peer).up(T0 + HOUR, peer);
    const story = await storyOf(traceOf(['20 10', '40 10'], [[HOUR + 5, PEERS, '30 10']], resets));
    expect(story).not.toMatch(CHANGE);
    expect(story).toContain('Upstreams at the end: AS30 (8 peers). Seen only earlier: AS20 and AS40.');
  });

  test('does not date a change that may have happened in a gap', async () => {
    const before = new Trace().rib(
      T0,
      PEERS.map((peer) => [peer, P, `${peer.asn} 20 10`]),
    );
    const after = traceOf(undefined, [
      [2 * HOUR, [A], '99', '172.16.0.0/12'],
      [2.5 * HOUR, PEERS, '30 10'],
    ]);
    const story = await storyOf([before, after]);
    expect(story).not.toMatch(/using/);
    expect(story).toContain('Upstream AS30 is first seen');
  });

  test('with no RIB dump, calls a first announcement a first sight', async () => {
    const story = await storyOf(
      traceOf(undefined, [
        [0, PEERS, '20 10'],
        [HOUR, PEERS, '30 10', '11.0.0.0/8'],
      ]),
    );
    expect(story).toContain('13:30:00 Upstream AS30 is first seen, with 11.0.0.0/8, at 8 peers.');
    expect(story).not.toMatch(/using|AS20 is first/);
  });

  test('with no RIB dump, takes one prefix of many for no change of upstream', async () => {
    const steps = [
      [0, [A], '20 10', [P, '11.0.0.0/8', '12.0.0.0/8']],
      [0, PEERS, '20 10'],
      [HOUR, PEERS, '30 10'],
    ];
    expect(await storyOf(traceOf(undefined, steps))).not.toMatch(/stopped/);
  });

  test('has nothing on upstreams if a filter hides some paths', async () => {
    expect(await storyOf(traceOf(['20 10'], [[600, PEERS, '5 20 10']]), '--as-path', '^. 20')).not.toMatch(/upstream/i);
  });

  test('fits the screen with hundreds of them', async () => {
    const many = Array.from({ length: 300 }, (_, i) => [600, PEERS, `${1000 + i} 10`, `20.${i >> 8}.${i & 255}.0/24`]);
    expect(await storyOf(traceOf(['20 10'], many))).toMatch(
      /start using upstreams AS1000, .* and 294 more, for 300 prefixes/,
    );
  });
});

describe('a story with more changes than lines', () => {
  const prefixes = Array.from({ length: 12 }, (_, i) => `${20 + i}.0.0.0/8`);

  test('gives the time by which a loss is complete, and the return of each loss that it shows', async () => {
    const steps = [
      [0, PEERS, '10', prefixes],
      ...prefixes.map((prefix, i) => [600 + 10 * i, PEERS, null, prefix]),
      ...prefixes.slice(1).map((prefix, i) => [1200 + 600 * i, PEERS, '10', prefix]),
    ];
    expect(await storyOf(traceOf(undefined, steps))).toContain(
      '12:40:00 By 12:41:50, all peers lose 12 prefixes (20.0.0.0/8, …) from AS10. 6 are back by 13:40:00, and 11 by 14:30:00.',
    );
  });
});

describeWithData('the evening of the YouTube hijack', () => {
  test('has the slow loss of an upstream, and not the flaps of another', async () => {
    const db = join(tempDir(), 'evening.db');
    const files = dataFiles('incidents/youtube-2008/*').filter((file) => /0224\.(1[7-9]|2[01])/.test(file));
    await bgptrace(['analyze', ...files, '--db', db]);
    const story = async (...args) => (await bgptrace(['history', ...args, '--db', db])).stdout.replace(/\s+/g, ' ');
    const whole = await story('AS17557');
    expect(whole).toContain('21:01:56 42 peers have stopped using upstream AS3491, for 265 prefixes.');
    expect(whole).toContain(
      'as does AS17557; seen at 19 peers by 20:08:21, and at 42 by 21:01:34. AS17557 stops by 21:01:34.',
    );
    expect(await story('AS17557', '--start', '2008-02-24T20:45', '--end', '2008-02-24T21:15')).toMatch(
      /21:01:56 \d+ peers have stopped using upstream AS3491/,
    );
    expect(await story('AS9498')).not.toMatch(/17:09:21|AS9498 stops/);
    expect(await story('AS9498', '--end', '2008-02-24T17:30')).not.toContain('stopped using upstream AS2914');
  });
});

describeWithData('the outage of AS39010', () => {
  test('names the upstreams that went, and the one that came', async () => {
    const db = join(tempDir(), 'outage.db');
    const files = dataFiles('incidents/youtube-2008/*').filter((file) => /0224\.(09|1[0-2])/.test(file));
    await bgptrace(['analyze', ...files, '--db', db]);
    const story = (await bgptrace(['history', 'AS39010', '--db', db])).stdout.replace(/\s+/g, ' ');
    expect(story).toContain('10:55:40 Upstream AS31126 is first seen, with 212.98.128.0/19, at 36 peers by 10:58:07.');
    expect(story).toMatch(
      /10:56:\d\d By 11:01:47, all peers lose \d+ prefixes .* are back by 11:35:59, and \d+ by 12:44:48\./,
    );
    expect(story).toContain('All are back by 12:45:15, the first by 11:33:03.');
    const [went] = /have stopped using upstreams [^.]*/.exec(story);
    for (const asn of [15412, 29259, 42020, 701, 3491]) expect(went).toContain(`AS${asn}`);
  });
});
