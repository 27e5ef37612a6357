// What the pages and the stories must not leave out of an incident.
import { expect, it } from 'vitest';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';
import { readPage } from '../history/page/support.js';
import { T } from './staging.js';
import { HOUR, INSIDE, LARGE, MINUTE, ORIGINS, PEERS, T0, World } from './world.js';

async function staged(world, kind) {
  const { db } = await analyzed(world.until(T0 + 8 * HOUR).sort());
  const [row] = await rowsOf(['incidents', '--db', db, '--kind', kind]);
  const story = async (...args) => (await bgptrace(['history', ...args, '--db', db])).stdout.replace(/\s+/g, ' ');
  return { db, row, story, page: await readPage(db, 'incidents', row.id) };
}

it('tells each loss of an outage, the prefixes that it does not count, and when the upstream went', async () => {
  const lost = [...LARGE.prefixes.slice(1), '100.64.0.0/24'];
  const world = new World().spread(T - 20 * MINUTE, lost.at(-1), '10 5000');
  world.retract(T, lost).spread(T + 3 * MINUTE, lost, '10 5000');
  world.retract(T + 10 * MINUTE, lost).spread(T + 40 * MINUTE, lost, '10 5000');
  const { row, page, story } = await staged(world, 'outage');
  expect(row.evidence).toContain('lost 23 of its 25 known IPv4 prefixes; one in view for under 1 hour does not count');
  const down = 'with 23 prefixes down at once, and 1 more that the outage does not count.';
  expect(page.events.slice(1, 4).map(([time, sentence]) => `${time.slice(11)} ${sentence}`)).toEqual([
    `02:00:04 It is at its worst, ${down} Most are back by 02:03:03.`,
    `02:10:04 It is down again, ${down}`,
    '02:10:05 No peer has a lost prefix through the upstream AS10 any more.',
  ]);
  expect(await story('AS5000')).toMatch(
    new RegExp(`02:10:05 All peers lose 24 prefixes [^A]*AS5000. Incident ${row.id}`),
  );
});

it('tells of a hijack in the story of the hijacker, with its upstream and the answer', async () => {
  const own = Array.from({ length: 40 }, (_, i) => `100.64.${i}.0/24`);
  const world = new World(PEERS.flatMap((peer) => own.map((prefix) => [peer, prefix, `${peer.asn} 20 777`])));
  for (let i = 0; i < 12; i++)
    world.retract(T + 3 * HOUR + i * 10 * MINUTE, own).spread(T + 3 * HOUR + (i * 10 + 5) * MINUTE, own, '20 777');
  world.spread(T, INSIDE, '20 777').spread(T + 30 * MINUTE, INSIDE, '10 1000', PEERS.slice(0, 2));
  world
    .retract(T + HOUR, INSIDE, PEERS.slice(2))
    .retract(T + HOUR, own)
    .spread(T + 2 * HOUR, own, '20 777');
  const { row, page, story } = await staged(world, 'hijack');
  expect(await story('AS777')).toMatch(new RegExp(`02:00:00 AS777 announces ${INSIDE}.*Incident ${row.id}`));
  expect(row.evidence).toContain('The owner answered at 02:30:00 with the same prefix or a part of it.');
  expect(page.text).toContain(`Every path to ${INSIDE} from AS777 came through AS20.`);
  expect(page.text).toContain('By 03:00:05, AS777 had lost the upstream AS20 at nearly all peers.');
});

it('says how far each way of a leak spread, ranks origins by routes, and tells it in the story of a prefix', async () => {
  const [wide, narrow] = [ORIGINS.slice(50, 110), ORIGINS.slice(110)];
  const unseen = '100.64.0.0/24';
  const world = new World();
  for (const [origins, receiver, peers] of [
    [wide, 20, PEERS],
    [narrow, 10, PEERS.slice(0, 2)],
  ])
    for (const { prefix, asn, transit } of origins)
      world
        .spread(T, prefix, `${receiver} 666 ${30 - receiver} ${asn}`, peers)
        .spread(T + 10 * MINUTE, prefix, `${transit} ${asn}`, peers);
  world.spread(T, unseen, `20 666 10 ${wide[0].asn}`).retract(T + 10 * MINUTE, unseen);
  const { row, page, story } = await staged(world, 'leak');
  expect(row.evidence).toContain('2 peers saw any of the 190 through AS10, and 6 any of the 61 through AS20.');
  expect(page.table('Origin').map((cells) => Number(cells[3]))).toEqual([
    12,
    ...wide.slice(1).map(() => 6),
    ...narrow.map(() => 2),
  ]);
  const told = `Possible route leak ${row.id}: by 02:00:05, 6 peers have had`;
  expect(await story(wide[1].prefix)).toContain(`${told} ${wide[1].prefix} from AS${wide[1].asn} through AS666.`);
  expect(await story(unseen)).toContain(
    `${told} ${unseen} from AS${wide[0].asn} through AS666. No other path is seen.`,
  );
  expect(await story(unseen)).not.toContain('announces');
});
