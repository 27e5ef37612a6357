import { expect, test } from 'vitest';
import { manyPrefixes } from '../../../fixtures/trace.js';
import { readNetworkFile } from '../../../src/features/network/file/read.js';
import { analyzed, bgptrace, tempFile } from '../../support/run.js';
import { DAY, HOUR, INSIDE, LARGE, MINUTE, PEERS, T0, VICTIM, World } from '../incidents/world.js';

const routes = (prefix, tail) => PEERS.map((peer) => [peer, prefix, `${peer.asn} ${tail}`]);

async function drafted(world, asn = VICTIM.asn, ...flags) {
  world.db ??= (await analyzed(world.sort(), { history: false })).db;
  const { status, stdout: text, stderr } = await bgptrace(['network', 'init', `AS${asn}`, '--db', world.db, ...flags]);
  expect(status, stderr).toBe(0);
  const { network } = readNetworkFile(tempFile(text, 'network.yml'));
  const prefixes = network.prefixes.map(
    (one) => `${one.text}-${one.maxLength} ${one.origins}${one.isAnnounced ? '' : ' unannounced'}`,
  );
  return { ...network, prefixes, text, entries: network.prefixes };
}

test('a draft has the usual prefixes, their other origins, and the neighbours', async () => {
  const more = [
    routes(INSIDE, '10 1000 3000'),
    routes('11.0.2.0/23', '20 1000'),
    routes('13.0.0.0/24', '10 1000').slice(3),
    routes('13.0.0.0/24', '20 3001').slice(0, 3),
  ];
  const world = new World([...more.flat(), ...routes('14.0.0.0/24', '10 1000'), ...routes('0.0.0.0/0', '10 1000')]);
  const draft = await drafted(
    world
      .retract(T0 + HOUR, '14.0.0.0/24')
      .retract(T0 + 7 * DAY, '11.0.2.0/23')
      .until(T0 + 8 * DAY),
  );
  expect(draft.prefixes).toEqual([
    '11.0.0.0/22-22 1000',
    '11.0.1.0/24-24 3000,1000',
    '11.0.2.0/23-23 1000',
    '13.0.0.0/24-24 1000,3001',
    '14.0.0.0/24-24 1000 unannounced',
    '2001:db8::/32-32 1000',
  ]);
  expect(draft.entries.map(({ thresholds }) => thresholds.minVisibility).slice(0, 4)).toEqual([0.5, 0, 0.5, 0.5]);
  expect(draft).toMatchObject({ upstreams: [10, 20], peers: [], customers: [{ asn: 3000 }] });
  expect(draft.text).toContain('- 3001  # guess');
});

test('a hijack that is under way is left out, for its victim and for the hijacker', async () => {
  const world = new World().spread(T0 + 2 * HOUR, INSIDE, '20 1001').until(T0 + 5 * HOUR);
  for (const asn of [VICTIM.asn, 1001]) {
    const { prefixes, text } = await drafted(world, asn);
    expect(prefixes.join()).not.toContain(INSIDE);
    expect(text).toMatch(
      /# - \{ prefix: "11.0.1.0\/24", origins: \[1001\] \} +# left out: it is part of a possible hijack/,
    );
  }
});

test('a forged origin that is under way gives no prefix and no upstream', async () => {
  const draft = await drafted(new World().spread(T0 + 2 * HOUR, INSIDE, '20 1001 1000').until(T0 + 5 * HOUR));
  expect(draft.prefixes).toEqual(['11.0.0.0/22-22 1000', '2001:db8::/32-32 1000']);
  expect(draft).toMatchObject({ upstreams: [10], peers: [], customers: [] });
  expect(draft.text).toMatch(/# - 1001 +# left out: it is part of a possible forged path/);
});

test('a neighbour whose routes we leak does not become a customer unnoticed', async () => {
  const theirs = manyPrefixes(120).map((prefix, i) => [prefix, `30 ${7000 + i}`]);
  const ours = manyPrefixes(130, 120).map((prefix, i) => [prefix, `20 666 ${8000 + i}`]);
  const world = new World(
    [...theirs, ...ours, ['13.0.0.0/24', '20 666']].flatMap(([prefix, tail]) => routes(prefix, tail)),
  );
  for (const [prefix, tail] of theirs) world.spread(T0 + 2 * HOUR, prefix, `20 666 ${tail}`);
  const draft = await drafted(world.until(T0 + 5 * HOUR), 666);
  expect(draft.text).toMatch(/- 30 +# check: you passed on its routes as part of a possible leak/);
});

test('a neighbour that was seen for a moment counts only if it came again a day later', async () => {
  const world = new World();
  for (const [time, asn] of [
    [HOUR, 20],
    [HOUR + DAY, 20],
    [3 * HOUR, 102],
  ])
    world
      .spread(T0 + time, VICTIM.prefix, `${asn} 1000`, [PEERS[0]])
      .spread(T0 + time + MINUTE, VICTIM.prefix, '10 1000', [PEERS[0]]);
  const draft = await drafted(world.until(T0 + 2 * DAY));
  expect([...draft.upstreams, ...draft.peers]).toEqual([10, 20]);
  expect(draft.text).toMatch(/# - 102 +# left out: it was there for only 1 minute,/);
});

test('so does a prefix, and losing it is then no alert', async () => {
  const world = new World();
  for (const [time, prefix] of [
    [HOUR, INSIDE],
    [HOUR + DAY, INSIDE],
    [3 * HOUR, '11.0.2.0/24'],
  ])
    world.spread(T0 + time, prefix, '10 1000').retract(T0 + time + MINUTE, prefix);
  const { entries } = await drafted(world.until(T0 + 2 * DAY));
  expect(entries.map(({ text, thresholds }) => `${text} ${thresholds.minVisibility}`)).toEqual([
    '11.0.0.0/22 0.5',
    `${INSIDE} 0`,
    '2001:db8::/32 0.5',
  ]);
});

test('ROAs give lengths and unannounced space, and overrule the first table; names stay comments', async () => {
  const world = new World([...routes(INSIDE, '20 1001'), ...routes('11.0.2.0/24', '20 3000')]).until(T0 + HOUR);
  const roas = [
    ['11.0.0.0/22', 23, 1000],
    ['11.0.2.0/24', 24, 3000],
    ['15.0.0.0/16', 20, 1000],
  ].map(([prefix, maxLength, asn]) => ({ prefix, maxLength, asn }));
  const names = tempFile('1000 A peers: [7] #\u0085\u001b[0m, NL\n10 B: [, NL\n', 'asn.txt');
  const draft = await drafted(
    world,
    VICTIM.asn,
    '--vrp-file',
    tempFile(JSON.stringify({ roas }), 'vrps.json'),
    '--as-names',
    names,
  );
  expect(draft.prefixes).toEqual([
    '11.0.0.0/22-23 1000',
    '11.0.2.0/24-24 3000',
    '15.0.0.0/16-20 1000 unannounced',
    '2001:db8::/32-32 1000',
  ]);
  expect(draft.text).toContain('left out: the ROAs name another origin');
  expect(draft.text).toContain('- 10  # B: [');
  expect(draft.text).toMatch(/^[ -~\n]*$/);
});

test('an AS that the database does not know gives an error, and no file', async () => {
  const { db } = await analyzed(new World(), { history: false });
  const result = await bgptrace(['network', 'init', '9', '--db', db]);
  expect(result).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('no usual route and no ROA of AS9'),
  });
});

test('a hijack through its victim, which looks like a customer, gives no origin and no customer', async () => {
  const world = new World().spread(T0 + 2 * HOUR, INSIDE, '10 1000 666').until(T0 + 5 * HOUR);
  expect(await world.incidents({ all: true, kind: ['hijack'] })).toMatchObject([{ suspect_asn: 666 }]);
  const draft = await drafted(world);
  expect(draft).toMatchObject({ prefixes: ['11.0.0.0/22-22 1000', '2001:db8::/32-32 1000'], customers: [] });
  expect(draft.text).toMatch(
    /origins: \[666\] \} +# left out: it is part of a possible hijack .*first seen 10 Jan 02:00/,
  );
});

test('a new more-specific of ours widens nothing, and may go again', async () => {
  const { entries } = await drafted(new World().spread(T0 + 2 * HOUR, '11.0.1.0/25', '10 1000').until(T0 + 5 * HOUR));
  expect(entries.slice(0, 2)).toMatchObject([
    { text: VICTIM.prefix, maxLength: 22, thresholds: { minVisibility: 0.5 } },
    { text: '11.0.1.0/25', thresholds: { minVisibility: 0 } },
  ]);
});

test('an upstream that was there for most of a short trace is listed, though it is down at the end', async () => {
  const world = new World()
    .spread(T0 + MINUTE, VICTIM.prefix, '20 1000', [PEERS[0]])
    .spread(T0 + 4 * HOUR, VICTIM.prefix, '10 1000', [PEERS[0]]);
  const { upstreams, peers } = await drafted(world.until(T0 + 4 * HOUR + MINUTE));
  expect([...upstreams, ...peers]).toEqual([10, 20]);
});

test("a customer's limit is twice what the table has behind it by any way, and a leak does not raise it", async () => {
  const tails = ['10 1000 3000', '10 1000 3000 3001 3002', '20 3002'];
  const world = new World(manyPrefixes(30).flatMap((prefix, i) => routes(prefix, tails[i % 3])));
  world.spread(T0 + HOUR, LARGE.prefixes, `10 1000 3000 ${LARGE.asn}`);
  const draft = await drafted(world.until(T0 + 5 * HOUR));
  expect(draft.customers).toEqual([{ asn: 3000, maxPrefixes: 60 }]);
  expect(draft.text).not.toContain('unwatched');
});

test('without a table a customer gets no limit, and the draft says so', async () => {
  const world = new World(null).spread(T0, VICTIM.prefix, '10 1000').spread(T0, '13.0.0.0/24', '10 1000 3000');
  const draft = await drafted(world.until(T0 + 5 * HOUR));
  expect(draft.customers).toEqual([{ asn: 3000, maxPrefixes: undefined }]);
  expect(draft.text).toContain('unwatched');
});

test('without a table, a neighbour that takes a prefix which was long ours is left out, whatever its score', async () => {
  const world = new World(null).spread(T0, VICTIM.prefix, '10 1000').spread(T0, '13.0.0.0/24', '10 1000 3000');
  world.spread(T0 + 2 * DAY, VICTIM.prefix, '20 3000', PEERS.slice(0, 2)).until(T0 + 2 * DAY + 3 * HOUR);
  expect(await world.incidents()).toEqual([]);
  expect((await drafted(world)).prefixes).toEqual(['11.0.0.0/22-22 1000']);
});
