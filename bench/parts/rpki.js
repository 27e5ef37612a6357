// A full set of VRPs: `report rpki` on a full table, and what replacing the set costs a monitor.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { initiation, peer } from '../../test/formats/bmp/messages.js';
import { atMost, bgptrace, figure, freshAnalysis, seconds, sideBySide } from '../measure.js';

const WATCHED = '198.51.100.0/24';
/** By then the last set and what it took to read the new one have been collected. */
const REST_MS = 20_000;
const neighbour = peer();

const residentMegabytes = (pid) => /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1000;

/** Raises one alert after another while `change` takes effect, if there is one. */
async function monitored(db, flags, change) {
  const [program, ...args] = bgptrace('monitor', '--bmp', '0', '--watch', WATCHED, '--db', db, ...flags);
  const child = spawn(program, args);
  try {
    let said = '';
    child.stderr.on('data', (bytes) => {
      said += bytes;
    });
    while (!/BMP on \S+:\d+/.test(said) && child.exitCode === null) await sleep(20);
    const socket = connect(Number(/BMP on \S+:(\d+)/.exec(said)[1]), '127.0.0.1').on('error', () => {});
    const table = [
      neighbour.up(),
      neighbour.announce(WATCHED, [64501, 3333]),
      neighbour.endOfRib(),
      neighbour.endOfRib(true),
    ];
    socket.write(Buffer.concat([initiation(), ...table]));
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    change?.();
    let longest = 0;
    for (let origin = 5000; change && said.match(/^Using/gm).length < 2; origin++) {
      const began = performance.now();
      socket.write(neighbour.announce('198.51.100.0/25', [64501, origin]));
      while (JSON.parse((await lines.next()).value).origin_asn !== origin);
      longest = Math.max(longest, (performance.now() - began) / 1000);
    }
    await sleep(REST_MS);
    return { longest, resident: residentMegabytes(child.pid) };
  } finally {
    child.kill();
    await once(child, 'close');
  }
}

export const needsData = true;

export default async function rpki({ data, scratch, runs }) {
  const [first, second] = ['0931', '1001'].map((time) => {
    const path = join(scratch, `${time}.json`);
    writeFileSync(
      path,
      execFileSync('bzcat', [join(data, `side/20250720T${time}.rpki-client.json.bz2`)], { maxBuffer: 1 << 27 }),
    );
    return path;
  });
  const db = join(scratch, 'table.db');
  seconds(freshAnalysis(db, join(data, 'ribs/jinx.rib.20140530.2200.bz2')));
  seconds(bgptrace('attach', first, '--db', db));
  const questions = ['rpki', 'rpki --origin-asn 9829 --state invalid', 'aspa'];
  const times = sideBySide(
    runs,
    questions.map((words) => () => seconds(bgptrace('report', ...words.split(' '), '--db', db))),
  );
  const without = await monitored(join(scratch, 'without.db'), []);
  const live = await monitored(join(scratch, 'live.db'), ['--vrp-file', first], () => renameSync(second, first));
  return [
    ...questions.map((words, i) => figure(`503,590 routes: report ${words}`, times[i], 's')),
    atMost(1, figure('monitor: longest wait for an alert while a full set is replaced', live.longest, 's')),
    figure('monitor: memory that a full set adds, at rest', live.resident - without.resident, 'MB'),
  ];
}
