import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { isBlackholeCommunity } from '../../../src/features/network/rules/inputs.js';
import { Relations } from '../../../src/features/side/relations.js';
import { at, FILE, networkWith, OURS, PEERS, Stage } from './stage.js';

const [HALF, PART, OTHER] = ['198.51.100.0/23', '198.51.101.0/24', '203.0.113.0/24'];
const GOOD = '64501 64500';
const FORTY = Array.from({ length: 40 }, (_, i) => `10.0.${i}.0/24`);
const once = (kind) => [`open ${kind}`, `close ${kind}`];
const vrp = (asn, maxLength = 23, prefix = OURS) => ({ prefix, maxLength, asn });
const router = (asn, view = 'received') => [{ collector: `edge/${view}`, router: 'edge', ip: '10.9.9.9', asn, view }];

describe('one route', () => {
  test.each([
    ['a hijack', HALF, '7 666', 'wrong_origin'],
    ['a hijack of a longer prefix', PART, '7 666', 'wrong_origin'],
    ['a wrong origin behind our AS', HALF, '64501 64500 666', 'wrong_origin'],
    ['an aggregate of another AS', HALF, '7 {64500,8}', 'wrong_origin'],
    ['a forged origin', HALF, '666 64500', 'new_neighbour'],
    ['a forged origin with a longer prefix', PART, '666 64500', 'new_neighbour'],
    ['a forged origin in a set', HALF, '666 {64500}', 'new_neighbour'],
    ['too long a prefix', PART, GOOD, 'new_prefix'],
    ['space that is not ours', OTHER, GOOD, 'foreign_prefix'],
    ['that, through a stranger', OTHER, '9 64500', 'foreign_prefix'],
    ['a prefix around ours from us', '198.51.0.0/16', GOOD, 'foreign_prefix'],
    ['we are the valley', OTHER, '64502 64500 64500 64501 9', 'leak'],
    ["a peer's route goes up", OTHER, '64501 64500 64503', 'leak'],
    ['a customer passes our route up', HALF, '64502 64510 64500', 'leak'],
    ['a peer passes our route to the top', HALF, '3356 9 64503 64500', 'leak'],
    ['a customer sends what is not its own', OTHER, '64501 64500 64510 3356 9', 'leak'],
    ['a change far away', HALF, '7 8 9 64502 64500'],
    ['prepending', HALF, '64501 64501 64500 64500 64500'],
    ['poisoning', HALF, '64501 64500 64502 64500'],
    ['a private AS behind ours', HALF, '64501 64500 65001'],
    ['a confederation', HALF, '(65001 65002) 64501 64500'],
    ['our aggregate', HALF, '64501 64500 {65001,65002}'],
    ['a route server', HALF, '6695 64500'],
    ["a provider's prefix around ours", '198.51.0.0/16', '64501'],
    ['our default route', '0.0.0.0/0', '64510 64500'],
    ["a customer's route", OTHER, '64501 64500 64510 9'],
    ["an upstream's route at a customer", OTHER, '64510 64500 64501 9'],
    ['that, at an unlisted one', OTHER, '9 64500 64501 8'],
    ['our upstream buys from our peer', HALF, '64501 64503 64500'],
  ])('%s', (_, prefix, path, kind) => {
    const stage = new Stage().announce(prefix, path).wait(1);
    expect(stage.story).toEqual(kind ? [`open ${kind}`] : []);
    expect(stage.wait(DAY).story).toHaveLength(kind ? 1 : 0);
    expect(stage.withdraw(prefix).wait(HOUR).story).toEqual(kind ? once(kind) : []);
  });

  test.each([
    ['a hijack that a router receives', router(64501), HALF, '64501 666', 'wrong_origin'],
    ['a hijack by its neighbour', router(64666), HALF, '64666', 'wrong_origin'],
    ['a forged origin that it receives', router(64501), HALF, '64501 666 64500', 'new_neighbour'],
    ["a customer sends an upstream's route", router(64510), OTHER, '64510 64502 9', 'leak'],
    ['it sends a leak', router(64502, 'sent'), OTHER, '64500 64501 9', 'leak'],
    ['that, before its AS is added', router(64502, 'sent'), OTHER, '64501 9', 'leak'],
    ['it sends foreign space', router(64502, 'sent'), OTHER, '', 'foreign_prefix'],
    ['a full table', router(64501), OTHER, '64501 3356 9'],
    ['a neighbour that is not listed', router(9), OTHER, '9'],
    ['an internal route', router(64500), '10.0.0.1/32', ''],
    ['an internal part of our space', router(0, 'chosen'), '198.51.100.4/30', ''],
  ])('%s', (_, peers, prefix, path, kind) => {
    expect(new Stage({}, { isEmpty: true }).announce(prefix, path, peers).wait(HOUR).story).toEqual(
      kind ? [`open ${kind}`] : [],
    );
  });

  test('an alert says what is wrong, and its end how long it took', () => {
    const stage = new Stage({ site: 'https://bgp.example/' }).announce(PART, '7 666', PEERS.slice(0, 2)).wait(5);
    expect(stage.last).toEqual({
      kind: 'wrong_origin',
      severity: 'critical',
      start: at(0),
      end: null,
      prefix: PART,
      as_path: '100 7 666',
      prefixes: 1,
      origin_asn: 666,
      neighbour_asn: 7,
      peers: 2,
      text:
        `AS666 announces ${PART}, a part of ${OURS} (Customers). The origin should be AS64500. ` +
        `It comes through AS7, in the path 100 7 666, whose origin may be forged.`,
      url: `https://bgp.example/prefix/${PART}`,
    });
    stage.announce(PART, '7 666').wait(295).withdraw(PART).wait(61);
    const text = expect.stringMatching(
      /^AS666 announces .*\. Over after 5 minutes: AS666 is no longer seen to announce [\d./]+$/,
    );
    expect(stage.last).toMatchObject({ end: at(300), peers: 10, text });
  });

  test('a blackhole is info, even where its community was stripped and it is invalid', () => {
    const host = '198.51.100.7/32';
    const stage = new Stage()
      .tell('vrps', [vrp(64500)])
      .announce(host, GOOD)
      .announce(host, GOOD, [PEERS[4]], true);
    expect(stage.wait(HOUR).reports.map(({ facts }) => facts.severity)).toEqual(['info']);
    // AS3356 marks the routes of its peers so.
    expect([isBlackholeCommunity(65535, 666), isBlackholeCommunity(3356, 666)]).toEqual([true, false]);
  });

  test('the longest listed prefix decides', () => {
    const prefixes = [...FILE.prefixes, { prefix: PART, origins: [9] }, { prefix: OTHER, announced: false }];
    const stage = new Stage({ prefixes }, { isEmpty: true }).announce(PART, '9').announce(HALF, GOOD).wait(HOUR);
    expect(stage.story).toEqual([]);
    expect(stage.announce(PART, GOOD).wait(1).announce(OTHER, GOOD).wait(1).withdraw(OTHER).wait(HOUR).story).toEqual([
      'open wrong_origin',
      ...once('new_prefix'),
    ]);
  });

  test('an aggregate of listed prefixes is not foreign', () => {
    const stage = new Stage({ prefixes: ['10.0.0.0/24', '10.0.1.0/24'] }).announce('10.0.0.0/23', GOOD);
    expect(stage.wait(1).story).toEqual(['open new_prefix']);
  });

  test('an unlisted customer is an alert once it stays', () => {
    const stage = new Stage().announce(OTHER, `${GOOD} 9`).wait(290);
    expect(stage.story).toEqual([]);
    expect(stage.wait(20).last).toMatchObject({ kind: 'new_neighbour', neighbour_asn: 9, start: at(0) });
  });

  test('without neighbours in the file, none is new', () => {
    expect(new Stage({ upstreams: [], peers: [], customers: [] }).wait(HOUR).story).toEqual([]);
  });

  test('attached relationships show a valley far away', () => {
    const stage = new Stage().announce(OURS, '8 7 64501 64500').wait(HOUR);
    expect(stage.tell('relations', Relations.parse('64501|7|-1\n8|7|0\n', 'a')).wait(1).story).toEqual([]);
    expect(stage.tell('relations', Relations.parse('64501|7|-1\n8|7|-1\n', 'b')).wait(1).story).toEqual(['open leak']);
  });
});

describe('one cause is one alert', () => {
  test('forty prefixes go together, and a later one is news', () => {
    const stage = new Stage({ prefixes: [...FORTY, OTHER] });
    for (const prefix of FORTY) stage.withdraw(prefix).wait(2);
    expect(stage.wait(HOUR).story).toEqual(['open visibility']);
    expect(stage.withdraw(OTHER).wait(HOUR).story).toEqual(['open visibility', 'open visibility']);
    for (const prefix of FORTY) stage.announce(prefix, GOOD);
    expect(stage.wait(HOUR).last).toMatchObject({ prefixes: 40, start: at(0), end: at(80 + 2 * HOUR) });
  });

  test('unlisted customers that show together', () => {
    const stage = new Stage();
    for (const [i, prefix] of FORTY.entries()) stage.announce(prefix, `${GOOD} ${1000 + i}`).wait(5);
    expect(stage.wait(HOUR).announce(OTHER, `${GOOD} 1007`).wait(HOUR).story).toEqual(['open new_neighbour']);
    expect(stage.rules.current()[0].facts.text).toContain('It came with 39 other unlisted ASes, such as AS1001, ');
    expect(stage.announce('10.1.0.0/24', `${GOOD} 9`).wait(HOUR).story).toHaveLength(2);
  });

  test('an alert that waits to close says that its cause has gone', () => {
    const { rules } = new Stage().announce(PART, '666').wait(5).withdraw(PART).wait(5);
    expect(rules.current()[0].facts.text).toContain(
      `Since 2024-01-01 00:00:05 UTC, AS666 is no longer seen to announce ${PART}. The alert closes at 2024-01-01 00:01:05`,
    );
  });

  test('a new upstream, however slowly it spreads', () => {
    const stage = new Stage({ prefixes: FORTY });
    for (const prefix of FORTY) stage.announce(prefix, '9 64500').wait(HOUR);
    expect(stage.story).toEqual(['open new_neighbour']);
  });

  test('a hijack that is invalid and takes every peer, and its end', () => {
    const stage = new Stage()
      .tell('vrps', [vrp(64500)])
      .announce(OURS, '666')
      .wait(DAY);
    expect(stage.withdraw(OURS).wait(30).announce(OURS, GOOD).wait(DAY).story).toEqual(once('wrong_origin'));
  });

  test('peers that had only the hijack lose nothing', () => {
    const stage = new Stage({}, { isEmpty: true })
      .up(PEERS)
      .announce(OURS, '666')
      .announce(OURS, GOOD, PEERS.slice(0, 2));
    expect(stage.wait(DAY).withdraw(OURS, PEERS.slice(2)).wait(DAY).story).toEqual(once('wrong_origin'));
  });

  test('a ROA that turns our route invalid until every peer has dropped it', () => {
    const stage = new Stage()
      .tell('vrps', [vrp(64500)])
      .wait(10)
      .tell('vrps', [vrp(9)])
      .wait(10);
    expect(stage.last.text).toContain(`The ROAs allow only AS9 for ${OURS} up to /23.`);
    expect(stage.withdraw(OURS).wait(DAY).story).toEqual(['open rpki_invalid']);
    stage
      .tell('vrps', [vrp(64500)])
      .wait(30)
      .announce(OURS, GOOD)
      .wait(DAY);
    expect(stage.story).toEqual(once('rpki_invalid'));
  });

  test('too long a prefix that is also invalid', () => {
    expect(
      new Stage()
        .tell('vrps', [vrp(64500)])
        .announce(PART, GOOD)
        .wait(DAY).story,
    ).toEqual(['open rpki_invalid']);
  });

  test('a harmless change of ROAs, but not those of a prefix that was just listed', () => {
    const stage = new Stage()
      .tell('vrps', [vrp(64500)])
      .wait(10)
      .tell('vrps', [vrp(64500, 24)])
      .wait(1);
    expect(stage.last.text).toContain('now allow AS64500 up to /24, and no longer allow AS64500 up to /23');
    stage.wait(DAY).tell('reload', networkWith({ prefixes: [...FILE.prefixes, OTHER] }));
    expect(stage.tell('vrps', [vrp(64500, 24), vrp(64500, 24, OTHER)]).wait(DAY).story).toEqual(once('roa_change'));
  });

  test("a customer's limit and its cone", () => {
    const stage = new Stage();
    for (const prefix of FORTY.slice(0, 3))
      stage.announce(prefix, '64510', router(64510)).announce(prefix, `${GOOD} 64510`);
    expect(stage.wait(HOUR).story).toEqual([]);
    expect(stage.announce(FORTY[3], '64510', router(64510)).wait(1).last).toMatchObject({
      prefixes: 4,
      neighbour_asn: 64510,
    });
    stage.announce(OTHER, '64510 64501 9', router(64510)).wait(HOUR);
    expect(
      stage
        .drop(router(64510), OTHER, ...FORTY)
        .wait(10)
        .up(router(64510))
        .wait(HOUR).story,
    ).toEqual(once('leak'));
  });

  test.each([90, 300, 1800, 3 * HOUR])('a route that flaps every %i seconds for two days', (period) => {
    const stage = new Stage();
    for (let time = 0; time < 2 * DAY; time += period + 5)
      stage.announce(PART, '666').wait(5).withdraw(PART).wait(period);
    expect(stage.wait(DAY).story.length).toBeLessThanOrEqual(8);
    expect(stage.rules.current()).toEqual([]);
  });
});

describe('visibility', () => {
  test('is an alert at under half, after two minutes', () => {
    const stage = new Stage().withdraw(OURS, PEERS.slice(5)).wait(HOUR).withdraw(OURS, [PEERS[4]]).wait(120);
    expect(stage.story).toEqual([]);
    expect(stage.wait(1).last).toMatchObject({
      start: at(HOUR),
      peers: 6,
      text: expect.stringContaining('4 of the 10 peers'),
    });
    expect(
      stage
        .wait(3 * DAY)
        .announce(OURS, GOOD)
        .wait(DAY).story,
    ).toEqual(once('visibility'));
  });

  test('sessions that are down or sending their tables do not count', () => {
    const stage = new Stage().drop(PEERS.slice(1), OURS).wait(DAY).up(PEERS.slice(1)).wait(500);
    expect(stage.announce(OURS, GOOD).wait(DAY).story).toEqual([]);
  });

  test('sessions that come back without it do', () => {
    expect(new Stage().drop(PEERS, OURS).wait(60).up(PEERS).wait(HOUR).story).toEqual(['open visibility']);
  });

  test('it does not return because the peers that lack it went down', () => {
    const stage = new Stage().withdraw(OURS, PEERS.slice(2)).wait(HOUR).drop(PEERS.slice(2)).wait(HOUR);
    expect(stage.story).toEqual(['open visibility']);
  });

  test('peers that had it briefly, or lost it long ago, are not usual', () => {
    const stage = new Stage();
    for (const peer of PEERS.slice(3)) stage.withdraw(OURS, [peer]).wait(2 * DAY);
    expect(stage.announce(OURS, GOOD).wait(600).withdraw(OURS, PEERS.slice(3)).wait(DAY).story).toEqual([]);
  });

  test('without tables, a few withdrawals are no loss', () => {
    const stage = new Stage({ prefixes: [OURS, OTHER] }, { isEmpty: true })
      .announce(OURS, GOOD, PEERS.slice(0, 2))
      .wait(9);
    stage.withdraw(OURS).wait(HOUR).announce(OTHER, GOOD).announce(OURS, GOOD, PEERS.slice(0, 4)).wait(9);
    expect(stage.withdraw(OURS).wait(HOUR).story).toEqual([]);
    expect(stage.withdraw(OTHER).wait(HOUR).story).toEqual(['open visibility']);
  });
});

describe('sessions and feeds', () => {
  test("only a router's own session is an alert, once for all its views", () => {
    const views = [...router(64501), ...router(64501, 'sent')];
    const stage = new Stage().drop([PEERS[0]], OURS).drop(views).wait(10).up(views).wait(HOUR);
    expect(stage.story).toEqual([]);
    expect(stage.drop(views).wait(HOUR).up(views).wait(HOUR).story).toEqual(once('session_down'));
  });

  test('a lost feed is one alert, and closes no other', () => {
    const edge = router(64501);
    const stage = new Stage().announce(PART, '64501 666', edge).wait(10).drop(edge, PART);
    stage.tell('hear', edge[0].collector, false).tell('feed', 'edge', 'is down').wait(DAY);
    expect(stage.story).toEqual(['open wrong_origin', 'open feed_down']);
    stage.tell('hear', edge[0].collector, true).tell('feed', 'edge', undefined).wait(2).up(edge).wait(200);
    expect(stage.announce(PART, '64501 666', edge).wait(DAY).story.slice(2)).toEqual(['close feed_down']);
  });

  test('a hijack outlasts the reset of the peer that shows it, unless it does not return', () => {
    const one = [PEERS[0]];
    const stage = new Stage().announce(PART, '666', one).wait(10).drop(one, PART, OURS).wait(900).up(one).wait(200);
    expect(stage.announce(PART, '666', one).wait(DAY).story).toEqual(['open wrong_origin']);
    expect(stage.drop(one, PART).up(one).wait(HOUR).story).toEqual(once('wrong_origin'));
  });
});

describe('the file', () => {
  test('thresholds hold an alert back and say so, but do not close it', () => {
    const stage = new Stage({ thresholds: { min_peers: 3, after: '30s' } }, { explains: true });
    stage.announce(PART, '666', PEERS.slice(0, 2)).wait(100).announce(PART, '666').wait(29).withdraw(PART).wait(HOUR);
    expect(stage.story).toEqual([]);
    expect([...new Set(stage.reports.map(({ heldBack }) => heldBack))]).toEqual([
      'Fewer than 3 peers had it.',
      'It lasted less than 30 seconds.',
    ]);
    expect(stage.announce(PART, '666').wait(31).withdraw(PART, PEERS.slice(1)).wait(DAY).story).toEqual([
      'open wrong_origin',
    ]);
  });

  test('an entry of `ignore` holds until its time, and for what it names', () => {
    const stage = new Stage({ ignore: [{ kind: 'wrong_origin', origin: 666, prefix: HALF, until: at(HOUR) }] });
    expect(stage.announce(PART, '666').wait(HOUR - 5).story).toEqual([]);
    expect(stage.announce(PART, '667', [PEERS[0]]).wait(1).last.origin_asn).toBe(667);
    expect(stage.wait(HOUR).last).toMatchObject({ origin_asn: 666, start: at(HOUR) });
  });

  test('a reload closes what no longer applies, and does not call it over', () => {
    const stage = new Stage().announce(OURS, '9 64500').announce(PART, '666').wait(60);
    stage.tell('reload', networkWith({ upstreams: [9, 64501] })).wait(1);
    expect(stage.story.slice(2)).toEqual(['close new_neighbour']);
    expect(stage.last.text).toMatch(/^AS9 stands .* Closed after 1 minute, since the network file has changed\.$/);
  });

  test('alerts that are open already are not doubled, and close only when they are over', () => {
    const old = new Stage().announce(PART, '666').announce(OTHER, GOOD).withdraw(OURS).wait(200);
    const stage = new Stage({}, { isEmpty: true, open: old.rules.current() }).wait(300).announce(PART, '666').wait(DAY);
    expect(stage.story).toEqual(['close foreign_prefix']);
    stage.withdraw(PART).announce(OURS, GOOD).wait(DAY);
    expect(stage.reports.map(({ id }) => id).sort()).toEqual(old.reports.map(({ id }) => id).sort());
  });
});
