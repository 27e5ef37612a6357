import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { scoreIncident } from '../../../bench/detector/documented.js';
import { drawEvents, REACHES, VARIANTS } from '../../../bench/detector/events.js';
import { plant, traceIn } from '../../../bench/detector/plant.js';
import { linksInFile, transitInPaths } from '../../../bench/detector/providers.js';
import { scoreDay } from '../../../bench/detector/real-days.js';
import { outcomeOf } from '../../../bench/detector/score.js';
import { readTable } from '../../../bench/detector/table.js';
import { contains, parsePrefix } from '../../../dist/formats/bgp/address.js';
import { Trace } from '../../../fixtures/trace.js';
import { tempDir } from '../../support/data.js';
import { bgptrace, tempFile } from '../../support/run.js';

const START = 1_600_000_200;
const HOUR = 3600;
const PEERS = [0, 1, 2, 3].map((i) => ({ ip: `192.0.2.${i + 1}`, asn: 500 + i }));
const STUBS = Array.from({ length: 240 }, (_, i) => 10_000 + i);
const prefixesOf = (stub) => [`10.${stub - 10_000}.0.0/16`, `2001:db8:${stub - 9900}0::/44`];
/** Each stub buys from two of six networks, and prepends towards the second. */
const providersOf = (stub) => [100 + (stub % 6), 100 + ((stub + 1) % 6)];
const lastHops = (stub, i) => `${providersOf(stub)[i]} ${stub}${i === 1 ? ` ${stub}` : ''}`;
const truePath = (peer, stub, transit = 3356) => `${peer.asn} ${transit} ${lastHops(stub, Number(peer.asn === 503))}`;
/** Half way through, every route moves to another transit. */
const MOVE = START + HOUR;

function archive() {
  const routes = PEERS.flatMap((peer) =>
    STUBS.flatMap((stub) => prefixesOf(stub).map((prefix) => [peer, prefix, stub])),
  );
  const trace = new Trace().rib(
    START,
    routes.map(([peer, prefix, stub]) => [peer, prefix, truePath(peer, stub)]),
  );
  for (const [peer, prefix, stub] of routes) trace.announce(MOVE, peer, prefix, truePath(peer, stub, 1299));
  for (let time = START + 60; time <= START + 2 * HOUR; time += 60) trace.withdraw(time, PEERS[0], '198.51.100.0/24');
  return tempFile(trace.sort());
}

describe('the planter', () => {
  let [recipe, folder, events, lines] = [];
  const ownerOf = (prefix) =>
    STUBS.find((stub) => prefixesOf(stub).some((own) => contains(parsePrefix(own), parsePrefix(prefix))));
  const pathAt = (time, ip, prefix) => lines.get(`${ip} ${prefix}`)?.findLast((line) => line.time <= time)?.path;

  beforeAll(async () => {
    [recipe, folder] = [{ inputs: [archive()], seed: 1, each: 1 }, tempDir()];
    events = await plant(folder, recipe);
    const { stdout, status } = await bgptrace(['dump', ...traceIn(folder), '--collector', 'test', '--strict']);
    expect(status).toBe(0);
    lines = new Map();
    for (const [, time, , ip, , prefix, path] of stdout.split('\n').map((line) => line.split('|')))
      lines.set(`${ip} ${prefix}`, [...(lines.get(`${ip} ${prefix}`) ?? []), { time: Number(time), path }]);
  });

  test('plants what four peers and short paths have room for, in both families', () => {
    const fitting = VARIANTS.filter(({ depth, origins }) => depth < 3 || origins < 300).map(({ variant }) => variant);
    for (const version of [4, 6]) {
      const planted = events.filter(({ ipVersion }) => ipVersion === version).map(({ variant }) => variant);
      expect([...new Set(planted)]).toEqual(fitting);
    }
    expect([...new Set(events.map(({ reach }) => reach))]).toEqual(['1', '3']);
  });

  test('keeps events apart, and within 12 to 40 minutes', () => {
    expect(new Set(events.map(({ culprit }) => culprit)).size).toBe(events.length);
    const space = events.flatMap(({ prefixes, ipVersion }) =>
      prefixes.map((prefix) => `${ipVersion} ${ownerOf(prefix)}`),
    );
    expect(new Set(space).size).toBe(space.length);
    expect(events.filter(({ start, end }) => end - start < 720 || end - start > 2400)).toEqual([]);
  });

  test('gives the false route to just the stated peers for just the stated time, through real updates', () => {
    expect(events.some(({ start, end }) => start + 30 < MOVE && MOVE < end - 31)).toBe(true);
    for (const { start, end, prefixes, peers, reach } of events) {
      expect(peers).toHaveLength(REACHES[reach]);
      for (const prefix of prefixes) {
        const owner = ownerOf(prefix);
        const real = (time, peer) =>
          prefixesOf(owner).includes(prefix) ? truePath(peer, owner, time < MOVE ? 3356 : 1299) : undefined;
        const misled = (time) =>
          PEERS.filter((peer) => pathAt(time, peer.ip, prefix) !== real(time, peer)).map(({ ip }) => ip);
        expect([start - 1, start + 30, end - 31, end].map(misled)).toEqual([
          [],
          peers.toSorted(),
          peers.toSorted(),
          [],
        ]);
      }
    }
  });

  test('makes each path of a real way to the culprit, and of what its kind says', () => {
    const known = PEERS.flatMap((peer) => STUBS.map((stub) => ` ${truePath(peer, stub)} `));
    for (const { kind, variant, culprit, victims, start, prefixes, peers, from, to } of events) {
      const { depth, origins = 1, isMoreSpecific = false } = VARIANTS.find((one) => one.variant === variant);
      expect(prefixes.map(ownerOf)).toEqual(victims);
      expect(victims).toHaveLength(origins);
      for (const [prefix, ip] of prefixes.flatMap((prefix) => peers.map((ip) => [prefix, ip]))) {
        const path = pathAt(start + 30, ip, prefix)
          .split(' ')
          .map(Number);
        const tail = path.splice(path.lastIndexOf(culprit) + 1);
        expect(prefixesOf(ownerOf(prefix)).includes(prefix)).toBe(!isMoreSpecific);
        expect(
          known.some(
            (real) => real.startsWith(` ${path.join(' ')} `) && !real.includes(` ${path.join(' ')} ${culprit} `),
          ),
        ).toBe(true);
        if (tail.length > 0) expect(known.some((real) => real.includes(` ${tail.join(' ')} `))).toBe(true);
        expect(tail.at(-1)).toBe(kind === 'hijack' ? undefined : ownerOf(prefix));
        if (kind !== 'leak') expect(tail).toHaveLength(depth);
        else expect([path[2], tail[0], [from, to].sort()]).toEqual([to, from, providersOf(culprit).sort()]);
        expect(known.some((real) => real.includes(` ${tail[0]} ${culprit} `))).toBe(kind === 'leak');
      }
    }
  });

  test('draws the same events from the same seed, reuses them, and refuses a folder of other inputs', async () => {
    const { hours } = JSON.parse(readFileSync(join(folder, 'truth.json'), 'utf8'));
    const again = drawEvents(await readTable(recipe.inputs, hours), { ...recipe, hours });
    expect(again.map(({ culprit, start }) => [culprit, start])).toEqual(
      events.map(({ culprit, start }) => [culprit, start]),
    );
    const written = statSync(traceIn(folder)[1]).mtimeMs;
    expect(await plant(folder, recipe)).toEqual(JSON.parse(JSON.stringify(events)));
    expect(statSync(traceIn(folder)[1]).mtimeMs).toBe(written);
    await expect(plant(folder, { ...recipe, inputs: ['other.mrt'] })).rejects.toThrow('Give --keep another folder');
  });

  test('refuses an archive that is too short', async () => {
    const short = new Trace()
      .announce(START, PEERS[0], '10.0.0.0/16', '500 1')
      .withdraw(START + 600, PEERS[0], '10.0.0.0/16');
    await expect(plant(tempDir(), { ...recipe, inputs: [tempFile(short)] })).rejects.toThrow('too short to plant in');
  });

  test('takes providers from a file, or from beyond the neighbour of a transit-free network', () => {
    expect([...linksInFile(tempFile('# as-rel\r\n1|2|-1\r\n2|3|0\r\n3|4|-1|bgp\r\n', 'rel.txt')).transit]).toEqual([
      '1 2',
      '3 4',
    ]);
    expect([
      ...transitInPaths([
        [1, 3356, 2, 3],
        [174, 3356, 4, 5],
        [6, 7, 8],
      ]),
    ]).toEqual(['2 3', '3356 4', '4 5']);
  });
});

describe('the scores', () => {
  const ROW = { kind: 'leak', suspect_asn: 1, prefix: '10.0.0.0/16', victim_asns: [9], start: 1000, end: 2000 };
  const EVENT = { kind: 'leak', culprit: 1, prefixes: ['10.0.0.0/16'], victims: [9], start: 1000, end: 2000 };
  const NOTHING = { isSeen: false, isRight: false, isRightKind: false, innocents: [] };
  const RIGHT = { isSeen: true, isRight: true, isRightKind: true, innocents: [] };

  test.each([
    ['the event itself', {}, RIGHT],
    ['one with no end', { end: null }, RIGHT],
    ['another prefix of the victim', { prefix: '10.1.0.0/16' }, RIGHT],
    ['another kind', { kind: 'forged_path' }, { ...RIGHT, isRightKind: false }],
    ['another suspect', { suspect_asn: 2 }, { ...NOTHING, isSeen: true, innocents: [2] }],
    ['no suspect', { suspect_asn: null }, { ...NOTHING, isSeen: true }],
    ['another suspect, from before the event', { suspect_asn: 2, start: 900 }, NOTHING],
    ['another deed of the culprit', { prefix: '10.1.0.0/16', victim_asns: [8] }, NOTHING],
    ['an earlier time', { start: 0, end: 999 }, NOTHING],
    ['a later time', { start: 2001, end: null }, NOTHING],
    ['an outage', { kind: 'outage' }, NOTHING],
  ])('a planted event against %s', (_, change, outcome) => {
    expect(outcomeOf(EVENT, [{ ...ROW, ...change }])).toEqual(outcome);
  });

  test('a documented incident needs its kind and its suspect in one row, and counts only the listed as blamed', () => {
    const [wrongKind, wrongSuspect] = [
      { ...ROW, kind: 'hijack' },
      { ...ROW, suspect_asn: 2 },
    ];
    const leak = { culprits: [1], kinds: ['leak'] };
    expect(scoreIncident(leak, [wrongSuspect], [wrongKind, wrongSuspect])).toMatchObject({
      hasKind: true,
      hasSuspect: true,
      isRight: false,
      innocents: [2],
    });
    expect(scoreIncident(leak, [], [ROW, wrongSuspect])).toMatchObject({
      isListed: false,
      isRight: true,
      isListedRight: false,
      innocents: [],
    });
    const mistake = { culprits: [1], cause: 'prepending_mistake' };
    expect(scoreIncident(mistake, [ROW], [ROW])).toMatchObject({ isRight: false, innocents: [1] });
    expect(scoreIncident(mistake, [], [{ ...ROW, cause: mistake.cause }])).toMatchObject({
      isRight: true,
      innocents: [],
    });
  });

  test('a real day is counted against its labels', () => {
    const label = (kind, asn, text, start = '1970-01-01T00:20:00Z') => ({
      kind,
      asn,
      label: text,
      start,
      prefix: '192.0.2.0/24',
    });
    const rows = [
      { ...ROW, kind: 'outage', suspect_asn: null },
      { ...ROW, suspect_asn: 17557 },
      ROW,
      { ...ROW, suspect_asn: 37958 },
    ];
    const labels = [
      label('outage', '9', 'plausible real event'),
      label('outage', '1', 'plausible real event'),
      label('hijack', '1', 'ordinary operation'),
      label('hijack', '9', 'ordinary operation'),
      label('hijack', '1', 'ordinary operation', '1970-01-01T09:00:00Z'),
    ];
    expect(scoreDay(rows, labels)).toEqual({
      alarms: 3,
      leaders: 1,
      outages: { of: 2, listed: 1 },
      ordinary: { of: 3, listed: 1 },
    });
  });
});
