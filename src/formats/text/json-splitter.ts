import { LONGEST_LINE, type PieceHandler, type Splitter } from './splitter.js';

const [LF, CR, SPACE, QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('\n\r "\\{}');

/** What may stand between objects: an array's punctuation, and the byte-order marks of files that were joined. */
const BETWEEN = '[],\ufeff\xef\xbb\xbf';

/**
 * Finds the outermost objects in JSON, whether they are one a line, pretty-printed or in an array. A broken object
 * ends where a line ends inside a string, or where another begins at no deeper an indentation.
 */
export class JsonSplitter implements Splitter {
  private consumed = 0;
  private line = 1;
  private previous = 0;
  private indent = 0;
  private lineBegun = false;
  private inJunk = false;
  private openArrays = 0;

  // The object being read.
  private depth = 0;
  private inString = false;
  private escaped = false;
  private held = '';
  private start = { line: 0, position: 0, indent: 0 };

  constructor(private readonly handler: PieceHandler) {}

  push(chunk: string): void {
    for (let i = 0; i < chunk.length; i++) {
      const code = chunk.charCodeAt(i);
      if (code === LF || code === CR) this.endLine(code);
      else if (this.inString) this.stringCharacter(code);
      else if (code > SPACE) this.token(code, chunk, i);
      else if (!this.lineBegun) this.indent++;
      this.previous = code;
    }
    if (this.depth > 0) {
      this.held += this.objectText(chunk, chunk.length);
      if (this.held.length > LONGEST_LINE) this.abandon(`the JSON object is over ${LONGEST_LINE >> 20} MiB long`);
    }
    this.consumed += chunk.length;
  }

  end(cut: boolean): void {
    if (cut) this.forget();
    else if (this.depth > 0) this.abandon('the JSON object is not closed');
    else if (this.openArrays > 0) this.handler.unreadable('the JSON array is not closed', this.line, this.consumed);
    this.openArrays = 0;
  }

  private endLine(code: number): void {
    if (this.inString) this.abandon('the JSON object is not closed');
    if (code === CR || this.previous !== CR) this.line++;
    this.indent = 0;
    this.lineBegun = false;
    this.inJunk = false;
  }

  private stringCharacter(code: number): void {
    if (code === QUOTE && !this.escaped) this.inString = false;
    this.escaped = code === BACKSLASH && !this.escaped;
  }

  private token(code: number, chunk: string, at: number): void {
    if (code === OPEN) this.open(this.consumed + at);
    else if (this.depth === 0) this.outside(chunk[at], this.consumed + at);
    else if (code === QUOTE) this.inString = true;
    else if (code === CLOSE && --this.depth === 0) {
      const text = this.held + this.objectText(chunk, at + 1);
      this.held = '';
      if (text.length > LONGEST_LINE) this.abandon(`the JSON object is over ${LONGEST_LINE >> 20} MiB long`);
      else this.handler.piece(text, this.start.line, this.start.position);
    }
    this.lineBegun = true;
  }

  private open(position: number): void {
    if (this.depth > 0 && !this.lineBegun && this.indent <= this.start.indent) {
      this.abandon('the JSON object is not closed');
    }
    if (this.depth++ > 0) return;
    this.start = { line: this.line, position, indent: this.indent };
    this.inJunk = false;
  }

  private outside(character: string, position: number): void {
    if (this.inJunk) return;
    if (character === '[') this.openArrays++;
    if (character === ']') this.openArrays--;
    if (BETWEEN.includes(character)) return;
    this.inJunk = true;
    this.handler.unreadable('the text is not a JSON object', this.line, position);
  }

  private objectText(chunk: string, end: number): string {
    return chunk.slice(Math.max(this.start.position - this.consumed, 0), end);
  }

  private abandon(cause: string): void {
    this.forget();
    this.handler.unreadable(cause, this.start.line, this.start.position);
  }

  private forget(): void {
    this.depth = 0;
    this.inString = false;
    this.escaped = false;
    this.held = '';
    this.inJunk = true;
  }
}
