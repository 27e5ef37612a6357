import { BgptraceError } from '../../base/errors.js';
import { BGPDUMP_TAG, parseBgpdump } from './bgpdump.js';
import { parseBgpkitElement, parseBgpkitLine } from './bgpkit.js';
import { BGPREADER_TYPE, parseBgpreader } from './bgpreader.js';
import type { Parsed } from './element.js';
import { invalid, isObject } from './fields.js';
import { parseRisEnvelope, parseRisMessage } from './ris-live.js';

/** How a text is cut into pieces. Which tool wrote a piece is told from the piece itself. */
export type Layout = 'lines' | 'json';

const BAR = '[ \\t]{0,9}\\|[ \\t]{0,9}';
const LINE_STARTS = [
  `(BGP|TABLE_DUMP)\\w{0,20}${BAR}\\d`,
  `(U|R|update|rib)${BAR}[RAWSB]${BAR}\\d`,
  `[AW]${BAR}\\d`,
  `type${BAR}timestamp${BAR}`,
];
const LINE = new RegExp(`^[ \\t]{0,9}(${LINE_STARTS.join('|')})`, 'im');
const JSON_FIELD = /"(peer_asn|ris_message|ris_subscribe_ok|ris_rrc_list|ris_error)"/i;

/** The layout that a text's beginning shows, if it is one of the formats. Its first lines may be something else. */
export function layoutOf(head: string): Layout | undefined {
  // An MRT header has zero bytes, and the records after it may hold anything.
  const [text] = head.split('\0', 1);
  if (LINE.test(text)) return 'lines';
  return (text.includes('{') && JSON_FIELD.test(text)) || /^\[\s*\]$/.test(text.trim()) ? 'json' : undefined;
}

/** Reads lines whose columns are parted by `|`. */
export function lineParser(): (line: string) => Parsed {
  let header: string[] | undefined;
  return (line) => {
    // Files that were joined keep their byte-order marks, and DOS ends a file with Ctrl-Z.
    const text = line.startsWith('\xef\xbb\xbf') ? line.slice(3) : line;
    const columns = text.split('|').map((column) => column.trim());
    const [first] = columns;
    if (BGPDUMP_TAG.test(first)) return parseBgpdump(columns);
    if (BGPREADER_TYPE.test(first)) return parseBgpreader(columns);
    if (/^[AW]$/i.test(first)) return parseBgpkitLine(columns, header);
    if (/^type$/i.test(first) && /^timestamp$/i.test(columns[1])) header = columns.map((name) => name.toLowerCase());
    else if (!first.startsWith('#') && first !== '\x1a' && columns.some((column) => column !== '')) {
      throw invalid(text, 'a line of bgpdump -m, bgpreader or bgpkit-parser');
    }
    return { elements: [] };
  };
}

export function parseJson(text: string): Parsed {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new BgptraceError('the object is not valid JSON');
  }
  return parseObject(value);
}

export function parseObject(value: unknown): Parsed {
  if (isObject(value)) {
    if ('peer_ip' in value) return parseBgpkitElement(value);
    if ('peer' in value) return parseRisMessage(value);
    if ('data' in value) return parseRisEnvelope(value);
  }
  throw invalid(value, 'a bgpkit element or a RIS Live message');
}
