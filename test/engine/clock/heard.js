import { openLog } from '../../../src/engine/clock/clock.js';
import { formatPrefix } from '../../../src/formats/bgp/address.js';
import { canonicalize } from '../../../src/formats/bgp/canonical.js';
import { MAX_WORDS } from '../../../src/formats/bgp/canonical-form.js';
import { detectFormat } from '../../../src/formats/detect.js';
import { PeerDirectory } from '../../../src/formats/peers.js';

const words = new Int32Array(MAX_WORDS);

/** A reader of some bytes' format, and every call that its sinks get. */
export async function listen(bytes, takes = () => true) {
  const calls = [];
  const sinks = new Map();
  const newSink = (collector) => {
    const route = (call) => (head, peer, nlri, attributes) =>
      calls.push({
        call,
        collector,
        ...head,
        ip: peer.ip,
        route: [formatPrefix(nlri.prefix()), nlri.family, nlri.addPath, nlri.pathId],
        words: attributes && [...words.subarray(0, canonicalize(attributes, words))],
      });
    return {
      peers: new PeerDirectory(),
      takes(head, peer) {
        calls.push({ call: 'takes', time: head.time, ip: peer.ip });
        return takes(peer);
      },
      update() {},
      state() {},
      control() {},
      route: route('route'),
      ribEntry: route('ribEntry'),
      dumpStart: (time) => calls.push({ call: 'dumpStart', time }),
      dumpEnd: (whole) => calls.push({ call: 'dumpEnd', whole }),
    };
  };
  const log = openLog('test', 'local', (name) => sinks.get(name) ?? sinks.set(name, newSink(name)).get(name));
  const reader = (await detectFormat('test', bytes.subarray(0, 1 << 16), bytes.length < 1 << 16)).reader(log);
  return { log, reader, calls, of: (name) => calls.filter(({ call }) => call === name) };
}

/** As `listen`, once all the bytes are read, `size` at a time. */
export async function heard(bytes, { size = bytes.length, takes } = {}) {
  const listening = await listen(bytes, takes);
  const { log, reader, of } = listening;
  for (let at = 0; at < bytes.length; at += size) {
    reader.push(bytes.subarray(at, at + size));
    reader.drain(Number.POSITIVE_INFINITY);
  }
  reader.end(false);
  reader.drain(Number.POSITIVE_INFINITY);
  log.endDump();
  return { ...listening, times: of('takes').map(({ time }) => time), damage: log.damage.map(({ kind }) => kind) };
}
