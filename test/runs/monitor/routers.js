/** A real router that sends BMP, with BIRD as its neighbour. */
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { daemon, freePort, PATH, until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';

export const ROUTER = '127.0.0.1';
const NEIGHBOUR = '127.0.0.2';
export const ROUTES = 22;

const frrConfig = (station, more) => `hostname edge
ip prefix-list upto24 seq 10 permit 0.0.0.0/0 le 24
router bgp 64500
 bgp router-id 192.0.2.1
 no bgp ebgp-requires-policy
 neighbor ${NEIGHBOUR} remote-as 64501
 neighbor ${NEIGHBOUR} passive
 neighbor ${NEIGHBOUR} ebgp-multihop 5
 ${more}
 address-family ipv4 unicast
  neighbor ${NEIGHBOUR} soft-reconfiguration inbound
  neighbor ${NEIGHBOUR} prefix-list upto24 in
 exit-address-family
 address-family ipv6 unicast
  neighbor ${NEIGHBOUR} activate
  neighbor ${NEIGHBOUR} soft-reconfiguration inbound
 exit-address-family
 bmp targets bgptrace
  bmp monitor ipv4 unicast pre-policy
  bmp monitor ipv6 unicast pre-policy
  bmp mirror
  bmp connect 127.0.0.1 port ${station} min-retry 100 max-retry 500
 exit
exit
`;

const gobgpConfig = (station, port) => ({
  global: { config: { as: 64500, 'router-id': '192.0.2.1', port, 'local-address-list': [ROUTER] } },
  neighbors: [
    {
      config: { 'neighbor-address': NEIGHBOUR, 'peer-as': 64501 },
      transport: { config: { 'passive-mode': true } },
      'ebgp-multihop': { config: { enabled: true, 'multihop-ttl': 5 } },
      'afi-safis': ['ipv4-unicast', 'ipv6-unicast'].map((name) => ({ config: { 'afi-safi-name': name } })),
    },
  ],
  'bmp-servers': [{ config: { address: '127.0.0.1', port: station, 'route-monitoring-policy': 'all' } }],
});

const route = (prefix, origin) => `route ${prefix} unreachable { bgp_path.prepend(${origin}); };`;

const birdConfig = (port, ownPort, routerAsn) => `router id 192.0.2.2;
protocol device {}
protocol static { ipv4; ${route('198.51.100.0/24', 64510)}
  ${Array.from({ length: ROUTES - 2 }, (_, i) => route(`10.${i}.0.0/16`, 64520 + i)).join('\n')} }
protocol static { ipv6; ${route('2001:db8:1::/48', 64510)} }
protocol static hijack { disabled; ipv4; ${route('198.51.100.0/25', 64666)} }
protocol static second_hijack { disabled; ipv4; ${route('198.51.100.128/25', 64667)} }
protocol static noise { disabled; ipv4; ${route('203.0.113.0/24', 64502)} }
protocol bgp session {
  local ${NEIGHBOUR} port ${ownPort} as 64501; neighbor ${ROUTER} port ${port} as ${routerAsn};
  multihop; strict bind; connect delay time 1; connect retry time 1; error wait time 1, 1;
  ipv4 { import none; export all; next hop address 192.0.2.2; };
  ipv6 { import none; export all; next hop address 2001:db8::2; };
}
`;

function written(folder, name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export function startFrr(config, port) {
  const folder = tempDir();
  const files = ['-f', written(folder, 'bgpd.conf', config), '-i', join(folder, 'bgpd.pid'), '--vty_socket', folder];
  const router = daemon('bgpd', [...`-M bmp -S -Z -n -P 0 -l ${ROUTER} -p ${port}`.split(' '), ...files], folder);
  onTestFinished(router.stop);
  return router;
}

function startGobgp(config, apiPort) {
  const folder = tempDir();
  const file = written(folder, 'gobgpd.json', JSON.stringify(config));
  const router = daemon(
    'gobgpd',
    ['-t', 'json', '-f', file, '--api-hosts', `127.0.0.1:${apiPort}`, '--pprof-disable'],
    folder,
  );
  onTestFinished(router.stop);
  return router;
}

/** Gives `birdc`, once the protocol `session` is up. */
export async function startBird(config, router) {
  const folder = tempDir();
  const bird = daemon('bird', ['-f', '-c', written(folder, 'bird.conf', config), '-s', 'bird.ctl'], folder);
  onTestFinished(bird.stop);
  const birdc = async (command) => {
    const options = { cwd: folder, env: { ...process.env, PATH } };
    return (await promisify(execFile)('birdc', ['-s', 'bird.ctl', command], options)).stdout;
  };
  const isUp = async () => /Established/.test(await birdc('show protocols session').catch(String));
  const sessionUp = () => until(() => `the session: ${router.output} ${bird.output}`, isUp);
  await sessionUp();
  return { birdc, sessionUp };
}

/** `localAs` and `mirrorBytes` are for FRR. */
export async function startRouter(kind, station, { localAs, mirrorBytes } = {}) {
  const more = [
    localAs && `neighbor ${NEIGHBOUR} local-as ${localAs}`,
    mirrorBytes && `bmp mirror buffer-limit ${mirrorBytes}`,
  ];
  const [port, ownPort, apiPort] = [await freePort(), await freePort(), await freePort()];
  const router =
    kind === 'FRR'
      ? startFrr(frrConfig(station, more.filter(Boolean).join('\n ')), port)
      : startGobgp(gobgpConfig(station, port), apiPort);
  return startBird(birdConfig(port, ownPort, localAs ?? 64500), router);
}
