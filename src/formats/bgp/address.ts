import { isIPv4, isIPv6 } from 'node:net';
import { UsageError } from '../../base/errors.js';

/** A prefix with its host bits cleared. `address` has 4 or 16 bytes. */
export interface Prefix {
  address: Uint8Array;
  length: number;
}

export const AS_TRANS = 23456;

/** RFC 6996, and the last number of each range (RFC 7300). */
export const isPrivate = (asn: number): boolean => (asn >= 64512 && asn <= 65535) || asn >= 4_200_000_000;

export function parseAddress(text: string): Uint8Array {
  const trimmed = text.trim();
  if (isIPv4(trimmed)) return Uint8Array.from(trimmed.split('.'), Number);
  if (!isIPv6(trimmed) || trimmed.includes('%')) throw new UsageError(`"${text}" is not an IPv4 or IPv6 address`);
  const [head, tail = []] = trimmed.split('::').map((half) => (half ? half.split(':').flatMap(groupBytes) : []));
  const address = new Uint8Array(16);
  address.set(head);
  address.set(tail, 16 - tail.length);
  return address;
}

function groupBytes(group: string): number[] {
  if (group.includes('.')) return group.split('.').map(Number);
  const value = Number.parseInt(group, 16);
  return [value >> 8, value & 0xff];
}

/**
 * The text of the 4 or 16 bytes at an offset, as RFC 5952 has it. `shortestRun` is the fewest zero
 * groups that become `::`; the RFC says two, and bgpdump takes one.
 */
export function formatAddress(bytes: Uint8Array, at = 0, size = bytes.length, shortestRun = 2): string {
  if (size === 4) return `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`;
  const group = (i: number): number => (bytes[at + 2 * i] << 8) | bytes[at + 2 * i + 1];
  let runStart = -1;
  let runLength = shortestRun - 1;
  for (let i = 0, zeros = 0; i < 8; i++) {
    zeros = group(i) === 0 ? zeros + 1 : 0;
    if (zeros > runLength) {
      runStart = i + 1 - zeros;
      runLength = zeros;
    }
  }
  if (runStart === 0 && runLength === 5 && group(5) === 0xffff) return `::ffff:${formatAddress(bytes, at + 12, 4)}`;
  let text = '';
  for (let i = 0; i < 8; i++) {
    if (i === runStart) {
      text += i === 0 ? '::' : ':';
      i += runLength - 1;
    } else {
      text += group(i).toString(16) + (i < 7 ? ':' : '');
    }
  }
  return text;
}

/** Reads `address/length`, or a bare address as a host prefix. Host bits are cleared. */
export function parsePrefix(text: string): Prefix {
  const [host, bits, ...more] = text.trim().split('/');
  const most = isIPv4(host) ? 32 : 128;
  const length = bits === undefined ? most : /^\d{1,3}$/.test(bits) ? Number(bits) : Number.NaN;
  if (more.length > 0 || !(length <= most) || !(isIPv4(host) || isIPv6(host))) {
    throw new UsageError(`"${text}" is not a prefix; write it like 192.0.2.0/24 or 2001:db8::/32`);
  }
  const address = parseAddress(host);
  address.fill(0, (length + 7) >> 3);
  if (length & 7) address[length >> 3] &= 0xff00 >> (length & 7);
  return { address, length };
}

export function formatPrefix(prefix: Prefix): string {
  return `${formatAddress(prefix.address)}/${prefix.length}`;
}

/** Whether `inner` is `outer` or one of its more-specifics. */
export function contains(outer: Prefix, inner: Prefix): boolean {
  if (outer.address.length !== inner.address.length || outer.length > inner.length) return false;
  const whole = outer.length >> 3;
  for (let i = 0; i < whole; i++) if (outer.address[i] !== inner.address[i]) return false;
  const bits = outer.length & 7;
  return bits === 0 || (outer.address[whole] ^ inner.address[whole]) >> (8 - bits) === 0;
}

/** Reads `3333`, `AS3333` or asdot (RFC 5396). */
export function parseAsn(text: string): number {
  const [, first, second] = /^(?:as ?)?(\d{1,10})(?:\.(\d{1,5}))?$/i.exec(text.trim()) ?? [];
  const asn = second === undefined ? Number(first) : Number(first) * 0x10000 + Number(second);
  if (!(asn <= 0xffffffff) || Number(second) > 0xffff) {
    throw new UsageError(`"${text}" is not an AS number; write it like 3333, AS3333 or 1.10`);
  }
  return asn;
}
