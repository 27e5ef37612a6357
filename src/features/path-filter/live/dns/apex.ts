/** What one server says about a zone's apex. */
import type { DecodedPacket, DnskeyAnswer, RrsigAnswer, SoaAnswer } from 'dns-packet';
import { canValidate, type Ds, matchesDs, type SignedSet, signatureFault, wireOf } from './dnssec.js';
import { ask, canonicalName, isNotUnderstood, nsidOf, type Query, type QueryType } from './query.js';

export interface Apex {
  sets: Record<QueryType, SignedSet>;
  serial: number;
  /** Equal for servers that agree: the name servers and the keys. Each provider of a zone may have a SOA of its own. */
  content: string;
  nsid: string | undefined;
}

const TYPES = ['SOA', 'NS', 'DNSKEY'] as const;

function setOf(answer: DecodedPacket, zone: string, type: QueryType): SignedSet {
  const atApex = (answer.answers ?? []).filter(({ name }) => canonicalName(name) === zone);
  return {
    records: atApex.filter((record) => record.type === type),
    signatures: atApex.filter(
      (record): record is RrsigAnswer => record.type === 'RRSIG' && record.data.typeCovered === type,
    ),
  };
}

/** The apex, or in words why the server gave none. */
export async function readApex(query: Omit<Query, 'type'>): Promise<Apex | string> {
  const all = await Promise.all(TYPES.map((type) => ask({ ...query, type })));
  const answers = all.filter((answer) => answer !== undefined);
  if (answers.length < all.length) return 'does not answer';
  const [SOA, NS, DNSKEY] = TYPES.map((type, i) => setOf(answers[i], query.zone, type));
  // A server from before DNSSEC may not know the type DNSKEY, and then it has no keys.
  const isAuthoritative = answers.every(
    (answer, i) => answer.flag_aa || (TYPES[i] === 'DNSKEY' && isNotUnderstood(answer)),
  );
  if (!isAuthoritative || SOA.records.length !== 1 || NS.records.length === 0)
    return 'is not authoritative for the zone';
  const { serial = 0 } = (SOA.records[0] as SoaAnswer).data;
  try {
    const data = [...NS.records, ...DNSKEY.records].map((record) => wireOf(record).data.toString('hex'));
    const content = [...new Set(data)].sort().join(' ');
    return { sets: { SOA, NS, DNSKEY }, serial, content, nsid: nsidOf(answers[0]) };
  } catch {
    return 'sends malformed records';
  }
}

/** With no DS, a signed zone is checked against its own keys, which must then be the siblings' too. */
export function dnssecFault({ sets }: Apex, anchors: Ds[], time: number): string | undefined {
  const keys = sets.DNSKEY.records as DnskeyAnswer[];
  if (anchors.length === 0 && !keys.some(canValidate)) return undefined;
  if (keys.length === 0) return 'serves the zone unsigned';
  const entryKeys = anchors.length === 0 ? keys : keys.filter((key) => anchors.some((ds) => matchesDs(key, ds)));
  if (entryKeys.length === 0) return 'has no key that matches the DS';
  for (const type of TYPES) {
    const fault = signatureFault(sets[type], type === 'DNSKEY' ? entryKeys : keys, time);
    if (fault !== undefined) return `sends a ${type} set that ${fault}`;
  }
  return undefined;
}
