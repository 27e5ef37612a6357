import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY } from '../../../src/base/time.js';
import { Rules } from '../../../src/features/network/rules/rules.js';
import { FILE, OURS, PEERS, Stage } from './stage.js';

const PREFIXES = [OURS, '10.0.0.0/24', '198.51.101.0/24', '203.0.113.0/24'];
const PATHS = [
  '64501 64500',
  '64501 64500',
  '666',
  '9 64500',
  '8 64500',
  '64501 64500 64503',
  '64501 64500 7',
  '3356 9 64503 64500',
  '64502 64510 64500',
  '64502 64500 64501 9',
  null,
  null,
];
const LISTED = { prefixes: [...FILE.prefixes, PREFIXES[1]] };
const RUNS = { seed: 28, numRuns: 60 };

const steps = fc.array(
  fc.record({
    peers: fc.subarray(PEERS, { minLength: 1 }),
    prefix: fc.constantFrom(...PREFIXES),
    path: fc.constantFrom(...PATHS),
    resets: fc.nat(9).map((n) => n === 0),
    roa: fc.constantFrom(0, 0, 0, 0, 64500, 9),
    wait: fc.constantFrom(1, 1, 30, 200, 700, 4000),
  }),
  { minLength: 10, maxLength: 30 },
);

/** `between` is given the stage and the live routes after each step. */
function play(script, { order = (peers) => peers, between } = {}) {
  const stage = new Stage(LISTED);
  const live = new Map();
  const set = (peer, prefix, path) => live.set(`${peer.ip} ${prefix}`, { peer, prefix, path });
  for (const peer of PEERS) for (const prefix of PREFIXES.slice(0, 2)) set(peer, prefix, PATHS[0]);
  for (const { peers, prefix, path, resets, roa, wait } of script) {
    if (roa) stage.tell('vrps', [{ prefix: OURS, maxLength: 22, asn: roa }]);
    for (const peer of order(peers)) {
      if (resets) stage.drop([peer], ...PREFIXES).up([peer]);
      for (const one of resets ? PREFIXES : []) set(peer, one, null);
      if (path) stage.announce(prefix, path, [peer]);
      else stage.withdraw(prefix, [peer]);
      set(peer, prefix, path);
    }
    stage.wait(wait);
    between?.(
      stage,
      [...live.values()].filter((route) => route.path),
    );
  }
  return stage.wait(DAY);
}

test('the order within a second does not matter', () => {
  fc.assert(
    fc.property(steps, (script) => {
      expect(play(script, { order: (peers) => peers.toReversed() }).reports).toEqual(play(script).reports);
    }),
    RUNS,
  );
});

test('a restart at any moment changes nothing', () => {
  const between = (stage, routes) => {
    const saved = JSON.parse(JSON.stringify(stage.rules.save()));
    stage.rules = new Rules(stage.network, saved.time, { saved, open: stage.rules.current() });
    for (const { peer, prefix, path } of routes) stage.announce(prefix, path, [peer]);
  };
  fc.assert(
    fc.property(steps, (script) => {
      expect(play(script, { between }).reports).toEqual(play(script).reports);
    }),
    RUNS,
  );
});

test('a live hijack always has an open alert, and each alert opens and closes once', () => {
  const between = (stage, routes) => {
    if (routes.some(({ prefix, path }) => path === '666' && prefix !== PREFIXES[3]))
      expect(stage.rules.current().map(({ facts }) => facts.kind)).toContain('wrong_origin');
  };
  fc.assert(
    fc.property(steps, (script) => {
      const states = {};
      for (const { id, state } of play(script, { between }).reports) states[id] = `${states[id] ?? ''}${state} `;
      for (const told of Object.values(states)) expect(told).toMatch(/^open (update )*(close )?$/);
    }),
    RUNS,
  );
});

test('nothing is kept of what is long over', () => {
  const stage = new Stage();
  const sizes = [];
  for (let day = 10; day < 40; day++) {
    for (let i = 10; i < 30; i++)
      stage.announce(`10.${day}.${i}.0/24`, `64501 64500 ${day}${i}`).wait(600).withdraw(`10.${day}.${i}.0/24`);
    sizes.push(JSON.stringify(stage.wait(DAY).rules.save()).length);
  }
  expect(stage.story).toHaveLength(1200);
  expect(sizes.at(-1)).toBe(sizes[1]);
});
