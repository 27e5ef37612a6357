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
