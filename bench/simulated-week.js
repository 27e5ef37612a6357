// Runs a monitor through a week of BMP with a fast clock, and prints the bytes in use at the end of each day.
// `node --expose-gc bench/simulated-week.js DATABASE`
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { SYSTEM_CLOCK } from '../dist/runs/monitor/clock.js';
import { monitor } from '../dist/runs/monitor/monitor.js';
import { initiation, peer } from '../test/formats/bmp/messages.js';

const [HOUR, DAY] = [3600, 86_400];
const STEP = 300;
const ROUTES = 20_000;
const CHANGES_PER_STEP = 200;
const UPSTREAM = 3356;
const WATCHED = '198.51.100.0/24';

const peers = [2, 3, 4].map((host) => peer({ ip: `192.0.2.${host}` }));
const prefix = (i) => `11.${i >> 8}.${i & 255}.0/24`;
const origin = (i) => 100_000 + (i >> 3);

let time = 1_700_000_000;
const clock = { ...SYSTEM_CLOCK, wall: () => time, steady: () => time, uptime: () => time };

const stop = new AbortController();
let port;
let alerts = 0;
const running = monitor({
  db: process.argv[2],
  bmp: '0',
  watch: [WATCHED],
  keep: DAY,
  clock,
  // In real seconds, which is some hours of the fast clock.
  checkpointEvery: 1,
  signal: stop.signal,
  onNotice: (text) => {
    port ??= Number(/:(\d+)$/.exec(text)[1]);
  },
  onAlert: ({ kind, state }) => {
    if (kind === 'rejected_route' && state === 'close') alerts++;
  },
});
while (port === undefined) await Promise.race([sleep(10), running]);

function tableOf(one) {
  const messages = [one.up(), one.announce(WATCHED, [64501, 3333])];
  for (let i = 0; i < ROUTES; i += 8)
    messages.push(
      one.announce(
        Array.from({ length: 8 }, (_, k) => prefix(i + k)),
        [64501, UPSTREAM, origin(i)],
      ),
    );
  return [...messages, one.endOfRib(), one.endOfRib(true)];
}

/** Nearly every change has a path that its prefix never had. */
let changes = 0;
function change() {
  const [one, i] = [peers[changes % peers.length], (changes * 7919) % ROUTES];
  return ++changes % 10 === 0
    ? one.withdraw(prefix(i))
    : one.announce(prefix(i), [64501, 1000 + (changes % 50), 2000 + (changes % 47), UPSTREAM, origin(i)]);
}

/** A sample that falls into a checkpoint counts its buffers, so the least of several is taken. */
const SAMPLES = 4;
async function bytesInUse() {
  await sleep(300);
  globalThis.gc();
  await sleep(100);
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

// Each day has a new connection and a session reset, and each hour a brief hijack, whose alert shows that all was read.
const used = [];
for (let day = 0; day < 7; day++) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.write(Buffer.concat([initiation(), ...peers.flatMap(tableOf)]));
  for (let hour = 0; hour < 24; hour++) {
    if (hour === 12) socket.write(Buffer.concat([peers[0].down(), ...tableOf(peers[0])]));
    for (let second = 0; second < HOUR; second += STEP) {
      socket.write(Buffer.concat(Array.from({ length: CHANGES_PER_STEP }, change)));
      await sleep(1);
      time += STEP;
    }
    const hijack = [peers[1].announce('198.51.100.0/25', [64501, 5000 + alerts]), peers[1].withdraw('198.51.100.0/25')];
    socket.write(Buffer.concat(hijack));
    for (const before = alerts; alerts === before; ) await Promise.race([sleep(10), running]);
  }
  const samples = [];
  for (let i = 0; i < SAMPLES; i++) samples.push(await bytesInUse());
  used.push(Math.min(...samples));
}
stop.abort();
await running;
console.log(JSON.stringify(used));
