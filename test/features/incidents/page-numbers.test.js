// Each number on an incident's page, against `incidents`, `rib` and `dump`.
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { readPage } from '../history/page/support.js';
import { FOUR, T } from './staging.js';
import { HOUR, INSIDE, iso, LARGE, MINUTE, ORIGINS, PEERS, T0, usualPath, World } from './world.js';

const LONG = 600_000;
const count = (number) => number.toLocaleString('en');
const numberOf = (text) => Number(text.replaceAll(',', ''));
const stampOf = (time) => time.replace('T', ' ').slice(0, 19);
const distinct = (rows, key) => new Set(rows.map((row) => row[key])).size;
const hopsOf = ({ as_path }) => [...new Set(as_path.split(' '))];
const rib = (db, time, ...filters) => rowsOf(['rib', '--db', db, '--at', time.replace(' ', 'T'), ...filters]);

/** The page of the gravest incident that passes the filters, once its heading has been checked against its row. */
async function checked(db, ...filters) {
  const [row] = await rowsOf(['incidents', '--db', db, '--all', ...filters]);
  const page = await readPage(db, 'incidents', row.id);
  expect(page.text).toContain(`Seen by ${row.peers} peers.`);
  expect(page.text).toContain(row.evidence);
  expect(page.text).toContain(`It began at ${stampOf(row.start)} and ended at ${row.end.slice(11, 19)}, after `);
  const [, brief] = (await bgptrace(['incidents', '--db', db, row.id])).stdout.match(/ for (\w+)\n/);
  expect(page.text.match(/, after ([^.]+)\./)[1].replace(/ (\w)\w+ ?/g, '$1')).toBe(brief);
  expect(page.text).toContain(`Why it scores ${row.score}`);
  expect(page.table('Points').map(([points]) => Number(points))).toEqual(
    row.reasons.split(' ').map((reason) => Number(reason.split(':')[1])),
  );
  const event = (words) => page.events.find(([, sentence]) => words.test(sentence));
  return { row, page, event };
}

/** The chart's highest count of peers for the prefix that is drawn, which `rib` must show at the slider's first time. */
async function checkSample(db, page, counts) {
  const [, prefix] = page.text.match(/One of the [\d,]+ prefixes: (\S+\/\d+)/);
  const routes = await rib(db, iso(page.moment), '--prefix', prefix);
  expect(page.recording.prefixes).toEqual([prefix]);
  expect(page.countsAt(page.moment)[0]).toBe(distinct(routes.filter(counts), 'peer_ip'));
  expect(page.countsAt(page.moment)[0]).toBeGreaterThan(0);
}

async function checkLeak(db, leaker, receivers) {
  const { row, page, event } = await checked(db, '--kind', 'leak', '--asn', String(leaker));
  const path = ['--as-path', `(^| )(${receivers.join('|')}) ${leaker} .`];
  const isLeaked = (route) => hopsOf(route).at(-1) !== String(leaker);
  const leakedAt = async (time) => distinct((await rib(db, time, ...path)).filter(isLeaked), 'prefix');
  expect(event(/leak begins/)).toEqual([stampOf(row.start), expect.stringContaining(`AS${leaker}`)]);
  const [highTime, high] = event(/height/);
  expect(high).toContain(`with ${count(await leakedAt(highTime))} prefixes`);
  expect(Math.max(...page.table('Most prefixes at once, from').map(([, cell]) => numberOf(cell)))).toBe(
    numberOf(high.match(/[\d,]{2,}/)[0]),
  );
  const [endTime, end] = event(/over/);
  expect(endTime).toBe(stampOf(row.end));
  expect(numberOf(end.match(/([\d,]+) prefix/)?.[1] ?? '0')).toBe(await leakedAt(endTime));
  expect(await leakedAt(page.events.at(-1)[0])).toBe(0);

  const range = ['--start', row.start, '--end', iso(Date.parse(row.end) / 1000 + 1)];
  const leaked = (await rowsOf(['dump', '--db', db, ...range, ...path])).filter(isLeaked);
  const byOrigin = new Map(leaked.map((one) => [`AS${one.origin_asn}`, []]));
  for (const one of leaked) byOrigin.get(`AS${one.origin_asn}`).push(one);
  const victims = page.table('Origin');
  expect(distinct(leaked, 'prefix')).toBe(row.prefixes);
  expect(row.evidence).toContain(`of ${count(victims.length)} origins`);
  expect(new Map(victims.map(([asn, prefixes]) => [asn, numberOf(prefixes)]))).toEqual(
    new Map([...byOrigin].map(([asn, own]) => [asn, distinct(own, 'prefix')])),
  );
  for (const [asn, , peers] of victims.slice(0, 10)) expect(Number(peers)).toBe(distinct(byOrigin.get(asn), 'peer_ip'));
  await checkSample(db, page, (route) => hopsOf(route).includes(String(leaker)));
  return page;
}

async function checkOutage(db, origin) {
  const { row, page, event } = await checked(db, '--kind', 'outage', '--asn', String(origin));
  const lost = page.table('Prefix');
  expect(lost).toHaveLength(row.prefixes);
  expect(lost.map(([prefix]) => prefix)).toContain(row.prefix);
  expect(event(/outage begins/)[0]).toBe(stampOf(row.start));
  expect(lost.map(([, time]) => time).sort()[0]).toBe(row.start.slice(11, 19));
  const [endTime, end] = event(/over/);
  expect(endTime).toBe(stampOf(row.end));
  const late = lost.filter(([, , back]) => back.startsWith('not') || back > endTime.slice(11));
  expect(end).toContain(`${late.length} of the ${row.prefixes} prefixes`);

  const own = ['--prefix', lost.map(([prefix]) => prefix).join(), '--origin-asn', String(origin)];
  const [headings] = page.headings('Upstream');
  for (const column of [2, 3]) {
    const routes = await rib(db, `${row.start.slice(0, 10)} ${headings[column].slice(3)}`, ...own);
    for (const cells of page.table('Upstream')) {
      const through = routes.filter((route) => `AS${hopsOf(route).at(-2)}` === cells[0]);
      expect(Number(cells[column]), cells[0]).toBe(distinct(through, 'prefix'));
    }
    if (column === 2) expect(event(/worst/)[1]).toContain(`with ${row.prefixes - distinct(routes, 'prefix')} prefixes`);
  }
  await checkSample(db, page, (route) => route.origin_asn === origin);
  return page;
}

async function checkHijack(db, suspect) {
  const { row, page, event } = await checked(db, '--kind', 'hijack', '--asn', String(suspect));
  const holders = async (time, origin) =>
    distinct(await rib(db, time, '--prefix', row.prefix, '--origin-asn', String(origin)), 'peer_ip');
  expect(event(new RegExp(`^AS${suspect} announces`))[0]).toBe(stampOf(row.start));
  expect(event(/^No peer has/)[0]).toBe(stampOf(row.end));
  const claims = page.events.flatMap(([time, sentence]) => {
    const origin = sentence.match(`^AS(\\d+) announces ${row.prefix}`)?.[1];
    const counts = origin ? [...sentence.matchAll(/at (\d+)(?: peers?)?(?: by ([\d:]+))?/g)] : [];
    return counts.map(([, peers, by]) => [by ? `${time.slice(0, 10)} ${by}` : time, origin, Number(peers)]);
  });
  expect(claims.length).toBeGreaterThan(0);
  for (const [time, origin, peers] of claims) expect(await holders(time, origin), time).toBe(peers);
  expect(page.countsAt(page.moment)[0]).toBe(await holders(iso(page.moment), suspect));
  return page;
}

describe('the pages of staged incidents', () => {
  const [DOWN, TAKEN] = [T + HOUR, T + 3 * HOUR];
  const [kept, ...lost] = LARGE.prefixes;
  let db;
  beforeAll(async () => {
    // Another origin's more-specific lies inside a lost prefix, and stays.
    const world = new World(PEERS.map((peer) => [peer, '12.0.1.128/25', `${peer.asn} 20 7000`]));
    for (const { prefix, asn, transit } of ORIGINS.slice(50)) {
      world.spread(T, prefix, `20 666 666 10 ${asn}`);
      world.spread(T + (asn === 1299 ? 13 : 10) * MINUTE, prefix, `${transit} ${asn}`);
    }
    world.retract(DOWN, lost).spread(DOWN + 20 * MINUTE, lost.slice(3), '20 5000');
    world.spread(DOWN + 30 * MINUTE, lost.slice(1, 3), '20 5000');
    world.announce(DOWN + 40 * MINUTE, PEERS[0], kept, usualPath(PEERS[0], LARGE));
    world.spread(TAKEN, [INSIDE, '11.0.5.0/24'], '20 777', FOUR).retract(TAKEN + HOUR, INSIDE, FOUR);
    world.retract(TAKEN + 10 * MINUTE, '11.0.5.0/24', FOUR);
    ({ db } = await analyzed(world.until(T0 + 8 * HOUR).sort()));
  });

  it('lists all the victims of a leak, and names each of its times', async () => {
    const page = await checkLeak(db, 666, [20]);
    expect(page.table('Origin')).toHaveLength(250);
    expect(page.events.map(([time, sentence]) => `${time.slice(11)} ${sentence}`)).toEqual([
      '02:00:00 The leak begins: a peer first has a route that AS666 leaked.',
      '02:00:00 It is at its height, with 250 prefixes leaked at once.',
      '02:10:05 The leak counts as over, since nearly all its routes have gone. 1 prefix is still leaked at some peer.',
      '02:13:05 No peer has a route that AS666 leaked any more.',
    ]);
    const [{ id }] = await rowsOf(['incidents', '--db', db, '--kind', 'leak']);
    expect((await bgptrace(['incidents', id, '--db', db])).stdout.replace(/\s+/g, ' ')).toMatch(
      /Origins .* and 240 more/,
    );
  });

  it('lists the lost prefixes of an outage and the upstream that went, and draws no other origin', async () => {
    const page = await checkOutage(db, LARGE.asn);
    expect(page.table('Prefix').slice(0, 2)).toEqual([
      ['12.0.1.0/24', '03:00:04', 'not by 03:40:59'],
      ['12.0.2.0/24', '03:00:04', '03:30:03'],
    ]);
    expect(page.table('Upstream')).toEqual([
      ['AS10', '23', '0', '0'],
      ['AS20', '0', '0', '22'],
    ]);
    expect(page.text).toContain('No peer has a lost prefix through the upstream AS10 any more.');
    expect(page.text).not.toContain('AS7000');
  });

  it('lists each prefix of a hijack with its owner', async () => {
    expect((await checkHijack(db, 777)).table('Prefix')).toEqual([
      [INSIDE, 'AS1000', '4', '2024-01-10 05:00:00', '2024-01-10 06:00:03'],
      ['11.0.5.0/24', 'AS1001', '4', '2024-01-10 05:00:00', '2024-01-10 05:10:03'],
    ]);
  });

  it('has whole names in titles, and names no collector where the inputs had none', async () => {
    const [{ id }] = await rowsOf(['incidents', '--db', db, '--kind', 'leak']);
    const names = ['--as-names', tempFile('666 CNNIC-CHINACACHE-AP\n5000 A-NAME-OF-SOME-LENGTH\n', 'asn.txt')];
    const page = await readPage(db, 'incidents', id, ...names);
    expect(page.title).toBe('Possible route leak of 250 prefixes by AS666 CNNIC-CHINACACHE-AP');
    const story = (await bgptrace(['history', 'AS5000', '--db', db, ...names])).stdout;
    expect(story).toMatch(/^AS5000 A-NAME-OF-SOME-LENGTH: .*\n6 peers, from/s);
    expect(page.text + (await bgptrace(['incidents', id, '--db', db])).stdout).not.toContain('local');
  });
});

it('says how long a hijack of two short spells was there', async () => {
  const world = new World();
  for (const time of [T, T + 50 * MINUTE]) world.spread(time, INSIDE, '20 777', FOUR).retract(time + 117, INSIDE, FOUR);
  const { db } = await analyzed(world.until(T0 + 5 * HOUR).sort());
  const { row, page } = await checked(db, '--kind', 'hijack');
  expect(row.evidence).toContain('It went and came back in between, and was there for 4 minutes in all.');
  expect(page.table('Points').join()).toContain('it last went 52 minutes after it first came.');
});

it('lists an origin that is leaked just after the end, as the detector counts it', async () => {
  const [late] = ORIGINS;
  const world = new World().leak(T).spread(T + 12 * MINUTE, late.prefix, `20 666 10 ${late.asn}`);
  const { db } = await analyzed(
    world
      .spread(T + 13 * MINUTE, late.prefix, `10 ${late.asn}`)
      .until(T + HOUR)
      .sort(),
  );
  const { row, page } = await checked(db, '--kind', 'leak');
  expect([row.prefixes, page.table('Origin').length]).toEqual([251, 251]);
});

it('does not call a leak over that the input cuts short', async () => {
  const world = new World();
  for (const { prefix, asn } of ORIGINS.slice(50)) world.spread(T, prefix, `20 666 10 ${asn}`);
  const { db } = await analyzed(world.until(T + 3 * MINUTE).sort());
  const [{ id }] = await rowsOf(['incidents', '--db', db, '--all', '--kind', 'leak']);
  const { text, events } = await readPage(db, 'incidents', id);
  expect(text.match(/\w+ \w+ over\b/g)).toEqual(['was not over']);
  expect(events.at(-1)).toEqual(['2024-01-10 02:03:00', expect.stringContaining('250 prefixes are still leaked')]);
});

describeWithData('the pages of 24 February 2008', () => {
  let db;
  beforeAll(async () => {
    db = join(tempDir(), 'real.db');
    await bgptrace(['analyze', dataPath('incidents/youtube-2008'), '--db', db]);
  }, LONG);

  it('has the numbers of the hijack of YouTube', () => checkHijack(db, 17557), LONG);
  it('has the numbers of the leak by AS37958', () => checkLeak(db, 37958, [6939, 19151]), LONG);
  it('has the numbers of the outage of AS39010', () => checkOutage(db, 39010), LONG);

  it('finds the burst of the leak, and pictures the hijack first', { timeout: LONG }, async () => {
    const { stdout } = await bgptrace(['report', 'html', '--db', db, '--output', '-']);
    expect(stdout).toContain('The biggest burst ran from 04:25 to 04:30');
    expect(stdout.match(/<svg role="img" aria-label="([^"]*)"/)[1]).toContain('208.65.153.0/24 by AS17557');
  });
});
