import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { seeded } from '../../../../fixtures/random.js';
import { Trace } from '../../../../fixtures/trace.js';
import { HOUR } from '../../../../src/base/time.js';
import { TICK_MS } from '../../../../src/runs/monitor/clock.js';
import { peer as bmpPeer } from '../../../formats/bmp/messages.js';
import { startArchive } from '../../../support/archive-server.js';
import { tempDir } from '../../../support/data.js';
import { query } from '../../../support/run.js';
import { T } from '../rig.js';
import { NetworkRig, OURS, RIS_PEERS } from './rig.js';

const LISTED = [OURS, '2001:db8::/32'];
const NETWORK = {
  asns: [64500],
  prefixes: LISTED,
  upstreams: [64501, 64502],
  customers: [{ asn: 64510, max_prefixes: 2 }],
};
const PREFIXES = [...LISTED, ...LISTED, '198.51.100.0/24', '203.0.113.0/24', '10.0.0.0/16'];
const USUAL = [64501, 64500];
const PATHS = [
  USUAL,
  USUAL,
  [64777, 64502, 64500],
  [64503, 64500],
  [64666],
  [64501, 64500, 64502, 64520],
  [64502, 64510, 64500],
];
const PAUSES = [0, 0, 1, 2, 45, 200, 1000, HOUR];
const SEEDS = [1, 2, 13, 17];

/** Each step is a pause, and then the same thing at some of the peers. */
function* stepsOf(seed, peers, count) {
  const random = seeded(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let i = 0; i < count; i++) {
    const share = pick([0.2, 0.9]);
    const kind = pick(['announce', 'announce', 'announce', 'withdraw', 'withdraw', 'session']);
    yield {
      kind,
      pause: pick(PAUSES),
      prefix: pick(PREFIXES),
      path: pick(PATHS),
      at: peers.filter(() => random() < share),
    };
  }
}

/** Has `act` do a step, and keeps a peer that is down from sending. */
function player(act) {
  const down = new Set();
  return ({ kind, prefix, path, at }) =>
    at.flatMap((peer) => {
      if (down.delete(peer)) return [act.up(peer), ...LISTED.map((one) => act.announce(peer, one, USUAL))];
      if (kind === 'session') down.add(peer);
      return [act[kind === 'session' ? 'down' : kind](peer, prefix, path)];
    });
}

async function expectSame(rig) {
  const [live, checked] = await rig.liveAndChecked();
  expect(live.length).toBeGreaterThan(4);
  expect(checked).toEqual(live);
  const said = rig.alerts.filter(({ state }) => state !== 'update').map(({ id, state }) => `${id} ${state}`);
  expect(said).toEqual([...new Set(said)]);
  expect(said.filter((text) => text.endsWith('open'))).toHaveLength(live.length);
}

it.each(SEEDS)('check repeats a monitor of files, with restarts and a kill: seed %i', async (seed) => {
  // As on a slow machine, the monitor looks for alerts at every pause in a file.
  const now = performance.now.bind(performance);
  let lag = 0;
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => {
    if (new Error().stack.includes('onProgress')) lag += TICK_MS;
    return now() + lag;
  });
  onTestFinished(() => spy.mockRestore());
  let time = T;
  const trace = new Trace().rib(
    T,
    RIS_PEERS.flatMap((peer) => LISTED.map((one) => [peer, one, `${peer.asn} 64501 64500`])),
  );
  const play = player({
    up: (peer) => trace.up(time, peer),
    down: (peer) => trace.drop(time, peer),
    announce: (peer, prefix, path) => trace.announce(time, peer, prefix, [peer.asn, ...path].join(' ')),
    withdraw: (peer, prefix) => trace.withdraw(time, peer, prefix),
  });
  const steps = [...stepsOf(seed, RIS_PEERS, 80), { kind: 'withdraw', pause: 1, prefix: '10.9.0.0/16', at: RIS_PEERS }];
  for (const step of steps) {
    // Other routes keep the trace from having gaps.
    for (const end = time + step.pause; time < end; time = Math.min(end, time + 60))
      trace.withdraw(time, { ip: '192.0.2.9', asn: 65009 }, '10.9.0.0/16');
    play(step);
  }
  const rig = new NetworkRig({ follow: tempDir(), pollEvery: 1 }, NETWORK);
  const FILES = 4;
  const starts = Array.from({ length: FILES + 1 }, (_, i) => T + Math.ceil((i * (time + 1 - T)) / FILES));
  const write = (i) =>
    writeFileSync(join(rig.settings.follow, `updates.${starts[i]}`), trace.bytes(starts[i], starts[i + 1]));
  write(0);
  const aside = join(tempDir(), 'live.db');
  const copy = (from, to) => {
    for (const end of ['', '.checkpoint', '.history']) {
      rmSync(to + end, { recursive: true, force: true });
      cpSync(from + end, to + end, { recursive: true });
    }
  };
  for (let i = 1; i <= FILES; i++) {
    write(i);
    await rig.start();
    await rig.until('the file', () => query(rig.db, 'SELECT 1 FROM inputs').length === i);
    await rig.stop();
    // As after a kill, the database goes back to a checkpoint and the alerts do not.
    if (i === 2) copy(rig.db, aside);
    if (i === 3) copy(aside, rig.db);
  }
  await expectSame(rig);
});

it.each(SEEDS)('check repeats a monitor of a router, with restarts: seed %i', async (seed) => {
  const peers = [64501, 64502, 64510].map((asn, i) => ({ asn, ...bmpPeer({ ip: `192.0.2.${2 + i}`, asn }) }));
  const tables = new Map(peers.map((peer) => [peer, new Map()]));
  const noting = (message, change) => change() !== null && message;
  const play = player({
    up: (peer) => noting(peer.up(), () => tables.set(peer, new Map())),
    down: (peer) => noting(peer.down(), () => tables.delete(peer)),
    announce: (peer, prefix, path) => {
      const message = peer.announce(prefix, [peer.asn, ...path]);
      return noting(message, () => tables.get(peer).set(prefix, message));
    },
    withdraw: (peer, prefix) => noting(peer.withdraw(prefix), () => tables.get(peer).delete(prefix)),
  });
  const rig = new NetworkRig({ bmp: '0' }, NETWORK);
  const connect = async () => {
    await rig.start();
    return rig.routerWith(
      [...tables].flatMap(([peer, routes]) => [peer.up(), ...routes.values(), peer.endOfRib(), peer.endOfRib(true)]),
    );
  };
  let router = await connect();
  for (const [i, step] of [...stepsOf(seed, peers, 50)].entries()) {
    await rig.pass(step.pause);
    if (i % 20 === 19) {
      await rig.stop();
      rig.time += step.pause + 1;
      play(step);
      router = await connect();
    } else await router.send(...play(step));
  }
  await rig.pass(1);
  await expectSame(rig);
});

it('waits for a slower collector, so that its brief hijack is seen at its own time', async () => {
  const start = T - 200;
  const [one, other] = RIS_PEERS;
  const usual = (peer) => [peer, OURS, `${peer.asn} 64501 64500`];
  const quiet = (peer, from) => new Trace().announce(from + 299, ...usual(peer));
  const brief = new Trace().announce(start + 400, other, OURS, '65002 64666').announce(start + 410, ...usual(other));
  const path = (collector, kind, minute) => `/${collector}/2023.11/${kind}.20231114.22${minute}.gz`;
  const archive = await startArchive({
    [path('rrc00', 'bview', 10)]: new Trace().rib(start, [usual(one)]).bytes(),
    [path('rrc00', 'updates', 10)]: quiet(one, start).bytes(),
    [path('rrc00', 'updates', 15)]: quiet(one, start + 300).bytes(),
    [path('rrc01', 'bview', 10)]: new Trace().rib(start, [usual(other)]).bytes(),
    [path('rrc01', 'updates', 10)]: quiet(other, start).bytes(),
  });
  const rig = new NetworkRig({ collectors: ['rrc00', 'rrc01'], mirror: archive.url, start }, NETWORK);
  rig.time = start + 700;
  const readUpTo = async (files) => {
    rig.settings.cacheDir = tempDir();
    await rig.start();
    await rig.until('the files', () => query(rig.db, "SELECT 1 FROM inputs WHERE kind != 'missing'").length === files);
    await rig.pass(1);
    await rig.stop();
  };
  await readUpTo(5);
  archive.files[path('rrc01', 'updates', 15)] = brief.announce(start + 599, ...usual(other)).bytes();
  await readUpTo(6);
  expect(rig.alerts.at(-1)).toMatchObject({
    state: 'close',
    start: '2023-11-14T22:16:40Z',
    end: '2023-11-14T22:16:50Z',
  });
});
