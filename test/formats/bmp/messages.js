/** Builds BMP messages, for the tests, the fuzzer's seeds and the benchmark. It uses none of the product's code. */
import { isIPv4 } from 'node:net';

const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
const u8 = (value) => Buffer.of(value);
const u16 = (value) => Buffer.of(value >>> 8, value);
const u32 = (value) => join(u16(value >>> 16), u16(value & 0xffff));

function addressBytes(text) {
  if (isIPv4(text)) return Buffer.from(text.split('.').map(Number));
  const [head, tail = []] = text.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return join(groups.map((group) => u16(Number.parseInt(group, 16))));
}

/** `10.0.0.0/8`, or `10.0.0.0/8#7` with a path id. */
function prefixBytes(text) {
  const [address, length, pathId] = text.split(/[/#]/);
  return join(pathId ? u32(pathId) : [], u8(length), addressBytes(address).subarray(0, Math.ceil(length / 8)));
}

const item = (type, value) => join(u16(type), u16(value.length), value);
const attribute = (flags, type, value) => join(u8(flags | 0x10), u8(type), u16(value.length), value);
const bgp = (type, body) => join(Buffer.alloc(16, 0xff), u16(19 + body.length), u8(type), body);

export const message = (type, body, version = 3) => join(u8(version), u32(6 + body.length), u8(type), body);
export const initiation = (name = 'edge', description = 'a router') =>
  message(4, join(item(1, Buffer.from(description)), item(2, Buffer.from(name))));
export const keepalive = bgp(4, Buffer.alloc(0));
export const termination = () => message(5, item(1, u16(0)));

/** A whole BGP UPDATE for prefixes of one family. With no path it withdraws them, and with none it is an End-of-RIB. */
export function update(prefixes, path, { width = 4, isIpv6 = prefixes[0]?.includes(':') } = {}) {
  const nlri = join(prefixes.map(prefixBytes));
  const body = (withdrawn, attributes, announced) =>
    bgp(2, join(u16(withdrawn.length), withdrawn, u16(attributes.length), attributes, announced));
  const family = join(u16(2), u8(1));
  if (!path) return isIpv6 ? body([], attribute(0x80, 15, join(family, nlri)), []) : body(nlri, [], []);
  const segment = path.length === 0 ? [] : join(u8(2), u8(path.length), path.map(width === 4 ? u32 : u16));
  const shared = join(attribute(0x40, 1, u8(0)), attribute(0x40, 2, segment));
  if (!isIpv6) return body([], join(shared, attribute(0x40, 3, addressBytes('192.0.2.2'))), nlri);
  const reach = join(family, u8(16), addressBytes('2001:db8::2'), u8(0), nlri);
  return body([], join(shared, attribute(0x80, 14, reach)), []);
}

/** `addPath` gives the mode (1 receive, 2 send, 3 both) by AFI. */
function open(asn, id, addPath = {}, hasFourBytes = true) {
  const modes = Object.entries(addPath).map(([afi, mode]) => join(u8(69), u8(4), u16(afi), u8(1), u8(mode)));
  const capabilities = join(hasFourBytes ? join(u8(65), u8(4), u32(asn)) : [], modes);
  const parameter = join(u8(2), u8(capabilities.length), capabilities);
  return bgp(1, join(u8(4), u16(hasFourBytes ? 23456 : asn), u16(90), u32(id), u8(parameter.length), parameter));
}

/** The messages about one peer. `with` gives the same peer with other fields, such as `time` or `flags`. */
export function peer(fields = {}) {
  const { ip = '192.0.2.2', asn = 64501, type = 0, flags = 0, distinguisher = 0, time = 1_700_000_000 } = fields;
  const { id = 2, ownAsn = 64500, routerId = 1, openAsn = asn, hasFourBytes = true } = fields;
  const address = addressBytes(ip);
  const header = join(
    [u8(type), u8(flags | (isIPv4(ip) ? 0 : 0x80)), u32(distinguisher && 64500), u32(distinguisher)],
    [Buffer.alloc(16 - address.length), address, u32(asn), u32(id), u32(time), u32(0)],
  );
  const about = (kind, ...body) => message(kind, join(header, ...body));
  return {
    with: (more) => peer({ ...fields, ...more }),
    up: ({ sent, received } = {}) =>
      about(3, Buffer.alloc(20), open(ownAsn, routerId, sent), open(openAsn, 1, received, hasFourBytes)),
    down: (reason = 3) => about(2, u8(reason), reason === 1 || reason === 3 ? bgp(3, Buffer.of(6, 2)) : []),
    announce: (prefixes, path, options) => about(0, update([prefixes].flat(), path, options)),
    withdraw: (prefixes) => about(0, update([prefixes].flat())),
    endOfRib: (isIpv6 = false) => about(0, update([], undefined, { isIpv6 })),
    mirror: (bytes) => about(6, item(0, bytes)),
    mirrorLost: () => about(6, item(1, u16(1))),
    statistics: () => about(1, u32(1), item(0, u32(5))),
    raw: about,
  };
}

/** A short stream with every type of message. */
export function sampleStream(description = 'FRRouting 8.4.4') {
  const one = peer();
  const later = one.with({ time: 1_700_000_060 });
  const vrf = peer({ ip: '2001:db8::2', type: 1, distinguisher: 7 });
  return join(
    [initiation('edge', description), one.up(), vrf.up({ sent: { 2: 3 }, received: { 2: 3 } })],
    [one.announce(['198.51.100.0/24', '10.0.0.0/8'], [64500, 64501, 64510]), one.endOfRib()],
    [vrf.announce('2001:db8:1::/48#7', [64501]), vrf.endOfRib(true)],
    [one.with({ flags: 0x40 }).announce('10.0.0.0/8', [64501]), one.with({ type: 3 }).announce('10.0.0.0/8', [64501])],
    [later.mirror(update(['198.51.100.0/25'], [64501, 64666])), later.withdraw('198.51.100.0/25')],
    [later.statistics(), later.down(), later.up(), later.announce('10.0.0.0/8', [64501]), termination()],
  );
}
