// `monitor --network` over loopback: the delay of each kind of alert, a reload, and memory over a simulated month.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { WebSocketServer } from 'ws';
import { initiation, peer, update } from '../../test/formats/bmp/messages.js';
import { atMost, bgptrace, figure, median } from '../measure.js';

const MONTH = fileURLToPath(new URL('../simulated-network.js', import.meta.url));
const LISTED = ['10.1.0.0/16', '10.2.0.0/16', '10.3.0.0/16', '10.4.0.0/16', '10.5.0.0/16'];
const LOST_FOR = 3;
const NETWORK = {
  asns: [64500],
  prefixes: LISTED,
  upstreams: [64501, 64502],
  thresholds: { lost_for: `${LOST_FOR}s` },
};
const RIS_PEERS = [1, 2, 3, 4];
const LONGEST_WAIT_MS = 30_000;

function replace(path, content) {
  writeFileSync(`${path}.new`, JSON.stringify(content));
  renameSync(`${path}.new`, path);
}

/** By kind, the seconds from its threshold to its line on stdout. */
async function delays(folder) {
  const [db, network, vrps] = ['live.db', 'network.yml', 'vrps.json'].map((name) => join(folder, name));
  const roas = LISTED.slice(3).map((prefix) => ({ prefix, maxLength: 16, asn: 64500 }));
  const changeRoa = (roa, change) => Object.assign(roa, change) && replace(vrps, { roas });
  replace(network, NETWORK);
  replace(vrps, { roas });
  const service = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(service, 'listening');
  const connected = new Promise((resolve) =>
    service.on('connection', (socket) =>
      resolve(socket.on('message', () => socket.send('{"type":"ris_subscribe_ok"}'))),
    ),
  );
  const feeds = ['--bmp', '0', '--ris-live', '--ris-live-url', `ws://127.0.0.1:${service.address().port}`];
  const rpki = ['--vrp-file', vrps, '--vrp-every', '1s'];
  const [program, ...args] = bgptrace('monitor', '--network', network, '--db', db, ...feeds, ...rpki);
  const child = spawn(program, args, { timeout: 10 * LONGEST_WAIT_MS });
  try {
    const port = await new Promise((resolve, reject) =>
      createInterface(child.stderr)
        .on('line', (line) => /BMP on/.test(line) && resolve(line.split(':').at(-1)))
        .on('close', () => reject(new Error('the monitor did not start'))),
    );
    const [router, neighbour] = [connect(Number(port), '127.0.0.1').on('error', () => {}), peer()];
    router.write(Buffer.concat([initiation(), neighbour.up(), neighbour.announce('11.0.0.0/8', [64501])]));
    const ris = await connected;
    const route = (prefix, path) => {
      for (const i of RIS_PEERS) {
        const raw = update([prefix], path && [i, ...path]).toString('hex');
        const data = { timestamp: 1, peer: `192.0.2.${i}`, peer_asn: `${i}`, host: 'rrc00', type: 'UPDATE', raw };
        ris.send(JSON.stringify({ type: 'ris_message', data }));
      }
    };
    for (const prefix of LISTED) route(prefix, [64501, 64500]);
    await sleep(2000);
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const stages = {
      wrong_origin: [0, () => route('10.1.1.0/24', [64501, 666])],
      visibility: [LOST_FOR, () => route(LISTED[1])],
      foreign_prefix: [0, () => route('203.0.113.0/24', [64501, 64500])],
      leak: [0, () => route('12.0.0.0/8', [64502, 64500, 64501, 777])],
      new_neighbour: [0, () => route(LISTED[2], [64503, 64500])],
      new_prefix: [0, () => route('10.1.2.0/24', [64501, 64500])],
      rpki_invalid: [0, () => changeRoa(roas[0], { asn: 999 })],
      roa_change: [0, () => changeRoa(roas[1], { maxLength: 20 })],
      session_down: [LOST_FOR, () => router.write(neighbour.down())],
      feed_down: [LOST_FOR, () => router.destroy()],
    };
    const seconds = {};
    for (const [kind, [threshold, cause]] of Object.entries(stages)) {
      const began = performance.now();
      cause();
      const { value = '{}' } = await Promise.race([lines.next(), sleep(LONGEST_WAIT_MS, {}, { ref: false })]);
      if (JSON.parse(value).kind !== kind) throw new Error(`${kind} was staged, and the monitor said ${value}`);
      seconds[kind] = Math.max(0, (performance.now() - began) / 1000 - threshold);
    }
    return seconds;
  } finally {
    child.kill('SIGKILL');
    service.close();
  }
}

export default async function networkMonitor({ scratch }) {
  const folder = () => mkdtempSync(join(scratch, 'network-'));
  const seconds = await delays(folder());
  const { used, reloadSeconds } = JSON.parse(execFileSync(process.execPath, ['--expose-gc', MONTH, folder()]));
  return [
    ...Object.entries(seconds).map(([kind, delay]) =>
      atMost(5, figure(`network: ${kind}, past its threshold`, delay, 's')),
    ),
    atMost(
      1,
      figure('network: a reload of 10,000 prefixes at three peers, until its alert', median(reloadSeconds), 's'),
    ),
    figure('network: memory in use after five simulated days', used[4] / 1e6, 'MB'),
    atMost(1.1, figure('network: memory in use after thirty, against that', used.at(-1) / used[4], 'times')),
  ];
}
