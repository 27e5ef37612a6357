import { openLog } from '../../../src/engine/clock/clock.js';
import { formatPrefix } from '../../../src/formats/bgp/address.js';
import { formatPath, pathSegments } from '../../../src/formats/bgp/as-path.js';
import { MESSAGE_NAMES } from '../../../src/formats/bmp/message.js';
import { BmpReader } from '../../../src/formats/bmp/reader.js';
import { PeerDirectory } from '../../../src/formats/peers.js';

/** All that the reader makes of these chunks. `lines` has each event in short. */
export function readBmp(chunks, view) {
  const events = [];
  const sinks = new Map();
  const newSink = (collector) => {
    const add = ({ time }, { ip, asn }, line) => events.push({ time, collector, ip, asn, line });
    const text = (nlri) => formatPrefix(nlri.prefix()) + (nlri.addPath ? `#${nlri.pathId}` : '');
    return {
      peers: new PeerDirectory(),
      takes: () => true,
      state: (head, peer, _from, to) => add(head, peer, to === 6 ? 'up' : 'down'),
      control: (head, peer, { type }) => add(head, peer, type),
      update(head, peer, update) {
        const { words, size } = update.attributes.path;
        for (const nlri of [update.withdrawn, update.mpWithdrawn])
          for (nlri.rewind(); nlri.next(); ) add(head, peer, `W ${text(nlri)}`);
        for (const nlri of [update.announced, update.mpAnnounced])
          for (nlri.rewind(); nlri.next(); )
            add(head, peer, `A ${text(nlri)} ${formatPath(pathSegments(words, 0, size))}`);
        if (update.endOfRib) add(head, peer, 'end_of_rib');
      },
    };
  };
  const log = openLog('test', 'local', (name) => sinks.get(name) ?? sinks.set(name, newSink(name)).get(name));
  const reader = new BmpReader(log, { view });
  for (const chunk of chunks) {
    reader.push(chunk);
    reader.drain(Number.POSITIVE_INFINITY);
  }
  reader.end(false);
  reader.drain(Number.POSITIVE_INFINITY);
  return {
    events,
    lines: events.map(({ line }) => line),
    routes: events.map(({ line }) => line).filter((line) => /^[AW] /.test(line)),
    counts: Object.fromEntries(MESSAGE_NAMES.map((name, type) => [name, reader.counts[type]])),
    damage: log.damage,
    caveats: [...log.caveats],
  };
}
