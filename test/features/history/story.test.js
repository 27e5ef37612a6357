// Each sentence and each bar is true at the time that it names.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { Rivals } from '../../../src/features/history/story/rivals.js';
import { analyzed, bgptrace } from '../../support/run.js';
import { readPage } from './page/support.js';

const T0 = Date.UTC(2023, 0, 1) / 1000;
const [MINUTE, HOUR] = [60, 3600];
const PEERS = Array.from({ length: 8 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: i + 1 }));
const P = '10.0.0.0/8';

class Network extends Trace {
  give(time, prefixes, peers = PEERS, origin = 10) {
    for (const peer of peers) this.announce(T0 + time, peer, prefixes, `${peer.asn} 20 ${origin}`);
    return this;
  }

  take(time, prefixes, peers = PEERS) {
    for (const peer of peers) this.withdraw(T0 + time, peer, prefixes);
    return this;
  }

  /** Updates for another prefix, so that the input has no gap. */
  during(from, to, peer = PEERS[0]) {
    for (let time = from; time <= to; time += MINUTE) this.announce(T0 + time, peer, '192.0.2.0/24', `${peer.asn} 99`);
    return this.sort();
  }
}

const storyOf = async (db, target) => (await bgptrace(['history', target, '--db', db])).stdout;
const oneLine = (text) => text.replace(/\s+/g, ' ');
const barOf = (story, label) => story.match(new RegExp(`^${label} +│(.*) up to (\\d+)$`, 'm')).slice(1);

/** The story and the page must both say it. */
async function expectTold(network, target, ...sentences) {
  const { db } = await analyzed(network);
  for (const text of [oneLine(await storyOf(db, target)), (await readPage(db, 'history', target)).text])
    for (const sentence of sentences) expect(text).toContain(sentence);
}

test('a count of peers is of those that had the route at once, and has its time', async () => {
  const network = new Network().give(0, P, PEERS.slice(0, 2)).give(30, P, PEERS.slice(2, 4));
  network.take(HOUR, P, PEERS.slice(0, 1)).give(2 * HOUR, P, PEERS.slice(4));
  await expectTold(network.during(0, 3 * HOUR), P, 'seen at 4 peers by 00:00:30, and at 7 by 02:00:00.');
});

test('a peer with two paths is one peer', async () => {
  await expectTold(new Network().give(0, [`${P}#1`, `${P}#2`]).during(0, HOUR), P, 'seen at 8 peers.');
});

test('a loss of prefixes that were never all gone at once says so', async () => {
  const [a, b] = manyPrefixes(2);
  const network = new Network()
    .give(0, [a, b])
    .take(HOUR, a)
    .give(HOUR + 28, a)
    .take(HOUR + 60, b);
  await expectTold(network.during(0, 2 * HOUR), 'AS10', 'from AS10, but not all at once.');
});

test('a short break does not read as a long one, though its return has no line and one prefix is late', async () => {
  const [late, ...others] = manyPrefixes(12);
  const network = new Network().give(0, [late, ...others]).take(HOUR, [late, ...others]);
  network.give(HOUR + 28, others).give(5 * HOUR, late);
  // Later losses weigh more than those returns.
  for (let i = 0; i < 14; i++) {
    const more = [0, 1, 2].map((k) => `100.${i}.${k}.0/24`);
    network.give(0, more).take(2 * HOUR + i * 10 * MINUTE, more);
  }
  await expectTold(network.during(0, 6 * HOUR), 'AS10', '11 are back by 01:00:28, and all by 05:00:00.');
});

/** Later losses, which leave no room for the lines on returns. */
function crowded(network) {
  for (let i = 0; i < 14; i++) {
    const more = [0, 1, 2, 3].map((k) => `100.${i}.${k}.0/24`);
    network.give(0, more).take(3 * HOUR + i * 10 * MINUTE, more);
  }
  return network.during(0, 6 * HOUR);
}

async function expectInStory(network, ...sentences) {
  const story = oneLine(await storyOf((await analyzed(crowded(network))).db, 'AS10'));
  for (const sentence of sentences) expect(story).toContain(sentence);
}

test('a prefix is back when over half of its peers have it, and not while it is lost again', async () => {
  const [again, late, ...others] = manyPrefixes(12);
  const all = [again, late, ...others];
  const network = new Network().give(0, all).take(HOUR, all);
  network.give(HOUR + 10, all, PEERS.slice(0, 4)).give(HOUR + 50, [again, ...others], PEERS.slice(4, 5));
  network.take(HOUR + 20 * MINUTE, again).give(2 * HOUR, late, PEERS.slice(4, 5));
  await expectInStory(network, '11 are back by 01:00:50.');
});

test('a return to few peers says so', async () => {
  const all = manyPrefixes(12);
  const network = new Network()
    .give(0, all)
    .take(HOUR, all)
    .give(2 * HOUR, all, PEERS.slice(0, 1));
  await expectInStory(network, 'All are back by 02:00:00, but at far fewer peers.');
});

test('a loss after a recovery is another event, and names what was down already', async () => {
  const all = manyPrefixes(12);
  const network = new Network()
    .give(0, all)
    .take(HOUR, all)
    .give(HOUR + 30, all.slice(2));
  network.take(HOUR + MINUTE, all.slice(2)).give(2 * HOUR, all);
  await expectInStory(network, '01:01:00 All peers lose 10 prefixes', '; 2 more are down already.');
});

test('one prefix that survives does not hide an outage', async () => {
  const [kept, ...lost] = manyPrefixes(8);
  const network = new Network()
    .give(0, [kept, ...lost])
    .take(HOUR, lost)
    .give(2 * HOUR, lost);
  const { db } = await analyzed(network.during(0, 3 * HOUR));
  const story = await storyOf(db, 'AS10');
  expect(barOf(story, 'Prefixes')).toEqual([expect.stringMatching(/^█+.?[▁▂]{30,}.?█+$/), '8']);
  expect(barOf(story, 'AS10')).toEqual([expect.stringMatching(/^█+$/), '8']);
  const page = await readPage(db, 'history', 'AS10');
  const counts = new Map(page.table('Most prefixes at once, from'));
  expect(['00:30', '01:30', '02:30'].map((time) => counts.get(`2023-01-01 ${time}:00`))).toEqual(['8', '1', '8']);
});

test('time that no collector covers is no outage', async () => {
  const { db } = await analyzed(new Network().give(0, P).during(0, HOUR), { collectors: ['early'] });
  await analyzed(new Network().give(3 * HOUR, P).during(3 * HOUR, 4 * HOUR), { collectors: ['late'], db });
  const story = await storyOf(db, P);
  expect(barOf(story, 'AS10')[0]).toMatch(/^█+·{20,}█+$/);
  expect(oneLine(story)).toContain('· is no input');
  expect(story).not.toMatch(/again|lose|No peer/);
  const counts = new Map((await readPage(db, 'history', P)).table('Most peers at once, from'));
  expect(['00:30', '02:00', '03:30'].map((time) => counts.get(`2023-01-01 ${time}:00`))).toEqual(['8', '-', '8']);
});

test('the peers of a collector whose input ends have lost nothing', async () => {
  const { db } = await analyzed(new Network().give(0, P).during(0, HOUR), { collectors: ['large'] });
  await analyzed(new Network().give(0, P, PEERS.slice(0, 1)).during(0, 3 * HOUR), { collectors: ['small'], db });
  const story = oneLine(await storyOf(db, P));
  expect(story).not.toContain('lose');
  expect(story).toContain('the collectors cover different times');
});

test('the rival of a route is the live one of another origin that most peers had', () => {
  const prefix = { contains: () => true };
  const spell = fc.record({ start: fc.nat(30), seconds: fc.nat(12), peers: fc.nat(4) });
  fc.assert(
    fc.property(fc.array(spell, { minLength: 1 }), (spells) => {
      const stretches = spells.map((one, originAsn) => ({ ...one, prefix, originAsn, end: one.start + one.seconds }));
      const rivals = new Rivals();
      rivals.enter(stretches);
      for (const one of stretches) {
        const live = stretches.filter((other) => other !== one && other.start <= one.start && one.start < other.end);
        expect(rivals.of(one)).toBe(live.sort((a, b) => b.peers - a.peers || a.start - b.start)[0]);
      }
    }),
    { seed: 1 },
  );
});
