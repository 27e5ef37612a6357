import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { birdConfig } from '../../../src/features/path-filter/export/bird.js';
import { frrConfig } from '../../../src/features/path-filter/export/frr.js';
import { learnedFilters } from '../../../src/features/path-filter/export/learned.js';
import { tempDir } from '../../support/data.js';
import { announce, NET, replayPeers, rib, textFile } from './history.js';

const LEARNED = {
  [NET]: '1 9',
  '198.51.100.0/24': '1 2 9',
  '10.0.0.0/8': '1 4200000000 {5,6}',
  '2001:db8::/32': '1 9',
};

const filters = learnedFilters(
  replayPeers(
    [
      [rib(0, LEARNED, [4, 6]), announce(10, '1 3 3 9'), announce(5000, '1 666', '192.0.2.0/25')],
      [rib(0, { [NET]: '', '10.0.0.0/8': '(65001) 9' })],
    ],
    { end: 5010, targets: ['192.0.2.1', '198.51.100.0/24', '10.0.0.0/7', '2001:db8::1'] },
  ),
);

/** What AS1 offers, and whether the filter should take it. */
const OFFERS = [
  [NET, '3 3 9', true],
  ['10.0.0.0/8', '666', false],
  ['192.0.2.0/25', '666', false],
  ['192.0.0.0/16', '9', false],
  ['192.0.2.128/25', '666', true],
  ['198.51.100.0/24', '1 2 9', false],
  ['198.51.100.128/25', '2 9', false],
  ['10.1.0.0/16', '666', false],
  ['192.0.0.0/7', '666', true],
  ['2001:db8::/32', '9', true],
  ['2001:db8::/48', '666', false],
  ['2001:db8:1::/48', '666', true],
];
const offered = (taken) => OFFERS.flatMap(([prefix, , wanted]) => (wanted === taken ? prefix : [])).sort();

/** CI must run these; elsewhere they need the routing daemons. */
const describeWith = (program) => describe.skipIf(!process.env.CI && spawnSync(program, ['--help']).error);

function start(program, args) {
  const child = spawn(program, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
}

async function freePort(host) {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function startBird(config) {
  const socket = join(tempDir(), 'bird.ctl');
  start('bird', ['-f', '-c', textFile(config), '-s', socket]);
  return (command) => spawnSync('birdc', ['-s', socket, command], { encoding: 'utf8' }).stdout;
}

/** Starts AS1 on 127.0.0.2, which sends OFFERS to AS64500 on 127.0.0.1. */
function startSender(port, receiverPort, receiverAsn = 64500) {
  const routes = (ipv6) =>
    OFFERS.filter(([prefix]) => prefix.includes(':') === ipv6)
      .map(([prefix, path]) => {
        const prepends = path.split(' ').map((asn) => `bgp_path.prepend(${asn});`);
        return `route ${prefix} blackhole { ${prepends.reverse().join(' ')} };`;
      })
      .join('\n');
  startBird(`router id 10.0.0.2; protocol device {}
    protocol static { ipv4; ${routes(false)} }
    protocol static { ipv6; ${routes(true)} }
    protocol bgp {
      local 127.0.0.2 port ${port} as 1; neighbor 127.0.0.1 port ${receiverPort} as ${receiverAsn};
      multihop; strict bind; connect delay time 1; connect retry time 1;
      ipv4 { import none; export all; next hop address 203.0.113.1; };
      ipv6 { import none; export all; next hop address 2001:db8:ffff::1; };
    }`);
}

const WAIT = { timeout: 90_000, interval: 200 };

test('only what is in the filter at the end is exported, and unverified routes are marked', () => {
  const lines = birdConfig(filters).split('\n');
  expect(lines).toContain('  if net = 192.0.2.0/24 && bgp_path ~ [= 1 9 =] then accept; # not verified');
  expect(lines).toContain('  if net = 192.0.2.0/24 && bgp_path ~ [= 1 3 3 9 =] then accept;');
  expect(birdConfig(filters) + frrConfig(filters)).not.toMatch(/666|65001/);
});

test('FRR gets both route-maps, since it drops every route of a map that it lacks', () => {
  const [filter] = filters;
  const config = frrConfig([{ ...filter, guarded: [], routes: [] }]);
  for (const family of ['ipv4', 'ipv6']) expect(config).toContain(`route-map ${filter.name}_${family} permit 1\nexit`);
});

test.each([
  ['plain', '64500 4200000001 {7,65536}'],
  ['dot', '64500 64086.59905 {7,1.0}'],
  ['dot+', '0.64500 64086.59905 {0.7,1.0}'],
])('FRR with as-notation %s finds a pattern for the path', (_, printed) => {
  const routes = [{ prefix: '192.0.2.0/24', hops: [64_500, 4_200_000_001, [7, 65_536]], unverified: false }];
  const patterns = frrConfig([{ ...filters[0], routes }])
    .match(/\^.*\$/g)
    .map((pattern) => new RegExp(pattern));
  expect(patterns.filter((pattern) => pattern.test(printed))).toHaveLength(1);
  expect(patterns.some((pattern) => pattern.test(printed.replace('4500', '4501')))).toBe(false);
});

describeWith('bird')('BIRD 2', () => {
  test('bird -p accepts the filters, and refuses them when damaged', () => {
    const check = (config) => spawnSync('bird', ['-p', '-c', textFile(`${config}\nprotocol device {}`)]).status;
    expect(check(birdConfig(filters))).toBe(0);
    expect(check(birdConfig(filters).replace('=]', ''))).toBe(1);
  });

  test('a running BIRD takes learned paths and refuses hijacks', async () => {
    const [port, senderPort] = [await freePort('127.0.0.1'), await freePort('127.0.0.2')];
    const channel = `{ import filter ${filters[0].name}; import keep filtered; export none; }`;
    const birdc = startBird(`router id 10.0.0.1; protocol device {}
      ${birdConfig(filters)}
      protocol bgp {
        local 127.0.0.1 port ${port} as 64500; neighbor 127.0.0.2 port ${senderPort} as 1;
        multihop; strict bind; passive; ipv4 ${channel}; ipv6 ${channel};
      }`);
    startSender(senderPort, port);
    const prefixes = (command) => (birdc(command).match(/^[\da-f.:]+\/\d+/gm) ?? []).sort();
    await expect
      .poll(() => [prefixes('show route'), prefixes('show route filtered')], WAIT)
      .toEqual([offered(true), offered(false)]);
  });
});

describeWith('vtysh')('FRR', () => {
  test('vtysh -C accepts the filters, and refuses them when damaged', () => {
    const check = (config) => spawnSync('vtysh', ['-C', '-f', textFile(config)]).status;
    expect(check(frrConfig(filters))).toBe(0);
    expect(check(frrConfig(filters).replace('match as-path', 'match path'))).not.toBe(0);
  });

  test.each([64500, 64999])(
    "a running bgpd that is AS%i to its neighbour takes learned paths and refuses hijacks, and the manual's script replaces only the filter",
    async (localAs) => {
      const [port, senderPort] = [await freePort('127.0.0.1'), await freePort('127.0.0.2')];
      const folder = tempDir();
      const vtysh = (...args) =>
        spawnSync('vtysh', ['--vty_socket', folder, '-d', 'bgpd', ...args], { encoding: 'utf8' });
      const family = (name) => `address-family ${name} unicast
      neighbor 127.0.0.2 activate
      neighbor 127.0.0.2 soft-reconfiguration inbound
      neighbor 127.0.0.2 route-map ${filters[0].name}_${name} in
      exit-address-family`;
      const config = join(folder, 'bgpd.conf');
      writeFileSync(
        config,
        `${frrConfig(filters)}ip prefix-list own seq 5 permit 10.0.0.0/8
      route-map own permit 10
      exit
      router bgp 64500
      bgp router-id 10.0.0.1
      neighbor 127.0.0.2 remote-as 1
      ${localAs === 64500 ? '' : `neighbor 127.0.0.2 local-as ${localAs}`}
      neighbor 127.0.0.2 passive
      neighbor 127.0.0.2 ebgp-multihop
      ${family('ipv4')}\n${family('ipv6')}\n`,
      );
      const alone = ['--no_zebra', '--skip_runas', '-P', '0', '-i', join(folder, 'pid'), '--vty_socket', folder];
      start('/usr/lib/frr/bgpd', [...alone, '-l', '127.0.0.1', '-p', String(port), '-f', config]);
      startSender(senderPort, port, localAs);
      const prefixes = (what, key) =>
        ['ipv4', 'ipv6']
          .map((name) => vtysh('-c', `show bgp ${name} unicast neighbors 127.0.0.2 ${what} json`).stdout)
          .flatMap((json) => Object.keys(JSON.parse(json || '{}')[key] ?? {}))
          .sort();
      await expect
        .poll(() => [prefixes('routes', 'routes'), prefixes('filtered-routes', 'receivedRoutes')], WAIT)
        .toEqual([offered(true), offered(false)]);

      const [, script] = /^```bash\n(.*?)^```/ms.exec(readFileSync('docs/path-filter.md', 'utf8'));
      const ownDaemon = `vtysh() { command vtysh --vty_socket '${folder}' "$@"; }\n`;
      const load = (text) => spawnSync('sh', ['-c', ownDaemon + script, 'load', textFile(text)], { encoding: 'utf8' });
      const running = () => vtysh('-c', 'show running-config').stdout;
      const before = running();
      const routes = [{ prefix: '192.0.2.0/25', hops: [1, 666], unverified: false }];
      const changed = frrConfig([{ ...filters[0], routes, guarded: filters[0].guarded.slice(0, 1) }]);
      expect(load(changed)).toMatchObject({ status: 0 });
      await expect.poll(() => prefixes('filtered-routes', 'receivedRoutes'), WAIT).toEqual(['192.0.0.0/16', NET]);
      expect(running()).not.toMatch(new RegExp(`198_51_100|65535|${filters[1].name}`));
      expect(load(frrConfig(filters))).toMatchObject({ status: 0 });
      await expect.poll(() => prefixes('routes', 'routes'), WAIT).toEqual(offered(true));
      expect(load(frrConfig([filters[1]]))).toMatchObject({ status: 1, stderr: expect.stringContaining('in use') });
      expect(load(changed.replace('match as-path', 'match path')).status).not.toBe(0);
      expect(running().split('\n').sort()).toEqual(before.split('\n').sort());
      const { connectionsDropped } = JSON.parse(vtysh('-c', 'show bgp neighbors json').stdout)['127.0.0.2'];
      expect(connectionsDropped).toBe(0);
    },
  );
});
