import { expect, test } from 'vitest';
import { encodeRecord } from '../../../fixtures/encode.js';
import { seeded } from '../../../fixtures/random.js';
import { Trace } from '../../../fixtures/trace.js';
import { openReading } from '../../../src/engine/reading/reading.js';
import { BGP4MP, BGP4MP_ET, HEADER_BYTES } from '../../../src/formats/mrt/types.js';
import { Discard } from '../../../src/formats/sink.js';

const T = 1_700_000_040;
const YEAR = 365 * 86_400;
/** Sessions that differ in one thing only. The first is the one that the sinks take. */
const PEERS = [
  { ip: '192.0.2.1', asn: 64501 },
  { ip: '192.0.2.2', asn: 64501 },
  { ip: '192.0.2.1', asn: 64502 },
  { ip: '192.0.2.2', asn: 64501, asWidth: 2 },
  { ip: '2001:db8::1', asn: 64501 },
  { ip: '2001:db8::2', asn: 64501 },
];

/** Bursts of one peer's records, some with microseconds, wild stamps, state changes, cuts and stray bytes. */
function bursts(random) {
  const below = (bound) => Math.floor(random() * bound);
  const parts = [];
  for (let burst = 0, time = T; burst < 150; burst++, time += Number(below(3) === 0)) {
    const peer = PEERS[below(PEERS.length)];
    const stamp = burst > 0 && below(40) === 0 ? time + YEAR : time;
    const isExtended = below(4) === 0;
    for (let left = 1 + below(8); left > 0; left--) {
      const trace = below(30) ? new Trace().withdraw(stamp, peer, '10.0.0.0/8') : new Trace().drop(stamp, peer);
      const plain = trace.bytes();
      const body = Buffer.concat([Buffer.alloc(isExtended ? 4 : 0, left), plain.subarray(HEADER_BYTES)]);
      const type = isExtended ? BGP4MP_ET : plain.readUInt16BE(4);
      const record = encodeRecord(stamp, type, plain.readUInt16BE(6), below(60) ? body : body.subarray(0, below(30)));
      parts.push(burst === 0 || below(60) ? record : record.subarray(0, below(record.length)));
      if (below(100) === 0) parts.push(Buffer.alloc(below(20), 0xee));
    }
  }
  return Buffer.concat(parts);
}

class Counting extends Discard {
  /** The index of each record's peer. */
  records = [];
  takes(_head, peer) {
    this.records.push(peer.index);
    return peer.ip === PEERS[0].ip && peer.asn === PEERS[0].asn;
  }
}

class Hopping extends Counting {
  hopped = 0;
  declineMore(peer, messages) {
    this.records.push(...Array(messages).fill(peer.index));
    this.hopped += messages;
  }
}

async function read(bytes, sink, { chunkSize, passedOver }) {
  const head = new Trace().withdraw(T, PEERS[0], '10.0.0.0/8').bytes();
  const reading = await openReading({ name: 'test', collector: 'local', strict: false, head, isAll: true }, () => sink);
  const stops = [];
  reading.passOver(passedOver);
  for (let at = 0; at < bytes.length; at += chunkSize) {
    reading.push(bytes.subarray(at, at + chunkSize));
    for (let next = reading.drain(0); next; next = reading.drain(next.time + 1)) stops.push({ ...reading.mark });
  }
  reading.end();
  reading.drain(Number.POSITIVE_INFINITY);
  return { records: sink.records, stops, mark: reading.mark, account: await reading.close() };
}

test.each(Array.from({ length: 30 }, (_, seed) => seed))(
  "hopping over another lane's records changes no count, mark or damage (seed %i)",
  async (seed) => {
    const random = seeded(seed);
    const bytes = bursts(random);
    const how = { chunkSize: 200 + Math.floor(random() * 5000), passedOver: Math.floor(random() * 50) };
    const hopping = new Hopping();
    const expected = await read(bytes, new Counting(), how);
    expect(await read(bytes, hopping, how)).toEqual(expected);
    expect(hopping.hopped).toBeGreaterThan(50);
    expect(expected.account.damageCount).toBeGreaterThan(0);
  },
);

test('a record that ends inside its addresses is damage, even if the next header would complete them', async () => {
  const record = new Trace().withdraw(T, PEERS[1], '10.0.0.0/8').bytes();
  const lastAddressByte = HEADER_BYTES + 19;
  record[lastAddressByte] = record[0];
  const short = encodeRecord(T, BGP4MP, record.readUInt16BE(6), record.subarray(HEADER_BYTES, lastAddressByte));
  const bytes = Buffer.concat([record, short, record, record]);
  const { records, account } = await read(bytes, new Hopping(), { chunkSize: bytes.length, passedOver: 0 });
  expect([records.length, account.damage.map(({ kind }) => kind)]).toEqual([3, ['malformed_record']]);
});
