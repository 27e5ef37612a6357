import { BGPDUMP_TAG, parseBgpdump } from './bgpdump.js';
import { parseBgpkitElement, parseBgpkitLine } from './bgpkit.js';
import { BGPREADER_TYPE, parseBgpreader } from './bgpreader.js';
import type { Parsed } from './element.js';
import { detectEncoding, type Encoding, Narrower } from './encoding.js';
import { invalid, isObject, unreadable } from './fields.js';
import { parseRisEnvelope, parseRisMessage } from './ris-live.js';

/** How a text is cut into pieces. Which tool wrote a piece is told from the piece itself. */
export type Layout = 'lines' | 'json';

const BAR = '[ \\t]{0,9}\\|[ \\t]{0,9}';
const LINE_STARTS = [
  `(BGP|TABLE_DUMP)\\w{0,20}${BAR}\\d`,
  `(U|R|update|rib)${BAR}[RAWSBME]${BAR}\\d`,
  `[AW]${BAR}\\d`,
  `type${BAR}timestamp${BAR}`,
];
const LINE = new RegExp(`^[ \\t]{0,9}(${LINE_STARTS.join('|')})`, 'im');
const JSON_FIELD = /"(peer_asn|ris_message|ris_subscribe_ok|ris_rrc_list|ris_error)"/i;
const FEED = new RegExp(`"peer"\\s*:|"ris_|^[ \\t]{0,9}(U|R|update|rib)${BAR}`, 'im');
const HEAD_BYTES = 16_384;

export interface TextFormat {
  layout: Layout;
  encoding: Encoding;
  /** It is RIS Live's or bgpreader's, and so may be arriving as it happens. */
  mayBeLive: boolean;
}

/** The text format that an input's first bytes show, if any. Its first lines may be something else. */
export function detectText(head: Buffer): TextFormat | undefined {
  const encoding = detectEncoding(head);
  if (encoding.name === 'utf-32') return undefined;
  // An MRT header has zero bytes, and the records after it may hold anything.
  const [text] = new Narrower(encoding).narrow(head.subarray(0, HEAD_BYTES)).toString('latin1').split('\0', 1);
  const mayBeLive = FEED.test(text);
  if (LINE.test(text)) return { layout: 'lines', encoding, mayBeLive };
  const isJson = (text.includes('{') && JSON_FIELD.test(text)) || /^\[\s*\]$/.test(text.trim());
  return isJson ? { layout: 'json', encoding, mayBeLive } : undefined;
}

/** The general parser of lines whose columns are parted by `|`. `header` names bgpkit's columns, if a line before did. */
export function parseLine(line: string, header?: string[]): Parsed & { header?: string[] } {
  // Files that were joined keep their byte-order marks, and DOS ends a file with Ctrl-Z.
  const text = line.startsWith('\xef\xbb\xbf') ? line.slice(3) : line;
  const columns = text.split('|').map((column) => column.trim());
  const [first] = columns;
  if (BGPDUMP_TAG.test(first)) return parseBgpdump(columns);
  if (BGPREADER_TYPE.test(first)) return parseBgpreader(columns);
  if (/^[AW]$/i.test(first)) return parseBgpkitLine(columns, header);
  if (/^type$/i.test(first) && /^timestamp$/i.test(columns[1]))
    return { elements: [], header: columns.map((name) => name.toLowerCase()) };
  if (first.startsWith('#') || first === '\x1a' || columns.every((column) => column === '')) return { elements: [] };
  throw invalid(text, 'a line of bgpdump -m, bgpreader or bgpkit-parser');
}

export function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw unreadable('the object is not valid JSON');
  }
}

export const parseJson = (text: string): Parsed => parseObject(parseValue(text));

export function parseObject(value: unknown): Parsed {
  if (isObject(value)) {
    if ('peer_ip' in value) return parseBgpkitElement(value);
    if ('peer' in value) return parseRisMessage(value);
    if ('data' in value) return parseRisEnvelope(value);
    // An event stream has no envelopes, and this is its answer to the subscription.
    if ('subscription' in value) return { elements: [] };
  }
  throw invalid(value, 'a bgpkit element or a RIS Live message');
}
