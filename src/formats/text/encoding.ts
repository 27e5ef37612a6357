export interface Encoding {
  name: 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32';
  /** The length of the byte-order mark; 0 without one. */
  mark: number;
}

const MARKS: [Encoding['name'], number[]][] = [
  ['utf-32', [0xff, 0xfe, 0, 0]],
  ['utf-32', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const SAMPLE = 512;

/** The encoding that a text's first bytes show. ASCII and the legacy code pages come out as UTF-8. */
export function detectEncoding(head: Uint8Array): Encoding {
  for (const [name, mark] of MARKS) {
    if (mark.every((byte, i) => head[i] === byte)) return { name, mark: mark.length };
  }
  // Without a mark, UTF-16 shows as ASCII with a zero byte beside each character.
  const units = Math.min(head.length, SAMPLE) >> 1;
  let little = 0;
  let big = 0;
  for (let i = 0; i < 2 * units; i += 2) {
    if (head[i + 1] === 0 && isAsciiText(head[i])) little++;
    if (head[i] === 0 && isAsciiText(head[i + 1])) big++;
  }
  if (little > units / 2) return { name: 'utf-16le', mark: 0 };
  if (big > units / 2) return { name: 'utf-16be', mark: 0 };
  return { name: 'utf-8', mark: 0 };
}

function isAsciiText(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 0x09 || byte === 0x0a || byte === 0x0d;
}

const BYTE_ORDER_MARK = 0xfeff;
const [SPACE, QUESTION_MARK] = Buffer.from(' ?');

/** Turns an input's bytes into a byte for each character. All that matters in these formats is ASCII. */
export class Narrower {
  private markLeft: number;
  /** Half a UTF-16 unit. */
  private odd = Buffer.alloc(0);

  constructor(private readonly encoding: Encoding) {
    this.markLeft = encoding.mark;
  }

  narrow(chunk: Buffer): Buffer {
    const bytes = chunk.subarray(this.markLeft);
    this.markLeft = Math.max(this.markLeft - chunk.length, 0);
    if (this.encoding.name === 'utf-8') return bytes;
    const wide = Buffer.concat([this.odd, bytes]);
    const text = Buffer.allocUnsafe(wide.length >> 1);
    this.odd = wide.subarray(2 * text.length);
    const low = this.encoding.name === 'utf-16le' ? 0 : 1;
    for (let i = 0; i < text.length; i++) {
      const unit = wide[2 * i + low] | (wide[2 * i + 1 - low] << 8);
      text[i] = unit < 0x80 ? unit : unit === BYTE_ORDER_MARK ? SPACE : QUESTION_MARK;
    }
    return text;
  }

  /** The offset in the input of a position in the narrowed text. */
  offsetOf(position: number): number {
    return this.encoding.mark + position * (this.encoding.name === 'utf-8' ? 1 : 2);
  }
}
