// Writes traces too large for fixtures/trace.js, straight into a buffer.
import { appendFileSync, writeFileSync } from 'node:fs';
import { encodePeerIndex } from '../fixtures/encode.js';
import { seeded } from '../fixtures/random.js';

/** Routes that share a set of attributes, and change together. */
const GROUP = 5;
const UPDATES_A_SECOND = 1000;
const START = Date.UTC(2024, 0, 1) / 1000;
const ROOM = 16 << 20;

const addressOf = (peer) => 0xc0000201 + peer;
const asnOf = (peer) => 64_500 + peer;
const networkOf = (prefix) => 0x010000 + prefix;

class RecordFile {
  bytes = Buffer.allocUnsafe(2 * ROOM);
  at = 0;

  constructor(path, isMultihomed) {
    this.path = path;
    this.isMultihomed = isMultihomed;
  }

  put(size, value) {
    this.at = this.bytes.writeUIntBE(value, this.at, size);
  }

  /** A length of `size` bytes, then the content that it measures. */
  sized(size, content, plus = 0) {
    this.put(size, 0);
    const start = this.at;
    content();
    this.bytes.writeUIntBE(this.at - start + plus, start - size, size);
  }

  record(time, type, subtype, content) {
    this.put(4, time);
    this.put(4, (type << 16) | subtype);
    this.sized(4, content);
    if (this.at >= ROOM) this.flush();
  }

  flush() {
    appendFileSync(this.path, this.bytes.subarray(0, this.at));
    this.at = 0;
  }

  /** ORIGIN, a path of four ASes, the next hop and three communities. Each version is another set. */
  attributes(peer, group, version) {
    this.put(4, 0x40010100);
    this.put(5, 0x4002120204);
    const upstream = group + (this.isMultihomed ? peer % (2 + (group % 2)) : 0);
    for (const asn of [asnOf(peer), 100 + (version % 3), 1000 + (upstream % 900), 100_000 + group]) this.put(4, asn);
    this.put(3, 0x400304);
    this.put(4, addressOf(peer));
    this.put(3, 0xc0080c);
    for (const value of [1, 2 + (group % 20), 100 + version]) this.put(4, asnOf(peer) * 65_536 + value);
  }

  prefixes(group) {
    for (let i = 0; i < GROUP; i++) this.put(4, (24 << 24) | networkOf(group * GROUP + i));
  }
}

function writeRib(file, peers, prefixes) {
  const address = (peer) => Buffer.from(addressOf(peer).toString(16), 'hex');
  const identities = Array.from({ length: peers }, (_, peer) => ({ address: address(peer), asn: asnOf(peer) }));
  writeFileSync(file.path, encodePeerIndex(START, identities));
  for (let prefix = 0; prefix < prefixes; prefix++) {
    file.record(START, 13, 2, () => {
      file.put(4, prefix);
      file.put(4, (24 << 24) | networkOf(prefix));
      file.put(2, peers);
      for (let peer = 0; peer < peers; peer++) {
        file.put(2, peer);
        file.put(4, START - 60);
        file.sized(2, () => file.attributes(peer, Math.floor(prefix / GROUP), 0));
      }
    });
  }
}

/** A withdrawal if there is no version. */
function writeUpdate(file, time, peer, group, version) {
  const body = () => {
    file.put(1, 2);
    file.sized(2, () => version === undefined && file.prefixes(group));
    file.sized(2, () => version !== undefined && file.attributes(peer, group, version));
    if (version !== undefined) file.prefixes(group);
  };
  file.record(time, 16, 4, () => {
    for (const word of [asnOf(peer), 64_496, 1, addressOf(peer), 0, ...Array(4).fill(0xffffffff)]) file.put(4, word);
    file.sized(2, body, 18);
  });
}

/**
 * A RIB dump, then updates spread evenly over it: a tenth withdraw, and nearly all the rest bring a new set. Each origin
 * has one upstream, or two or three if `isMultihomed`.
 */
export function writeLargeTrace(path, { peers, prefixes, updates, isMultihomed = false }) {
  const file = new RecordFile(path, isMultihomed);
  const random = seeded(7);
  const below = (limit) => Math.floor(random() * limit);
  writeRib(file, peers, prefixes);
  for (let sent = 0; sent < updates; sent += GROUP) {
    const time = START + 1 + Math.floor(sent / UPDATES_A_SECOND);
    writeUpdate(file, time, below(peers), below(prefixes / GROUP), random() < 0.1 ? undefined : below(60_000));
  }
  file.flush();
}
