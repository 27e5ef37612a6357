import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../../src/base/time.js';
import { stayRtr } from '../../../sources/rpki/caches.js';
import { freePort } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';
import { hasTool } from '../../../support/tools.js';
import { ROUTER, startBird, startFrr } from '../routers.js';
import { CALM, NetworkRig, OURS, RIS_PEERS } from './rig.js';

const OURS_6 = '2001:db8::/32';
const FOREIGN = '203.0.113.0/24';
const LOST_FOR = 2 * MINUTE;
const SESSION_DOWN_FOR = 30;
const NETWORK = { asns: [64500], prefixes: [OURS, OURS_6], upstreams: [64501, 64502], customers: [64510] };
const UPSTREAM = {
  ip: '127.0.0.2',
  asn: 64501,
  routes: { usual: ['10.1.0.0/16', 64520], hijack: ['198.51.100.0/24', 64666] },
};
const CUSTOMER = {
  ip: '127.0.0.3',
  asn: 64510,
  routes: { usual: ['10.2.0.0/16'], leak: ['10.3.0.0/16', 64502, 64530] },
};

const frrNeighbour = ({ ip, asn }) => ` neighbor ${ip} remote-as ${asn}
 neighbor ${ip} passive
 neighbor ${ip} ebgp-multihop 5
 neighbor ${ip} soft-reconfiguration inbound`;

const frrConfig = (station) => `hostname edge
router bgp 64500
 bgp router-id 192.0.2.1
 no bgp ebgp-requires-policy
${[UPSTREAM, CUSTOMER].map(frrNeighbour).join('\n')}
 bmp targets bgptrace
  bmp monitor ipv4 unicast pre-policy
  bmp mirror
  bmp connect 127.0.0.1 port ${station} min-retry 100 max-retry 500
 exit
exit
`;

function birdRoute([name, [prefix, ...path]]) {
  const prepends = path.toReversed().map((asn) => `bgp_path.prepend(${asn});`);
  return `protocol static ${name} { ${name === 'usual' ? '' : 'disabled;'} ipv4; route ${prefix} unreachable { ${prepends.join(' ')} }; }`;
}

const birdConfig = ({ ip, asn, routes }, port, ownPort) => `router id ${ip.replace('127.0.0', '192.0.2')};
protocol device {}
${Object.entries(routes).map(birdRoute).join('\n')}
protocol bgp session {
  local ${ip} port ${ownPort} as ${asn}; neighbor ${ROUTER} port ${port} as 64500;
  multihop; strict bind; connect delay time 1; connect retry time 1; error wait time 1, 1;
  ipv4 { import none; export all; next hop address 192.0.2.2; };
}
`;

async function startLab() {
  const [file, rtrPort, bgpPort] = [join(tempDir(), 'vrps.json'), await freePort(), await freePort()];
  const writeRoas = (changes = {}) => {
    const usual = [
      { prefix: OURS, maxLength: 24, asn: 64500, ...changes[OURS] },
      { prefix: OURS_6, maxLength: 32, asn: 64500, ...changes[OURS_6] },
    ];
    writeFileSync(`${file}.new`, JSON.stringify({ roas: usual }));
    renameSync(`${file}.new`, file);
  };
  writeRoas();
  await stayRtr(rtrPort, file, '-rtr.expire', String(2 * DAY));
  const rig = await NetworkRig.withRis({ bmp: '0', rtr: `127.0.0.1:${rtrPort}` }, NETWORK);
  const frr = startFrr(frrConfig(rig.port), bgpPort);
  const neighbour = async (one) => startBird(birdConfig(one, bgpPort, await freePort()), frr);
  const [upstream, customer] = await Promise.all([UPSTREAM, CUSTOMER].map(neighbour));
  const metric = async (name) => (await rig.metrics())[name];
  /** Waits until a metric has risen, and then stands still. */
  const moving = async (name, cause) => {
    let last = await metric(name);
    await cause();
    await rig.until(name, async () => (await metric(name)) > last);
    for (let now = await metric(name); now > last; now = await metric(name)) {
      last = now;
      await sleep(300);
    }
  };
  const session = ({ ip, asn }, isUp) =>
    rig.until(`the session of ${ip}`, async () => {
      return (
        (await metric(`session_up{collector="edge@127.0.0.1",peer_ip="${ip}",peer_asn="${asn}"}`)) === Number(isUp)
      );
    });
  return {
    rig,
    upstream,
    customer,
    session,
    tell: ({ birdc }, command) => moving('input_messages_total{input="bmp://127.0.0.1"}', () => birdc(command)),
    roas: (changes) => moving('rpki_sets_total', () => writeRoas(changes)),
  };
}

const hasLab = ['bird', 'stayrtr', '/usr/lib/frr/bgpd'].every(hasTool);

it.skipIf(!hasLab)('gives one alert and one end for each kind, with FRR, StayRTR and RIS Live', async () => {
  const { rig, upstream, customer, session, tell, roas } = await startLab();
  const { service } = rig;
  const staged = async (kind, threshold, cause, mend) => {
    await cause();
    expect(await rig.saidAfter(Math.max(0, threshold - 1)), `${kind}, too soon`).toEqual([]);
    expect(await rig.saidAfter(3)).toEqual([`open ${kind}`]);
    expect(await rig.saidAfter(3 * MINUTE), `${kind}, going on`).toEqual([]);
    await mend();
    expect(await rig.saidAfter(CALM + 2)).toEqual([`close ${kind}`]);
    expect(await rig.saidAfter(HOUR), `after ${kind}`).toEqual([]);
  };
  const usual = (peers) => rig.announce(OURS, [64501, 64500], peers);
  const [first, ...others] = RIS_PEERS;
  const state = (to) => rig.publish([[first, { type: 'RIS_PEER_STATE', state: to }]]);
  await usual();
  await rig.announce(OURS_6, [64501, 64500]);
  await sleep(2000);
  expect(await rig.saidAfter(2 * HOUR)).toEqual([]);
  await session(CUSTOMER, true);
  expect(await rig.metrics()).toMatchObject({
    [`prefix_peers{prefix="${OURS}"}`]: 6,
    [`prefix_usual_peers{prefix="${OURS}"}`]: 6,
    [`prefix_rpki{prefix="${OURS}",state="valid"}`]: 1,
  });

  // The router has never received our prefix.
  await staged(
    'wrong_origin',
    0,
    () => tell(upstream, 'enable hijack'),
    () => tell(upstream, 'disable hijack'),
  );
  await staged(
    'leak',
    0,
    () => tell(customer, 'enable leak'),
    () => tell(customer, 'disable leak'),
  );
  await staged(
    'visibility',
    LOST_FOR,
    () => rig.withdraw(OURS, others),
    () => usual(others),
  );
  await staged(
    'foreign_prefix',
    0,
    () => rig.announce(FOREIGN, [64501, 64500]),
    async () => {
      await rig.until('its subscription', () => service.prefixes().includes(FOREIGN));
      await rig.withdraw(FOREIGN);
    },
  );
  await staged(
    'new_neighbour',
    0,
    () => rig.announce(OURS, [64503, 64500], others),
    () => usual(others),
  );
  await staged(
    'new_prefix',
    0,
    () => rig.announce('198.51.101.0/24', [64501, 64500]),
    () => rig.withdraw('198.51.101.0/24'),
  );
  await staged(
    'rpki_invalid',
    0,
    () => roas({ [OURS_6]: { asn: 64999 } }),
    () => roas(),
  );
  await staged(
    'roa_change',
    0,
    () => roas({ [OURS]: { maxLength: 23 } }),
    () => roas(),
  );
  await staged(
    'session_down',
    SESSION_DOWN_FOR,
    () => tell(customer, 'disable session'),
    async () => {
      await tell(customer, 'enable session');
      await customer.sessionUp();
      await sleep(1000);
    },
  );
  await staged(
    'feed_down',
    LOST_FOR,
    async () => {
      service.refusals = Number.POSITIVE_INFINITY;
      service.clients[0].socket.terminate();
      await rig.until('the loss', () => rig.warnings.join().includes('lost ws:'));
      await rig.pass();
    },
    async () => {
      service.refusals = 0;
      await rig.subscribed(1);
    },
  );

  await rig.announce(OURS, [64777, 64778, 64502, 64500], others);
  expect(await rig.saidAfter(HOUR), 'a path changes far away').toEqual([]);
  await state('down');
  await rig.pass(10 * MINUTE);
  await state('connected');
  await usual([first]);
  expect(await rig.saidAfter(HOUR), "one peer's reset").toEqual([]);
  await rig.announce('198.51.100.7/32', [64501, 64500], [first], [[65535, 666]]);
  expect(await rig.saidAfter(MINUTE), 'our blackhole route').toEqual(['open new_prefix info']);

  const [live, checked] = await rig.liveAndChecked();
  expect(live).toHaveLength(11);
  expect(checked).toEqual(live);
});
