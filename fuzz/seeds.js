import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { parseAddress, parsePrefix } from '../dist/formats/bgp/address.js';
import { join, u16, u32 } from '../dist/formats/bgp/bytes.js';
import { encodeRibAttributes } from '../dist/formats/bgp/encode.js';
import * as mrt from '../fixtures/encode.js';
import { sampleStream } from '../test/formats/bmp/messages.js';

const T = 1600000000;
const PEERS = [
  { address: parseAddress('192.0.2.1'), asn: 64500 },
  { address: parseAddress('2001:db8::1'), asn: 4200000000 },
];
const PREFIXES = [
  ['10.0.0.0/8', '0.0.0.0/0', '198.41.0.0/24', '203.0.113.7/32'],
  ['2001:db8::/32', '::/0', '2001:db8:1::/48', '2001:db8::7/128'],
].map((family) => family.map(parsePrefix));

const attributes = (family, asn) => ({
  origin: 0,
  path: [
    { type: 2, asns: [64500, 4200000001, asn] },
    { type: 1, asns: [9, 8] },
  ],
  nextHop: PEERS[family].address,
  med: asn,
  aggregator: { asn: 4200000001, address: PEERS[0].address },
  communities: [0xffff0006, 7],
  others: [16, 32, 99].map((type) => ({ type, value: Buffer.alloc(24, type) })),
});

/** Sessions that come up, announce, withdraw, refresh and drop. */
function updates(asWidth, addPath) {
  const records = PEERS.flatMap((peer, family) => {
    const message = (time, type, body) =>
      mrt.encodeMessageRecord(T + time, peer, mrt.encodeMessage(type, body), { asWidth, addPath, local: false });
    const update = (time, content) => message(time, 2, mrt.encodeUpdate({ family, ...content }, asWidth));
    const prefixes = PREFIXES[family].map((prefix, i) => (addPath ? { ...prefix, pathId: i } : prefix));
    const capabilities = '02160104000100014104fa56ea0040020078450400010103';
    return [
      message(1, 1, Buffer.from(`04fbf400b4c000020118${capabilities}`, 'hex')),
      mrt.encodeStateRecord(T + 2, peer, 5, 6, asWidth),
      update(3.5, { announced: prefixes, attributes: attributes(family, 1) }),
      update(4, {}),
      update(5, { withdrawn: prefixes.slice(2), announced: prefixes.slice(0, 1), attributes: attributes(family, 2) }),
      message(6, 5, Buffer.of(0, family + 1, 1, 1)),
      update(7, { announced: prefixes.slice(1), attributes: attributes(family, 1) }),
      message(8, 5, Buffer.of(0, family + 1, 2, 1)),
      message(9, 3, Buffer.from('\x06\x02\x03bye', 'latin1')),
      mrt.encodeStateRecord(T + 9, peer, 6, 1, asWidth),
    ];
  });
  return join(...records);
}

function dump(time, pathId) {
  const records = PREFIXES.flatMap((prefixes, family) => {
    const block = encodeRibAttributes(family, attributes(family, 1), 4);
    const entries = [0, 1].map((peerIndex) => ({ peerIndex, learnedAt: T - 5, pathId, attributes: block }));
    return prefixes.map((prefix, i) => mrt.encodeRibRecord(time, i, family, prefix, entries));
  });
  return join(mrt.encodePeerIndex(time, PEERS), ...records);
}

function oldRecords() {
  const [peer] = PEERS;
  const block = encodeRibAttributes(0, attributes(0, 1), 2);
  const entries = PREFIXES[0].map((prefix) => mrt.encodeTableDumpEntry(prefix, peer, T, block));
  const update = mrt.encodeUpdate({ family: 0, announced: PREFIXES[0], attributes: attributes(0, 2) }, 2);
  const end = join(u16(peer.asn), peer.address);
  return join(
    mrt.encodeRecord(T, 12, 1, join(u32(0), ...entries)),
    mrt.encodeRecord(T + 1, 5, 1, join(end, end, update)),
    mrt.encodeRecord(T + 2, 5, 3, join(end, u16(6), u16(1))),
  );
}

const BGPDUMP = `TABLE_DUMP2|${T}|B|192.0.2.1|64500|10.0.0.0/8|64500 {1,2}|IGP|192.0.2.1|0|0|1:2 no-export|NAG||
BGP4MP_ET_AP|${T}.5|A|192.0.2.1|64500|2001:db8::/32|7|(1 2) 1.10|EGP|2001:db8::1|100|5|1:2|1:2:3|AG|7 192.0.2.7|
BGP4MP|09/13/20 12:26:41|A|192.0.2.1|64500|10.0.0.0/8|64500 3|IGP
BGP4MP|${T + 2}|W|192.0.2.1|64500|10.0.0.0/8
BGP4MP|${T + 3}|STATE|192.0.2.1|64500|6|1
`;
const BGPREADER = `R|B|${T}|ris|rrc00
R|R|${T}.000000|ris|rrc00|||64500|192.0.2.1|10.0.0.0/8|192.0.2.1|64500 1|1|1:2||
U|A|${T}|ris|rrc01|64500|192.0.2.1|10.0.0.0/8|192.0.2.1|64500 2|2|||
R|R|${T + 1}.000000|ris|rrc01|||64500|192.0.2.1|11.0.0.0/8|192.0.2.1|64500 1|1|||
U|S|${T + 90}.000000|ris|rrc00|||64500|192.0.2.1||||||ESTABLISHED|IDLE
`;
const BGPKIT = `A|${T}|192.0.2.1|64500|10.0.0.0/8|64500 1|IGP|192.0.2.1|0|0|1:2 0:2:7:0000000A 1:2:10.0.0.1:0001 1:2:3|true|7|192.0.2.7
type|timestamp|peer_ip|peer_asn|prefix|as_path|collector
W|2020-09-13T12:26:41Z|192.0.2.1|64500|10.0.0.0/8||rrc00
`;
const ELEMENT = {
  type: 'ANNOUNCE',
  timestamp: T + 0.5,
  peer_ip: '192.0.2.1',
  peer_asn: 64500,
  prefix: { prefix: '10.0.0.0/8', path_id: 1 },
  as_path: [64500, [1, 2], { ty: 'AS_CONFED_SET', values: [3] }],
  communities: ['NoExport', { Custom: [1, 2] }, { global_admin: 1, local_data: [2, 3] }, { Raw: [1, 2] }],
  only_to_customer: 7,
  unknown: [{ code: 99, bytes: [255] }],
};
const RIS_LIVE = [
  { type: 'RIS_PEER_STATE', state: 'connected' },
  {
    type: 'UPDATE',
    raw: mrt.encodeMessage(2, mrt.encodeUpdate({ family: 1, withdrawn: PREFIXES[1] }, 4)).toString('hex'),
  },
  {
    type: 'UPDATE',
    path: [64500, [1, 2]],
    community: [[1, 2]],
    aggregator: '7:192.0.2.7',
    announcements: [{ next_hop: '2001:db8::1,fe80::1', prefixes: ['2001:db8::/32', '10.0.0.0/8'] }],
    withdrawals: ['11.0.0.0/8', 'eor'],
  },
].map((data) => ({ type: 'ris_message', data: { timestamp: T, peer: '::1', peer_asn: '7', host: 'rrc00', ...data } }));

/** Small enough that a change hits a field that matters, and that thousands run in a minute. */
const REAL_BYTES = 8192;

function realSeeds(root) {
  const paths = ['bmp', 'daemons', 'oddities', 'text'].flatMap((folder) =>
    readdirSync(joinPath(root, folder))
      .filter((name) => !/\.(bz2|md)$/.test(name) && statSync(joinPath(root, folder, name)).isFile())
      .sort()
      .map((name) => joinPath(root, folder, name)),
  );
  const routers = joinPath(root, 'routers');
  for (const name of readdirSync(routers).sort()) if (name.endsWith('.bmp')) paths.push(joinPath(routers, name));
  return paths.map((path) => {
    const start = readFileSync(path).subarray(0, REAL_BYTES);
    const bytes = path.endsWith('.gz') ? gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }) : start;
    return Buffer.from(bytes.subarray(0, REAL_BYTES));
  });
}

/** Sound inputs of every kind, and the start of each real file if BGPTRACE_DATA names some. */
export function seeds() {
  const texts = [
    BGPDUMP,
    BGPREADER,
    BGPKIT,
    JSON.stringify([ELEMENT, { ...ELEMENT, type: 'WITHDRAW' }], null, 2),
    RIS_LIVE.map((message) => `${JSON.stringify(message)}\n`).join(''),
  ];
  return {
    built: [
      updates(4, false),
      updates(2, false),
      join(dump(T, 1), updates(4, true)),
      join(dump(T), updates(4, false), dump(T + 3600)),
      oldRecords(),
      sampleStream(),
      sampleStream('a router'),
      ...texts.map((text) => Buffer.from(text)),
      Buffer.from(`\ufeff${BGPDUMP}`, 'utf16le'),
    ],
    real: process.env.BGPTRACE_DATA ? realSeeds(process.env.BGPTRACE_DATA) : [],
  };
}
