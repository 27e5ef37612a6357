import { openLog } from '../../src/engine/clock/clock.js';
import { formatPrefix } from '../../src/formats/bgp/address.js';
import { decodeSet } from '../../src/formats/bgp/attribute-set.js';
import { canonicalize } from '../../src/formats/bgp/canonical.js';
import { MAX_WORDS } from '../../src/formats/bgp/canonical-form.js';
import { MrtReader } from '../../src/formats/mrt/reader.js';
import { PeerDirectory } from '../../src/formats/peers.js';

const words = new Int32Array(MAX_WORDS);

function plain(attributes) {
  canonicalize(attributes, words);
  return decodeSet(words, 0);
}

/** All that the MRT reader makes of these chunks, as plain values. */
export function decode(...chunks) {
  const events = [];
  const add = ({ time, microseconds, local }, { ip, asn }, event) =>
    events.push({ time, microseconds, local, ip, asn, ...event });
  const key = (nlri) => ({
    family: nlri.family,
    prefix: formatPrefix(nlri.prefix()),
    pathId: nlri.addPath ? nlri.pathId >>> 0 : undefined,
  });
  const sink = {
    peers: new PeerDirectory(),
    update(head, peer, update) {
      for (const nlri of [update.withdrawn, update.mpWithdrawn]) {
        for (nlri.rewind(); nlri.next(); ) add(head, peer, { kind: 'withdraw', ...key(nlri) });
      }
      for (const nlri of [update.announced, update.mpAnnounced]) {
        for (nlri.rewind(); nlri.next(); )
          add(head, peer, { kind: 'announce', ...key(nlri), attributes: plain(update.attributesOf(nlri)) });
      }
      if (update.endOfRib) add(head, peer, { kind: 'end_of_rib', family: update.endOfRib });
    },
    state: (head, peer, from, to) => add(head, peer, { kind: 'state', from, to }),
    control: (head, peer, message) => add(head, peer, { kind: 'control', message }),
    ribEntry: (head, peer, nlri, attributes, learnedAt) =>
      add(head, peer, { kind: 'rib', ...key(nlri), attributes: plain(attributes), learnedAt }),
    dumpStart() {},
    takes: () => true,
    dumpEnd() {},
  };
  const log = openLog('test', 'local', () => sink);
  const reader = new MrtReader(log);
  for (const chunk of chunks) {
    reader.push(chunk);
    reader.drain(Number.POSITIVE_INFINITY);
  }
  reader.end(false);
  reader.drain(Number.POSITIVE_INFINITY);
  const prefixes = events.flatMap(({ prefix }) => prefix ?? []);
  return { events, prefixes, damage: log.damage, skipped: Object.fromEntries(log.skipped), ...log.spans.get('local') };
}
