// Runs a monitor with 10,000 listed prefixes through a month of BMP with a fast clock, and a reload each day. It prints
// the bytes in use at the end of each day, and the seconds from asking for each reload to the alert that it brings.
// `node --expose-gc bench/simulated-network.js FOLDER`
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SYSTEM_CLOCK } from '../dist/runs/monitor/clock.js';
import { monitor } from '../dist/runs/monitor/monitor.js';
import { manyPrefixes } from '../fixtures/trace.js';
import { initiation, peer } from '../test/formats/bmp/messages.js';

const [HOUR, DAY] = [3600, 86_400];
const DAYS = 30;
const STEP_HOURS = 6;
const CHANGES_PER_STEP = 2000;
const PREFIXES_PER_UPDATE = 100;
const US = 3333;
const UPSTREAM = 3356;
const LISTED = manyPrefixes(10_000);
/** Another AS announces these, so listing one raises an alert. */
const SPARE = manyPrefixes(DAYS, LISTED.length);

const [db, network, vrpFile] = ['live.db', 'network.yml', 'vrps.json'].map((name) => join(process.argv[2], name));
const entries = (prefixes) => prefixes.map((prefix, i) => `  - prefix: ${prefix}\n    name: Block ${i}\n`).join('');
const list = (prefixes) => writeFileSync(network, `asns: [${US}]\nprefixes:\n${entries(prefixes)}`);
list(LISTED);
writeFileSync(vrpFile, JSON.stringify({ roas: LISTED.map((prefix) => ({ prefix, maxLength: 24, asn: US })) }));

let time = 1_700_000_000;
const clock = { ...SYSTEM_CLOCK, wall: () => time, steady: () => time, uptime: () => time, nextTick: () => sleep(5) };
const stop = new AbortController();
const origins = new Set();
let [port, isAsked, reloads] = [undefined, false, 0];
const running = monitor({
  ...{ db, network, vrpFile, clock },
  bmp: '0',
  // The set must outlast the fast clock.
  vrpEvery: DAYS * DAY,
  keep: DAY,
  checkpointEvery: 1,
  signal: stop.signal,
  takeReloadRequest: () => {
    const wasAsked = isAsked;
    isAsked = false;
    return wasAsked;
  },
  onNotice: (text) => {
    port ??= /BMP on .*:(\d+)$/.exec(text)?.[1];
    if (text.includes('file again')) reloads++;
  },
  onAlert: ({ kind, state, origin_asn }) => kind === 'wrong_origin' && state === 'open' && origins.add(origin_asn),
});

async function until(isDone, step = 0) {
  for (; !isDone(); time += step) await Promise.race([sleep(5), running]);
}

const peers = [2, 3, 4].map((host) => peer({ ip: `192.0.2.${host}`, asn: host }));
function tableOf(one) {
  const messages = [one.up(), ...SPARE.map((prefix, day) => one.announce(prefix, [UPSTREAM, 4000 + day]))];
  for (let i = 0; i < LISTED.length; i += PREFIXES_PER_UPDATE)
    messages.push(one.announce(LISTED.slice(i, i + PREFIXES_PER_UPDATE), [UPSTREAM, US]));
  return [...messages, one.endOfRib(), one.endOfRib(true)];
}

let changes = 0;
function change() {
  const [one, prefix] = [peers[changes % peers.length], LISTED[(changes * 7919) % LISTED.length]];
  return ++changes % 10 === 0
    ? one.withdraw(prefix)
    : one.announce(prefix, [1000 + (changes % 50), 2000 + (changes % 47), UPSTREAM, US]);
}

/** A sample that falls into a checkpoint counts its buffers, so the least of several is taken. */
const SAMPLES = 4;
async function bytesInUse() {
  const samples = [];
  while (samples.length < SAMPLES) {
    await sleep(200);
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    samples.push(heapUsed + external);
  }
  return Math.min(...samples);
}

// Each day has a new connection and a session reset, and each step a brief hijack, whose alert shows that all was read.
const [used, reloadSeconds] = [[], []];
await until(() => port !== undefined);
for (let day = 0; day < DAYS; day++) {
  const socket = connect(Number(port), '127.0.0.1').on('error', () => {});
  socket.write(Buffer.concat([initiation(), ...peers.flatMap(tableOf)]));
  for (let hour = 0; hour < 24; hour += STEP_HOURS) {
    const hijacker = 5000 + 24 * day + hour;
    if (hour === 12) socket.write(Buffer.concat([peers[0].down(), ...tableOf(peers[0])]));
    const hijack = peers[1].announce('10.0.0.0/25', [UPSTREAM, hijacker]);
    socket.write(Buffer.concat([...Array.from({ length: CHANGES_PER_STEP }, change), hijack]));
    await until(() => origins.delete(hijacker), 1);
    socket.write(peers[1].withdraw('10.0.0.0/25'));
    time += STEP_HOURS * HOUR;
  }
  used.push(await bytesInUse());
  list([...LISTED, SPARE[day]]);
  const [began, before] = [performance.now(), reloads];
  isAsked = true;
  await until(() => reloads > before);
  await until(() => origins.delete(4000 + day), 1);
  reloadSeconds.push((performance.now() - began) / 1000);
}
stop.abort();
await running;
console.log(JSON.stringify({ used, reloadSeconds }));
