/** Validating the records at a zone's apex (RFC 4034, RFC 4035 §5.3). No chain is followed: the DS is the anchor. */
import { createHash, createPublicKey, type JsonWebKey, verify } from 'node:crypto';
import packets, { type Answer, type DnskeyAnswer, type RrsigAnswer } from 'dns-packet';
import { UsageError } from '../../../../base/errors.js';
import { canonicalName } from './query.js';

export interface Ds {
  algorithm: number;
  hash: string;
  digest: Buffer;
}

/** The records of one type at the apex, and the signatures over them. */
export interface SignedSet {
  records: Answer[];
  signatures: RrsigAnswer[];
}

const base64url = (bytes: Buffer): string => bytes.toString('base64url');

/** RFC 3110 §2. */
function rsaKey(key: Buffer): JsonWebKey {
  const [start, size] = key[0] === 0 ? [3, key.readUInt16BE(1)] : [1, key[0]];
  return { kty: 'RSA', e: base64url(key.subarray(start, start + size)), n: base64url(key.subarray(start + size)) };
}

function curveKey(crv: string, key: Buffer): JsonWebKey {
  const half = key.length / 2;
  return { kty: 'EC', crv, x: base64url(key.subarray(0, half)), y: base64url(key.subarray(half)) };
}

const ALGORITHMS: Record<number, { hash: string | null; toJwk(key: Buffer): JsonWebKey }> = {
  8: { hash: 'sha256', toJwk: rsaKey },
  10: { hash: 'sha512', toJwk: rsaKey },
  13: { hash: 'sha256', toJwk: (key) => curveKey('P-256', key) },
  14: { hash: 'sha384', toJwk: (key) => curveKey('P-384', key) },
  15: { hash: null, toJwk: (key) => ({ kty: 'OKP', crv: 'Ed25519', x: base64url(key) }) },
  16: { hash: null, toJwk: (key) => ({ kty: 'OKP', crv: 'Ed448', x: base64url(key) }) },
};
const DIGESTS: Record<number, string> = { 1: 'sha1', 2: 'sha256', 4: 'sha384' };
const ZONE_KEY = 0x100;
const DNS_HEADER = 12;
/** A record's type, class, time to live and length. */
const RECORD_FIELDS = 10;
/** Keys and signatures come from the suspect, so the work that they can ask for is bounded. */
const MOST_TRIED = 16;

export const canValidate = ({ data }: DnskeyAnswer): boolean => data.algorithm in ALGORITHMS;

/** Reads a DS as `dig` prints it, or only its four fields. Undefined if its algorithm or digest type is not supported. */
export function parseDs(text: string): Ds | undefined {
  const fields = text.replace(/;.*|[()"]/g, ' ').replace(/^.*\bDS\s/is, '');
  const [, algorithm, type, hex] = /^\s*\d+\s+(\d+)\s+(\d+)\s+([\da-f][\da-f\s]*)$/i.exec(fields) ?? [];
  const hash = DIGESTS[Number(type)];
  if (hex !== undefined && (hash === undefined || !(Number(algorithm) in ALGORITHMS))) return undefined;
  const digest = Buffer.from(hex?.replace(/\s/g, '') ?? '', 'hex');
  if (hash === undefined || digest.length !== createHash(hash).digest().length)
    throw new UsageError(`"${text}" is not a DS record; write its key tag, algorithm, digest type and digest`);
  return { algorithm: Number(algorithm), hash, digest };
}

/** A text may hold a record on each line. Like a resolver, this leaves out those that it cannot use (RFC 6840 §5.2). */
export function parseAnchors(texts: string[]): Ds[] {
  const joined = texts.map((text) =>
    text.replace(/;.*/g, '').replace(/\([^)]*\)/g, (part) => part.replace(/\s/g, ' ')),
  );
  const records = joined.flatMap((text) => text.trim().split(/\n\s*(?=\S+[ \t]+\S+[ \t]+\S+[ \t]+\S)/));
  const anchors = records.flatMap((record) => parseDs(record) ?? []);
  if (anchors.length > 0 || texts.length === 0) return anchors;
  const [algorithms, digests] = [ALGORITHMS, DIGESTS].map((known) => Object.keys(known).join(', '));
  throw new UsageError(
    `no DS has a supported algorithm (${algorithms}) and digest type (${digests}); give one that has, or leave out --dns-ds`,
  );
}

/** A record in canonical form (RFC 4034 §6.2): whole, its owner, and its data. */
export function wireOf(record: Answer, ttl = 0): { whole: Buffer; owner: Buffer; data: Buffer } {
  const name = canonicalName(record.name);
  const lower = { ...record, name, ttl } as Answer;
  if (lower.type === 'NS') lower.data = lower.data.toLowerCase();
  else if (lower.type === 'SOA')
    lower.data = { ...lower.data, mname: lower.data.mname.toLowerCase(), rname: lower.data.rname.toLowerCase() };
  else if (lower.type === 'RRSIG') lower.data = { ...lower.data, signersName: canonicalName(lower.data.signersName) };
  const whole = packets.encode({ answers: [lower] }).subarray(DNS_HEADER);
  const ownerSize = name === '.' ? 1 : Buffer.byteLength(name) + 2;
  return { whole, owner: whole.subarray(0, ownerSize), data: whole.subarray(ownerSize + RECORD_FIELDS) };
}

export function matchesDs(key: DnskeyAnswer, { algorithm, hash, digest }: Ds): boolean {
  const { owner, data } = wireOf(key);
  return key.data.algorithm === algorithm && createHash(hash).update(owner).update(data).digest().equals(digest);
}

/** Why no signature of the set holds under the keys at a time; undefined if one does. */
export function signatureFault(set: SignedSet, keys: DnskeyAnswer[], time: number): string | undefined {
  if (set.signatures.length === 0) return 'is not signed';
  const sound = set.signatures
    .slice(0, MOST_TRIED)
    .filter((signature) => keys.slice(0, MOST_TRIED).some((key) => signs(key, signature, set.records)));
  if (sound.length === 0) return "is not signed by the zone's keys";
  // These times wrap around, and are compared as serial numbers (RFC 4034 §3.1.5).
  const isCurrent = ({ data }: RrsigAnswer): boolean =>
    ((time - data.inception) | 0) >= 0 && ((data.expiration - time) | 0) >= 0;
  return sound.some(isCurrent) ? undefined : 'has only signatures that have expired or are not valid yet';
}

function signs(key: DnskeyAnswer, signature: RrsigAnswer, records: Answer[]): boolean {
  const { data } = signature;
  if (!canValidate(key) || key.data.algorithm !== data.algorithm || !(key.data.flags & ZONE_KEY)) return false;
  if (canonicalName(data.signersName) !== canonicalName(key.name)) return false;
  const fields = wireOf({ ...signature, data: { ...data, signature: Buffer.alloc(0) } }).data;
  const sorted = records.map((record) => wireOf(record, data.originalTTL)).sort((a, b) => a.data.compare(b.data));
  const { hash, toJwk } = ALGORITHMS[data.algorithm];
  try {
    const publicKey = createPublicKey({ key: toJwk(key.data.key), format: 'jwk' });
    const signed = Buffer.concat([fields, ...sorted.map(({ whole }) => whole)]);
    return verify(hash, signed, { key: publicKey, dsaEncoding: 'ieee-p1363' }, data.signature);
  } catch {
    // The bytes are no key of that algorithm.
    return false;
  }
}
