import { LONGEST_LINE } from './lines/line-splitter.js';

/** Lines count from 1, and positions from 0 in characters. */
export interface ObjectHandler {
  object(text: string, line: number, position: number): void;
  unreadable(cause: string, line: number, position: number): void;
}

const [LF, CR, SPACE, QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('\n\r "\\{}');

/** What may stand between objects: an array's punctuation, and the byte-order marks of files that were joined. */
const BETWEEN = '[],\xef\xbb\xbf';
/** The fields of an event stream, as `curl` saves RIS Live's. Only `data` holds JSON, and a bare colon opens a comment. */
const EVENT_FIELDS = ['data:', 'event:', 'id:', 'retry:', ':'];

/**
 * Finds the outermost objects in JSON, whether they are one a line, pretty-printed, in an array or in an event stream.
 * A broken object ends where a line ends inside a string, or where another begins at no deeper an indentation.
 */
export class JsonSplitter {
  private consumed = 0;
  private line = 1;
  private previous = 0;
  private indent = 0;
  private lineBegun = false;
  private inJunk = false;
  private openArrays = 0;
  /** The start of an event stream's field, until it proves to be one or not. */
  private field = { text: '', position: 0 };

  // The object being read.
  private depth = 0;
  private inString = false;
  private escaped = false;
  private held = '';
  private start = { line: 0, position: 0, indent: 0 };

  constructor(private readonly handler: ObjectHandler) {}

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
    this.dropField();
    if (cut) this.forget();
    else if (this.depth > 0) this.abandon('the JSON object is not closed');
    else if (this.openArrays > 0) this.handler.unreadable('the JSON array is not closed', this.line, this.consumed);
    this.openArrays = 0;
  }

  private endLine(code: number): void {
    this.dropField();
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
      else this.handler.object(text, this.start.line, this.start.position);
    }
    this.lineBegun = true;
  }

  private open(position: number): void {
    this.dropField();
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
    const { field } = this;
    if (field.text === '') field.position = position;
    field.text += character;
    if (!EVENT_FIELDS.some((name) => name.startsWith(field.text))) this.dropField();
    else if (character === ':') {
      this.inJunk = field.text !== 'data:';
      field.text = '';
    }
  }

  private dropField(): void {
    if (this.field.text === '') return;
    this.field.text = '';
    this.inJunk = true;
    this.handler.unreadable('the text is not a JSON object', this.line, this.field.position);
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
