import { describe, expect, test } from 'vitest';
import { HOUR } from '../../../src/base/time.js';
import { Relations } from '../../../src/features/side/relations.js';
import { at, OURS, PEERS, Stage } from './stage.js';

const [PART, OTHER] = ['198.51.101.0/24', '203.0.113.0/24'];
const GOOD = '64501 64500';
const FORTY = Array.from({ length: 40 }, (_, i) => `10.0.${i}.0/24`);
const [SMALL_LEAK, OTHER_LEAK] = ['64502 64500 64501 9', '64501 64500 64503 9'];
const ONE = [PEERS[0]];
const opened = ({ reports }) =>
  reports.filter(({ state, heldBack }) => state === 'open' && !heldBack).map(({ facts }) => facts);
const related = (links, more) => new Stage(more).tell('relations', Relations.parse(links.join('\n'), 'links'));

describe('a standing alert takes in no later event', () => {
  test.each([
    ['a leak between other neighbours', SMALL_LEAK, [FORTY[0]], OTHER_LEAK],
    ['that, of the same prefix', SMALL_LEAK, [OTHER], OTHER_LEAK],
    ['a flood by the same way', SMALL_LEAK, FORTY, SMALL_LEAK],
    ['a flood from an unlisted customer', `${GOOD} 9`, FORTY, `${GOOD} 9`],
  ])('%s', (_, first, prefixes, path) => {
    const stage = new Stage().announce(OTHER, first, ONE).wait(HOUR);
    for (const prefix of prefixes) stage.announce(prefix, path, PEERS.slice(1)).wait(1);
    expect(opened(stage.wait(HOUR))).toMatchObject([
      { start: at(0), prefix: OTHER },
      { start: at(HOUR), prefix: prefixes[0], as_path: `101 ${path}` },
    ]);
    expect(stage.rules.current().map(({ facts }) => facts.prefixes)).toEqual([1, prefixes.length]);
    expect(stage.withdraw(OTHER, ONE).wait(HOUR).last.text).toContain('but another alert of the same cause is open');
  });

  test('a wrong origin through another AS, but not a brief detour', () => {
    const stage = new Stage().announce(PART, '7 666', ONE).wait(HOUR);
    stage
      .announce(PART, '6 666', [PEERS[1]])
      .wait(30)
      .withdraw(PART, [PEERS[1]])
      .wait(HOUR - 30);
    stage.announce(PART, '8 666', PEERS.slice(1)).wait(HOUR);
    expect(opened(stage)).toMatchObject([{ neighbour_asn: 7 }, { neighbour_asn: 8, start: at(2 * HOUR) }]);
  });

  test('a second outage, while one prefix of the first is still lost', () => {
    const stage = new Stage({ prefixes: FORTY });
    for (const prefix of FORTY) stage.withdraw(prefix);
    stage.wait(HOUR);
    for (const prefix of FORTY.slice(0, -1)) stage.announce(prefix, GOOD);
    expect(stage.wait(HOUR).rules.current()[0].facts.text).toContain(`It now affects ${FORTY[39]}. At first: `);
    for (const prefix of FORTY) stage.withdraw(prefix);
    expect(opened(stage.wait(HOUR))).toMatchObject([{ prefixes: 40 }, { prefixes: 39, start: at(2 * HOUR) }]);
  });

  test('a second session with the same AS', () => {
    const session = (ip) => [{ collector: 'edge', ip, asn: 64501, view: 'received' }];
    const stage = new Stage().drop(session('10.9.9.1')).wait(HOUR).drop(session('10.9.9.2')).wait(HOUR);
    expect(opened(stage)[1].text).toContain('10.9.9.2');
  });

  test('a flood from a customer that stood just over its limit', () => {
    const stage = new Stage();
    for (const count of [4, 40]) {
      for (const prefix of FORTY.slice(0, count)) stage.announce(prefix, `${GOOD} 64510`);
      stage.wait(HOUR);
    }
    expect(opened(stage)).toMatchObject([{ prefixes: 4 }, { prefixes: 40, start: at(HOUR) }]);
  });

  test('a second change of the same ROA', () => {
    const stage = new Stage();
    for (const maxLength of [23, 24, 25]) stage.tell('vrps', [{ prefix: OURS, maxLength, asn: 64500 }]).wait(600);
    expect(opened(stage)[1].text).toContain('up to /25');
  });
});

describe('each prefix is named', () => {
  const [A, B, C, D] = FORTY;
  test('in an alert of its own, if the first was well again', () => {
    const lost = new Stage({ prefixes: FORTY }).withdraw(A).wait(60).withdraw(B).wait(70).announce(A, GOOD);
    expect(opened(lost.wait(HOUR))).toMatchObject([{ prefix: A }, { prefix: B, start: at(60) }]);
    const taken = new Stage({ prefixes: FORTY })
      .announce(A, '666')
      .wait(5)
      .announce(A, GOOD)
      .wait(15)
      .announce(B, '666');
    expect(opened(taken.wait(1))).toMatchObject([{ prefix: A }, { prefix: B, start: at(20) }]);
  });

  test('in an update, if they overlap, however briefly', () => {
    const stage = new Stage({ prefixes: FORTY }).announce(A, '666').announce(B, '666').wait(100);
    expect(stage.last.text).toContain(`It now affects ${B} and ${A}.`);
    expect(stage.announce(C, '666').wait(1).last.text).toContain(`It now affects ${C}, ${B} and ${A}.`);
    stage.announce(D, '666').wait(5).announce(D, GOOD).wait(60);
    expect(stage.last.text).toContain(`It has also affected ${D}.`);
    expect(stage.story).toEqual(['open wrong_origin']);
  });
});

describe('who is named', () => {
  const DOWN = ['64503|7|-1', '7|8|-1'];
  test.each([
    [[], 'One of our peer AS64503, AS7, AS8 and AS9 passes'],
    [['64503|7|-1', '9|8|-1'], 'One of AS7 and AS8 passes'],
    [[...DOWN, '9|8|-1'], 'AS8 passes'],
    [[...DOWN, '9|8|0'], 'AS8 passes'],
  ])('with the links %j', (links, words) => {
    const stage = related(['1|2|0', ...links]).announce(OURS, '3356 9 8 7 64503 64500');
    expect(opened(stage.wait(HOUR)).map(({ text }) => text.slice(0, words.length))).toEqual([words]);
  });

  test('behind a customer, and by several of our neighbours at once', () => {
    const stage = new Stage().announce(OTHER, `${GOOD} 64510 7 3356 9`).wait(HOUR);
    expect(stage.last.text).toContain('The leak began at one of AS7 and our customer AS64510.');
    stage.announce(OURS, '3356 8 64503 64500').announce(OURS, '3356 8 64510 64500', ONE);
    expect(opened(stage.wait(HOUR))).toHaveLength(2);
  });

  test('the leaker, where only its leak shows an unlisted neighbour and prefix', () => {
    const stage = related(['7|8|-1', '9|8|0']).announce(OURS, '9 8 7 64500').announce(OTHER, '9 8 7 64500');
    expect(opened(stage.wait(HOUR))).toMatchObject([{ kind: 'leak', text: expect.stringMatching(/^AS8 passes/) }]);
    const plain = related(['7|8|-1', '9|8|0']).announce(OURS, '9 8 7 64500').announce(OURS, '7 64500', ONE);
    expect(plain.wait(HOUR).story).toEqual(['open new_neighbour']);
  });

  test('a wrong origin once, with or without a private AS behind it', () => {
    const stage = new Stage().announce(PART, '7 666 65050').announce(PART, '7 666', ONE).wait(HOUR);
    expect(opened(stage)).toMatchObject([{ origin_asn: 666, peers: 10, text: expect.stringContaining('through AS7') }]);
  });
});

describe('a burst of neighbours', () => {
  test('is one alert, which tells when it has grown', () => {
    const stage = new Stage();
    for (const [i, peer] of PEERS.entries()) stage.announce(OURS, `${1000 + i} 64500`, [peer]).wait(50);
    expect(stage.wait(HOUR).story).toEqual(['open new_neighbour']);
    expect(stage.last.text).toMatch(/other unlisted ASes, such as AS1001/);
  });

  test('is none beside the leak that brings it, but for a forged path and those that stay', () => {
    const stage = new Stage().announce(OTHER, SMALL_LEAK);
    for (const [i, prefix] of FORTY.entries()) stage.announce(prefix, `${GOOD} ${1000 + i}`).wait(1);
    expect(stage.wait(HOUR).story).toEqual(['open leak']);
    for (const prefix of [OTHER, ...FORTY.slice(1)]) stage.withdraw(prefix);
    expect(opened(stage.wait(HOUR)).slice(1)).toMatchObject([{ neighbour_asn: 1000 }]);
    const forged = new Stage().announce(OTHER, SMALL_LEAK).announce(OURS, '666 64500').wait(1);
    expect(opened(forged)).toHaveLength(2);
  });

  test('takes no peers from the count of a new prefix', () => {
    const stage = new Stage().announce(PART, '9 64500').announce(PART, GOOD, ONE).wait(HOUR);
    expect(opened(stage).find(({ kind }) => kind === 'new_prefix').peers).toBe(10);
  });
});

test('a way that comes and goes within a standing leak is no news', () => {
  const stage = new Stage().announce(OTHER, SMALL_LEAK);
  for (const prefix of FORTY.slice(0, 5)) stage.announce(prefix, OTHER_LEAK).wait(600).withdraw(prefix).wait(HOUR);
  expect(stage.story).toEqual(['open leak']);
});

test('what was too brief is never shown as longer', () => {
  const stage = new Stage({}, { explains: true });
  for (const lost of [100, 100, 100]) stage.withdraw(OURS).wait(lost).announce(OURS, GOOD).wait(20);
  const brief = stage
    .withdraw(OURS)
    .wait(HOUR)
    .reports.filter(({ state, heldBack }) => state === 'close' && heldBack);
  expect(brief.map(({ facts }) => [facts.start, facts.end])).toEqual([
    [at(0), at(100)],
    [at(120), at(220)],
    [at(240), at(340)],
  ]);
});
