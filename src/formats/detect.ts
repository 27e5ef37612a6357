import { BgptraceError } from '../base/errors.js';
import { viewOf } from './bgp/bytes.js';
import { BmpReader, isBmp } from './bmp/reader.js';
import type { BmpView } from './bmp/views.js';
import { chainsFrom, isBgpHeader, isHeader } from './mrt/framing.js';
import { MrtReader } from './mrt/reader.js';
import { HEADER_BYTES } from './mrt/types.js';
import type { ReaderFactory } from './record-reader.js';

export interface Format {
  name: 'mrt' | 'text' | 'bmp';
  reader: ReaderFactory;
}

const MRT: Format = { name: 'mrt', reader: (log) => new MrtReader(log) };

/** What people mistake for a trace, by how it starts. */
const LOOKALIKES: [RegExp, string][] = [
  [
    /^\s*(\xef\xbb\xbf)?<(!doctype|html|head|\?xml|body|h1)/i,
    'an HTML or XML page, probably an error page; download it again',
  ],
  [
    /^(\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\xa1\xb2\x3c\x4d|\n\r\r\n)/,
    'a packet capture; convert it to MRT first',
  ],
  [/show (ip )?bgp|BGP table version|Network\s+Next Hop/i, '`show ip bgp` output; use an MRT RIB dump instead'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text; save it as UTF-8'],
  [
    /^(\xef\xbb\xbf)?"?(BGP4MP\w*|TABLE_DUMP\w*|[AWRU])("\||"?[,;\t])/,
    "a tool's text as a spreadsheet saved it; its columns must be parted by | and not quoted",
  ],
  [/^TIME: /, "bgpdump's long form; use `bgpdump -m`, or the MRT file itself"],
  [/^SQLite format 3/, 'an SQLite database; name a database with --db'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer; fetch the file that it stands for'],
];

/** The format that an input's first bytes show, after decompression. `isAll` says that there are no more. */
export async function detectFormat(
  name: string,
  head: Buffer,
  isAll: boolean,
  { bmpView }: { bmpView?: BmpView } = {},
): Promise<Format> {
  const view = viewOf(head);
  if (isBmp(head)) return { name: 'bmp', reader: (log) => new BmpReader(log, { view: bmpView }) };
  if (head.length === 0 || (head.length >= HEADER_BYTES && isBgpHeader(view, 0))) return MRT;
  const text = (await import('./text/text-reader.js')).textReaderFor(head);
  if (text) return { name: 'text', reader: text };
  const start = head.toString('latin1', 0, 2048);
  const lookalike = LOOKALIKES.find(([pattern]) => pattern.test(start))?.[1];
  if (lookalike) throw new BgptraceError(`${name}: this looks like ${lookalike}`, { code: 'bad_input' });
  if (head.length >= HEADER_BYTES && isHeader(view, 0, undefined)) return MRT;
  for (let at = 1; at < head.length; at++) if (chainsFrom(view, at, head.length, isAll)) return MRT;
  const what = head.length < HEADER_BYTES ? `only ${head.length} bytes` : head.includes(0) ? 'binary data' : 'text';
  throw new BgptraceError(
    `${name}: it holds ${what}, and neither MRT nor BMP, nor the output of bgpdump -m, bgpreader, bgpkit or RIS Live`,
    { code: 'bad_input' },
  );
}
