/** The messages of the RPKI-to-Router protocol: version 0 (RFC 6810), 1 (RFC 8210) and 2 (draft-ietf-sidrops-8210bis). */
import { BgptraceError } from '../../../base/errors.js';

export const NEWEST_VERSION = 2;

export const SERIAL_NOTIFY = 0;
const SERIAL_QUERY = 1;
const RESET_QUERY = 2;
export const CACHE_RESPONSE = 3;
export const IPV4_PREFIX = 4;
export const IPV6_PREFIX = 6;
export const END_OF_DATA = 7;
export const CACHE_RESET = 8;
export const ROUTER_KEY = 9;
export const ERROR_REPORT = 10;
export const ASPA = 11;

/** Where the fields of the header are. `FIELD` is a session, an error code or flags. */
export const VERSION = 0;
export const TYPE = 1;
export const FIELD = 2;
export const LENGTH = 4;
export const HEADER_BYTES = 8;
const MOST_BYTES = 65_535;

export const CORRUPT_DATA = 0;
export const UNSUPPORTED_VERSION = 4;
const UNSUPPORTED_TYPE = 5;
export const UNKNOWN_WITHDRAWAL = 6;
export const UNEXPECTED_VERSION = 8;
export const BAD_PROVIDERS = 9;

/** By error code. */
const ERRORS = [
  'corrupt data',
  'an internal error',
  'that it has no data yet',
  'an invalid request',
  'an unsupported version',
  'an unsupported type of message',
  'a withdrawal of an unknown record',
  'a duplicate announcement',
  'an unexpected version',
  'a wrong list of providers',
  'a failure of the transport',
  'a wrong order of records',
  'that it restarts',
  'that it shuts down',
];
const MOST_QUOTED = 200;

/** The session cannot go on. The message follows "the cache". `errorCode` is what to tell the cache, if anything. */
export class RtrError extends BgptraceError {
  constructor(
    message: string,
    readonly errorCode?: number,
  ) {
    super(message, { code: 'bad_input' });
  }
}

export const corrupt = (what: string): RtrError => new RtrError(`sent ${what}`, CORRUPT_DATA);

/** By type: the first version that has it, and its least and greatest length. */
const SHAPES: Record<number, [since: number, least: number, most: number]> = {
  [SERIAL_NOTIFY]: [0, 12, 12],
  [CACHE_RESPONSE]: [0, 8, 8],
  [IPV4_PREFIX]: [0, 20, 20],
  [IPV6_PREFIX]: [0, 32, 32],
  [END_OF_DATA]: [0, 12, 24],
  [CACHE_RESET]: [0, 8, 8],
  [ROUTER_KEY]: [1, 32, MOST_BYTES],
  [ERROR_REPORT]: [0, 16, MOST_BYTES],
  [ASPA]: [2, 12, MOST_BYTES],
};

/** The length of the message whose header is at an offset, if a cache may send such a message. */
export function checkedLength(bytes: Buffer, at: number): number {
  const version = bytes[at + VERSION];
  const type = bytes[at + TYPE];
  const length = bytes.readUInt32BE(at + LENGTH);
  if (version > NEWEST_VERSION && type !== ERROR_REPORT)
    throw new RtrError(`does not speak RTR, or speaks version ${version}; check the port`, UNSUPPORTED_VERSION);
  const shape = SHAPES[type];
  if (shape === undefined || version < shape[0])
    throw new RtrError(`sent a message of type ${type}, which no cache sends in version ${version}`, UNSUPPORTED_TYPE);
  if (length >= shape[1] && length <= shape[2]) return length;
  throw new RtrError(
    `sent a message of type ${type} with ${length} bytes`,
    type === ERROR_REPORT ? undefined : CORRUPT_DATA,
  );
}

function message(version: number, type: number, field: number, words: number[] = [], text = ''): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES + 4 * words.length), Buffer.from(text)]);
  bytes[VERSION] = version;
  bytes[TYPE] = type;
  bytes.writeUInt16BE(field, FIELD);
  bytes.writeUInt32BE(bytes.length, LENGTH);
  for (const [i, word] of words.entries()) bytes.writeUInt32BE(word, HEADER_BYTES + 4 * i);
  return bytes;
}

export const resetQuery = (version: number): Buffer => message(version, RESET_QUERY, 0);
export const serialQuery = (version: number, session: number, serial: number): Buffer =>
  message(version, SERIAL_QUERY, session, [serial]);
export const errorReport = (version: number, code: number, text: string): Buffer =>
  message(version, ERROR_REPORT, code, [0, Buffer.byteLength(text)], text);

/** What a cache's Error Report says. It holds the message that was wrong and then a text, each after its length. */
export function reportedError(pdu: Buffer): RtrError {
  const code = pdu.readUInt16BE(FIELD);
  const textAt = HEADER_BYTES + 4 + pdu.readUInt32BE(HEADER_BYTES) + 4;
  const text = pdu
    .subarray(textAt, textAt + MOST_QUOTED)
    .toString('latin1')
    .replace(/[^ -~]+/g, ' ')
    .trim();
  return new RtrError(`reports ${ERRORS[code] ?? `error ${code}`}${text && ` ("${text}")`}`);
}
