import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { encodeRecord } from '../../../fixtures/encode.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { formatTime, HOUR } from '../../../src/base/time.js';
import { REPORTS } from '../../../src/runs/report/catalog.js';

export const T0 = Date.UTC(2021, 0, 1) / 1000;
export const PEERS = [1, 2, 3].map((n) => ({ ip: `192.0.2.${n}`, asn: 64500 + n }));
/** It covers a.root-servers.net. */
export const ROOT = '198.41.0.0/24';
const PREFIXES = [ROOT, '2001:503:ba3e::/48', ...manyPrefixes(6)];
const OSPF = 11;

/**
 * Churn, origin conflicts, skipped records and resets, and `dumpAt` for the true table at any quarter of an hour.
 * With `settled`, every route is live and no session is new at those times, so a dump tells all that matters.
 */
export function busyTrace(seed, seconds, { settled = false } = {}) {
  const trace = new Trace();
  const live = new Map();
  const dumps = new Map();
  const announce = (time, peer, prefix, path) => {
    trace.announce(time, peer, prefix, path);
    live.set(`${peer.ip} ${prefix}`, [peer, prefix, path]);
  };
  // With the seed in them, two collectors' first dumps are not copies of one file.
  const routes = PEERS.flatMap((peer) => PREFIXES.map((prefix) => [peer, prefix, `${peer.asn} ${100 + seed} 7`]));
  for (const route of routes) live.set(`${route[0].ip} ${route[1]}`, route);
  for (const [i, draw] of fc.sample(fc.noBias(fc.nat(99_999)), { seed, numRuns: seconds / 10 }).entries()) {
    const time = T0 + i * 10;
    if (time % 900 === 0) dumps.set(time, [...live.values()]);
    const [peer, prefix, what] = [PEERS[draw % 3], PREFIXES[(draw >> 2) % PREFIXES.length], (draw >> 5) % 10];
    const path = `${peer.asn} ${10 + ((draw >> 9) % 2)} ${what === 9 ? 8 : 7}`;
    if (!settled && (time - T0) % HOUR === 600) {
      trace.drop(time, peer).up(time + 2, peer);
      for (const one of PREFIXES) announce(time + 3, peer, one, path);
    } else if (what === 0) trace.add(time, encodeRecord(time, OSPF, 0, Buffer.alloc(8)));
    else if (what > 2) announce(time, peer, prefix, path);
    else {
      trace.withdraw(time, peer, prefix);
      live.delete(`${peer.ip} ${prefix}`);
      if (settled) announce(time + 5, peer, prefix, path);
    }
  }
  return { trace, dumpAt: (time) => new Trace().rib(time, dumps.get(time)).bytes() };
}

export function risPath(collector, kind, time) {
  const [, year, month, day, hour, minute] = /(\d+)-(\d+)-(\d+)T(\d+):(\d+)/.exec(formatTime(time));
  return `/${collector}/${year}.${month}/${kind}.${year}${month}${day}.${hour}${minute}.gz`;
}

/** A collector's files as RIS lays them out, with a dump each hour. */
export function risFiles(collector, seed, hours, options) {
  const { trace, dumpAt } = busyTrace(seed, hours * HOUR, options);
  const files = {};
  for (let time = T0; time < T0 + hours * HOUR; time += 300) {
    if (time % HOUR === 0) files[risPath(collector, 'bview', time)] = gzipSync(dumpAt(time));
    files[risPath(collector, 'updates', time)] = gzipSync(trace.bytes(time, time + 300));
  }
  return files;
}

export function reportsOf(db, except = []) {
  const names = Object.keys(REPORTS).filter(
    (name) => !except.includes(name) && !REPORTS[name].options?.includes('vrpFile'),
  );
  return Object.fromEntries(names.map((name) => [name, report(name, { db })]));
}
