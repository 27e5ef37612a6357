// What an RTR cache sends, through to the sets that a monitor would use.
import { createHash } from 'node:crypto';
import { parsePrefix } from '../dist/formats/bgp/address.js';
import { RtrError } from '../dist/sources/rpki/rtr/pdu.js';
import { RtrSession } from '../dist/sources/rpki/rtr/session.js';
import { RpkiSet } from '../dist/sources/rpki/set.js';
import { sampleSession } from '../test/sources/rpki/messages.js';

export const RTR_SEEDS = [0, 1, 2].map(sampleSession);
const ROUTES = ['10.1.2.0/24', '2001:db8::1/128'].map(parsePrefix);

/** The client outlives only an `RtrError`, so any other is a fault, and so is a set that could not be loaded. */
export function readRtr(bytes, size) {
  const hash = createHash('sha256');
  let [sets, damage] = [0, 0];
  const session = new RtrSession(2, {
    ask: (query) => hash.update(query),
    answered(set, timing) {
      const loaded = RpkiSet.fromBytes(set.toBytes());
      hash
        .update(loaded.toBytes())
        .update(JSON.stringify([timing, ROUTES.map((route) => loaded.originState(route, 1))]));
      sets++;
    },
  });
  session.ask();
  try {
    for (let at = 0; at < bytes.length; at += size) session.push(bytes.subarray(at, at + size));
  } catch (error) {
    if (!(error instanceof RtrError)) throw new Error(error.stack);
    hash.update(error.message);
    damage++;
  }
  return { updates: 0, sets, damage, digest: hash.digest('hex') };
}
