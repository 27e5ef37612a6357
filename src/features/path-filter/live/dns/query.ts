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
/** What the network or the far end did. Any other error is this host's own, and says nothing of the server. */
const REMOTE_ERRORS = ['ECONNREFUSED', 'ECONNRESET', 'EHOSTUNREACH', 'ETIMEDOUT', 'EPIPE'];

/** In lower case, without the final dot; the root is a dot. */
export const canonicalName = (name: string): string => name.toLowerCase().replace(/\.$/, '') || '.';

/** Undefined if the server is silent. Throws if this host could not ask. */
export async function ask(query: Query): Promise<DecodedPacket | undefined> {
  const options = [{ code: NSID, data: Buffer.alloc(0) }];
  const edns = { type: 'OPT', name: '.', udpPayloadSize: UDP_PAYLOAD, flags: packets.DNSSEC_OK, options };
  const packet: Packet = {
    type: 'query',
    id: randomInt(1 << 16),
    questions: [{ name: query.zone, type: query.type }],
    additionals: [edns as OptAnswer],
  };
  const answer = await overUdp(query, packet);
  return answer?.flag_tc ? overTcp(query, packet) : answer;
}

/** The server's name for itself (RFC 5001), which tells anycast sites apart. */
export function nsidOf(answer: DecodedPacket): string | undefined {
  const edns = answer.additionals?.find((record) => record.type === 'OPT');
  const data = edns?.options.find(({ code }) => Number(code) === NSID)?.data;
  return data?.length ? data.toString('latin1', 0, 64).replace(/[^ -~]/g, '?') : undefined;
}

function answerTo(packet: Packet, { zone, type }: Query, bytes: Buffer): DecodedPacket | undefined {
  try {
    const answer = packets.decode(bytes);
    const [question] = answer.questions ?? [];
    const isOurs = question === undefined || (question.type === type && canonicalName(question.name) === zone);
    return answer.type === 'response' && answer.id === packet.id && isOurs ? answer : undefined;
  } catch {
    // What is not DNS is no answer.
    return undefined;
  }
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

async function overUdp(query: Query, packet: Packet): Promise<DecodedPacket | undefined> {
  const { server, source, timeoutMs } = query;
  for (let tries = 0; tries < UDP_TRIES; tries++) {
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
