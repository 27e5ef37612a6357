import { formatAddress } from './address.js';
import { familyName } from './family.js';

export interface GracefulRestart {
  /** The R bit: the speaker has restarted (RFC 4724 §3). */
  restarted: boolean;
  /** The N bit: routes are kept after a NOTIFICATION too (RFC 8538 §2). */
  afterNotification: boolean;
  seconds: number;
  /** `forwarding` is the F bit. */
  families: { family: string; forwarding: boolean }[];
}

export interface Open {
  asn: number;
  holdSeconds: number;
  routerId: string;
  /** Every capability by name, in the order sent. */
  capabilities: string[];
  families: string[];
  gracefulRestart?: GracefulRestart;
  /** RFC 9494 §3.1. */
  longLived?: { family: string; forwarding: boolean; seconds: number }[];
  enhancedRefresh: boolean;
  /** RFC 7911 §4. */
  addPath: { family: string; mode: string }[];
}

const CAPABILITY_NAMES: Record<number, string> = {
  1: 'multiprotocol',
  2: 'route-refresh',
  3: 'outbound-route-filtering',
  5: 'extended-next-hop',
  6: 'extended-message',
  7: 'bgpsec',
  8: 'multiple-labels',
  9: 'role',
  64: 'graceful-restart',
  65: 'four-byte-as',
  67: 'dynamic-capability',
  68: 'multisession',
  69: 'add-path',
  70: 'enhanced-refresh',
  71: 'long-lived-graceful-restart',
  73: 'fqdn',
  128: 'route-refresh-prestandard',
};
const ADD_PATH_MODES = ['none', 'receive', 'send', 'both'];
const CAPABILITIES_PARAMETER = 2;

/** Throws a RangeError if the body is malformed. */
export function decodeOpen(body: Buffer): Open {
  // RFC 9072 §2: a first parameter of type 255 announces two-byte lengths.
  const extended = body.readUInt8(9) !== 0 && body[10] === 255;
  const open: Open = {
    asn: body.readUInt16BE(1),
    holdSeconds: body.readUInt16BE(3),
    routerId: formatAddress(body, 5, 4),
    capabilities: [],
    families: [],
    enhancedRefresh: false,
    addPath: [],
  };
  const parameters = extended ? field(body, 11, 2) : field(body, 9, 1);
  for (const [type, value] of items(parameters, extended ? 2 : 1)) {
    if (type !== CAPABILITIES_PARAMETER) continue;
    for (const [code, capability] of items(value, 1)) addCapability(open, code, capability);
  }
  return open;
}

/** The value that follows a length of `width` bytes. */
function field(bytes: Buffer, at: number, width: number): Buffer {
  const end = at + width + bytes.readUIntBE(at, width);
  if (end > bytes.length) throw new RangeError('a parameter overruns the message');
  return bytes.subarray(at + width, end);
}

function* items(bytes: Buffer, width: number): Generator<[number, Buffer]> {
  for (let at = 0; at < bytes.length; ) {
    const value = field(bytes, at + 1, width);
    yield [bytes[at], value];
    at += 1 + width + value.length;
  }
}

/** Entries of a fixed size that each begin with an AFI, a SAFI and a byte of flags. */
function entries(value: Buffer, start: number, size: number): { family: string; flags: number; at: number }[] {
  return Array.from({ length: Math.floor((value.length - start) / size) }, (_, i) => {
    const at = start + i * size;
    return { family: familyName(value.readUInt16BE(at), value[at + 2]), flags: value[at + 3], at };
  });
}

function addCapability(open: Open, code: number, value: Buffer): void {
  const name = CAPABILITY_NAMES[code] ?? `capability-${code}`;
  if (!open.capabilities.includes(name)) open.capabilities.push(name);
  if (name === 'multiprotocol') open.families.push(familyName(value.readUInt16BE(0), value.readUInt8(3)));
  else if (name === 'four-byte-as') open.asn = value.readUInt32BE(0);
  else if (name === 'enhanced-refresh') open.enhancedRefresh = true;
  // Early drafts of graceful restart sent the capability empty.
  else if (name === 'graceful-restart' && value.length >= 2) {
    open.gracefulRestart = {
      restarted: (value[0] & 0x80) !== 0,
      afterNotification: (value[0] & 0x40) !== 0,
      seconds: value.readUInt16BE(0) & 0xfff,
      families: entries(value, 2, 4).map(({ family, flags }) => ({ family, forwarding: flags >= 0x80 })),
    };
  } else if (name === 'long-lived-graceful-restart') {
    open.longLived = entries(value, 0, 7).map(({ family, flags, at }) => ({
      family,
      forwarding: flags >= 0x80,
      seconds: value.readUIntBE(at + 4, 3),
    }));
  } else if (name === 'add-path') {
    for (const { family, flags } of entries(value, 0, 4)) {
      open.addPath.push({ family, mode: ADD_PATH_MODES[flags] ?? `mode-${flags}` });
    }
  }
}
