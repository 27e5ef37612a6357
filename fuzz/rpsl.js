import { IrrRoutes } from '../dist/features/side/irr.js';
import { RpslReader } from '../dist/features/side/rpsl.js';
import { parsePrefix } from '../dist/formats/bgp/address.js';

const objects = (n) => `route: 10.${n}.0.0/16 # a comment
descr: M\xfcnchen
+
\t route: 11.0.0.0/8
origin:
 AS${n}\r
last-modified: 2020-02-03T04:05:06Z\r
source: TEST\r
\r
route6: 2001:db8:${n}::/48
origin: AS1.${n}
source: OTHER

as-set: AS-${n}
members: AS1,
  AS2
source: TEST

`;

export const RPSL_SEED = Buffer.from(`% Terms\n\n${[1, 2, 3, 4, 5, 6].map(objects).join('')}`, 'latin1');

/** Reads a dump in pieces of this size, stores it and asks it. */
export function readRpsl(bytes, size) {
  const reader = new RpslReader('case');
  for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
  const { routes, ...facts } = reader.end();
  const stored = routes.toBytes();
  const state = IrrRoutes.fromBytes(stored, 'case.db').state(parsePrefix('10.1.0.0/16'), 1);
  return { digest: JSON.stringify([facts, state, stored.join()]), updates: 0, damage: facts.skipped };
}
