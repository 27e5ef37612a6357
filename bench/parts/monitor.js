// The monitor over loopback: a full table, the delay of an alert, and memory over a simulated week.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { report } from '../../dist/index.js';
import { initiation, peer } from '../../test/formats/bmp/messages.js';
import { atMost, bgptrace, figure, median } from '../measure.js';

const WATCHED = '198.51.100.0/24';
const ROUTES_PER_UPDATE = 4;
const WEEK = fileURLToPath(new URL('../simulated-week.js', import.meta.url));

const neighbour = peer();
const prefix = (i) => `${11 + (i >> 16)}.${(i >> 8) & 255}.${i & 255}.0/24`;

function table(routes) {
  const messages = [initiation(), neighbour.up(), neighbour.announce(WATCHED, [64501, 3333])];
  for (let first = 0; first < routes; first += ROUTES_PER_UPDATE) {
    const prefixes = Array.from({ length: ROUTES_PER_UPDATE }, (_, i) => prefix(first + i));
    messages.push(neighbour.announce(prefixes, [64501, 1000 + (first % 997), 100_000 + (first % 75_011)]));
  }
  return Buffer.concat([...messages, neighbour.endOfRib(), neighbour.endOfRib(true)]);
}

/** A table counts as read when the alert for a hijack that follows it has been printed. */
async function tableAndAlerts(bytes, routes, db) {
  const [program, ...args] = bgptrace('monitor', '--bmp', '0', '--watch', WATCHED, '--db', db);
  const child = spawn(program, args);
  try {
    const [notice] = await once(createInterface(child.stderr), 'line');
    const socket = connect(Number(/:(\d+)$/.exec(notice)[1]), '127.0.0.1').on('error', () => {});
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    async function secondsToAlert(origin, ...before) {
      const began = performance.now();
      for (const part of [...before, neighbour.announce('198.51.100.0/25', [64501, origin])]) socket.write(part);
      while (JSON.parse((await lines.next()).value).origin_asn !== origin);
      return (performance.now() - began) / 1000;
    }
    const load = await secondsToAlert(5000, bytes);
    const delays = [];
    // Long enough to meet a checkpoint.
    for (const end = performance.now() + 40_000; performance.now() < end; await sleep(100))
      delays.push(await secondsToAlert(5001 + delays.length));
    child.kill();
    await once(child, 'close');
    const counted = report('summary', { db }).find((row) => row.class === 'table_exchange').count;
    if (counted !== routes + 1) throw new Error(`${counted} of ${routes + 1} routes were counted`);
    return { load, usual: median(delays), longest: Math.max(...delays) };
  } finally {
    child.kill('SIGKILL');
  }
}

export default async function monitor({ scratch, runs, routes = 1e6 }) {
  const bytes = table(routes);
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await tableAndAlerts(bytes, routes, join(scratch, `${run}.db`)));
  const middle = (name) => median(results.map((result) => result[name]));
  const days = JSON.parse(execFileSync(process.execPath, ['--expose-gc', WEEK, join(scratch, 'week.db')]));
  return [
    atMost(10, figure('monitor: a million routes over BMP', middle('load'), 's')),
    atMost(1, figure('monitor: from an update to its alert, median', middle('usual'), 's')),
    atMost(1, figure('monitor: from an update to its alert, longest, during a checkpoint', middle('longest'), 's')),
    figure('monitor: memory in use after two simulated days', days[1] / 1e6, 'MB'),
    atMost(1.1, figure('monitor: memory in use after seven, against that', days[6] / days[1], 'times')),
  ];
}
