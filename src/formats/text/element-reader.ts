import { TextDecoder } from 'node:util';
import { BgptraceError } from '../../base/errors.js';
import type { Element, Parsed } from './element.js';
import { detectEncoding, type Encoding } from './encoding.js';
import { type Layout, layoutOf, lineParser, parseJson } from './formats.js';
import { JsonSplitter } from './json-splitter.js';
import { LineSplitter, type Splitter } from './splitter.js';

export interface TextFormat {
  layout: Layout;
  encoding: Encoding;
}

export interface ElementHandler {
  /** `offset` is where the element's line or object begins, in bytes after decompression. */
  element(element: Element, line: number, offset: number): void;
  /** What the format cannot tell. Each is given once. */
  caveat(message: string): void;
  badLine(cause: string, line: number, offset: number): void;
}

const HEAD = 16_384;

/** The text format that an input's first bytes show, if any. */
export function detectText(head: Buffer): TextFormat | undefined {
  const encoding = detectEncoding(head);
  if (encoding.name === 'utf-32') return undefined;
  const layout = layoutOf(decoderFor(encoding)(head.subarray(encoding.mark, HEAD)));
  return layout && { layout, encoding };
}

/** All that matters in these formats is ASCII. Taking other bytes one for one keeps byte offsets exact. */
function decoderFor({ name }: Encoding): (chunk: Buffer) => string {
  if (name === 'utf-8') return (chunk) => chunk.toString('latin1');
  const decoder = new TextDecoder(name, { ignoreBOM: true });
  return (chunk) => decoder.decode(chunk, { stream: true });
}

/** Bytes are pushed in, from the first, and the handler hears of each element before `push` returns. */
export class ElementReader {
  private readonly splitter: Splitter;
  private readonly decode: (chunk: Buffer) => string;
  private markLeft: number;

  constructor({ layout, encoding }: TextFormat, handler: ElementHandler) {
    const isUtf8 = encoding.name === 'utf-8';
    const offsetOf = (position: number): number => encoding.mark + position * (isUtf8 ? 1 : 2);
    const parse = layout === 'json' ? parseJson : lineParser();
    const said = new Set<string>();
    // A cause quotes the line, whose UTF-8 has not been decoded.
    const unreadable = (cause: string, line: number, position: number): void =>
      handler.badLine(isUtf8 ? Buffer.from(cause, 'latin1').toString() : cause, line, offsetOf(position));
    const piece = (text: string, line: number, position: number): void => {
      let parsed: Parsed;
      try {
        parsed = parse(text);
      } catch (error) {
        if (!(error instanceof BgptraceError)) throw error;
        unreadable(error.message, line, position);
        return;
      }
      if (parsed.caveat && !said.has(parsed.caveat)) {
        said.add(parsed.caveat);
        handler.caveat(parsed.caveat);
      }
      for (const element of parsed.elements) handler.element(element, line, offsetOf(position));
    };
    this.splitter = new (layout === 'json' ? JsonSplitter : LineSplitter)({ piece, unreadable });
    this.decode = decoderFor(encoding);
    this.markLeft = encoding.mark;
  }

  push(chunk: Buffer): void {
    this.splitter.push(this.decode(chunk.subarray(this.markLeft)));
    this.markLeft = Math.max(this.markLeft - chunk.length, 0);
  }

  /** `cut` says that the input broke off. A last line without its line end is then dropped: /24 may read as /2. */
  end(cut = false): void {
    this.splitter.end(cut);
  }
}
