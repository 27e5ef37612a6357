import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { connect, isIPv6 } from 'node:net';
import packets, { type DecodedPacket, type OptAnswer, type Packet } from 'dns-packet';
import type { Endpoint } from '../../../../sources/live/endpoint.js';

export type QueryType = 'SOA' | 'NS' | 'DNSKEY';

export interface Query {
  server: Endpoint;
  /** The local address to ask from; the system chooses if there is none. */
  source: string | undefined;
  zone: string;
  type: QueryType;
  timeoutMs: number;
}

/** Small enough that no answer is fragmented. */
const UDP_PAYLOAD = 1232;
const UDP_TRIES = 3;
const NSID = 3;
const HEADER_SIZE = 12;
/** Where the header's counts of questions, and of authority and additional records, begin. */
const [COUNTS, LATER_COUNTS] = [4, 8];
const RCODE_BITS = 0xf;
const [FORMERR, SERVFAIL, NOTIMP] = [1, 2, 4];
/** What the network or the far end did. Any other error is this host's own, and says nothing of the server. */
const REMOTE_ERRORS = ['ECONNREFUSED', 'ECONNRESET', 'EHOSTUNREACH', 'ETIMEDOUT', 'EPIPE'];

/** In lower case, without the final dot; the root is a dot. */
export const canonicalName = (name: string): string => name.toLowerCase().replace(/\.$/, '') || '.';

const rcodeOf = ({ flags = 0 }: DecodedPacket): number => flags & RCODE_BITS;
const ednsOf = (answer: DecodedPacket): OptAnswer | undefined =>
  answer.additionals?.find((record) => record.type === 'OPT');

/** Whether the server says that it does not know this kind of query. */
export const isNotUnderstood = (answer: DecodedPacket): boolean => [FORMERR, NOTIMP].includes(rcodeOf(answer));

/** Old servers refuse EDNS, or only its options, in any of these ways (RFC 8906 §3.2). An extended code is BADVERS. */
const refusesEdns = (answer: DecodedPacket): boolean =>
  isNotUnderstood(answer) || rcodeOf(answer) === SERVFAIL || Boolean(ednsOf(answer)?.extendedRcode);

const edns = (options: object[]): OptAnswer[] => [
  { type: 'OPT', name: '.', udpPayloadSize: UDP_PAYLOAD, flags: packets.DNSSEC_OK, options } as OptAnswer,
];

/** Undefined if the server is silent. Throws if this host could not ask. */
export async function ask(query: Query): Promise<DecodedPacket | undefined> {
  let answer = await askWith(query, edns([{ code: NSID, data: Buffer.alloc(0) }]), UDP_TRIES);
  // Some firewalls drop a query for its EDNS.
  if (!answer) return askWith(query, [], 1);
  for (const simpler of [edns([]), []]) {
    if (!answer || refusesEdns(answer)) answer = await askWith(query, simpler, UDP_TRIES);
  }
  return answer;
}

async function askWith(query: Query, additionals: OptAnswer[], tries: number): Promise<DecodedPacket | undefined> {
  const questions = [{ name: query.zone, type: query.type }];
  const packet: Packet = { type: 'query', id: randomInt(1 << 16), questions, additionals };
  const answer = await overUdp(query, packet, tries);
  return answer?.flag_tc ? overTcp(query, packet) : answer;
}

/** The server's name for itself (RFC 5001), which tells anycast sites apart. */
export function nsidOf(answer: DecodedPacket): string | undefined {
  const data = ednsOf(answer)?.options.find(({ code }) => Number(code) === NSID)?.data;
  return data?.length ? data.toString('latin1', 0, 64).replace(/[^ -~]/g, '?') : undefined;
}

/** Leaves out the sections whose counts stand at `from` or later in the header. */
function decodeUpTo(bytes: Buffer, from: number): DecodedPacket | undefined {
  try {
    return packets.decode(Buffer.from(bytes).fill(0, from, HEADER_SIZE));
  } catch {
    return undefined;
  }
}

/** A message may be cut anywhere (RFC 2181 §9). If its answers are not whole, it counts as truncated, with or without TC. */
function decode(bytes: Buffer): DecodedPacket | undefined {
  const whole = decodeUpTo(bytes, HEADER_SIZE) ?? decodeUpTo(bytes, LATER_COUNTS);
  if (whole) return whole;
  const header = decodeUpTo(bytes, COUNTS);
  return header && { ...header, flag_tc: header.flag_tc || rcodeOf(header) === 0 };
}

function answerTo(packet: Packet, { zone, type }: Query, bytes: Buffer): DecodedPacket | undefined {
  const answer = decode(bytes);
  const [question] = answer?.questions ?? [];
  const isOurs = question === undefined || (question.type === type && canonicalName(question.name) === zone);
  return answer?.type === 'response' && answer.id === packet.id && isOurs ? answer : undefined;
}

type Settle = (answer: DecodedPacket | undefined) => void;

/** Runs one exchange, which `start` begins, until it settles, fails or times out. `start` gives what ends it. */
async function exchange(
  timeoutMs: number,
  start: (settle: Settle, fail: (error: NodeJS.ErrnoException) => void) => () => void,
): Promise<DecodedPacket | undefined> {
  let timer: NodeJS.Timeout | undefined;
  let stop: (() => void) | undefined;
  try {
    return await new Promise((resolve, reject) => {
      // After a long stall of this process, an answer that is already here gets its turn first.
      timer = setTimeout(() => setImmediate(resolve, undefined), timeoutMs);
      stop = start(resolve, (error) => (REMOTE_ERRORS.includes(error.code ?? '') ? resolve(undefined) : reject(error)));
    });
  } finally {
    clearTimeout(timer);
    stop?.();
  }
}

async function overUdp(query: Query, packet: Packet, mostTries: number): Promise<DecodedPacket | undefined> {
  const { server, source, timeoutMs } = query;
  for (let tries = 0; tries < mostTries; tries++) {
    const answer = await exchange(timeoutMs, (settle, fail) => {
      const socket = createSocket(isIPv6(server.address) ? 'udp6' : 'udp4').on('error', fail);
      socket.on('connect', () => socket.send(packets.encode(packet), (error) => error && fail(error)));
      socket.on('message', (bytes) => {
        const found = answerTo(packet, query, bytes);
        if (found) settle(found);
      });
      socket.bind({ address: source, port: 0 }, () => socket.connect(server.port, server.address));
      return () => socket.close();
    });
    if (answer) return answer;
  }
  return undefined;
}

function overTcp(query: Query, packet: Packet): Promise<DecodedPacket | undefined> {
  const { server, source, timeoutMs } = query;
  return exchange(UDP_TRIES * timeoutMs, (settle, fail) => {
    let received = Buffer.alloc(0);
    const socket = connect({ host: server.address, port: server.port, localAddress: source });
    socket.on('error', fail).on('close', () => settle(undefined));
    socket.on('data', (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      if (received.length >= 2 && received.length >= 2 + received.readUInt16BE(0))
        settle(answerTo(packet, query, received.subarray(2)));
    });
    socket.write(packets.streamEncode(packet));
    return () => socket.destroy();
  });
}
