/** Twice the longest line that a tool can make of the longest BGP message. */
export const LONGEST_LINE = 1 << 20;

/** Receives the pieces of a text. Lines count from 1, and positions from 0 in characters. */
export interface PieceHandler {
  piece(text: string, line: number, position: number): void;
  unreadable(cause: string, line: number, position: number): void;
}

/** Cuts a text that arrives in chunks into pieces, holding no more than one of them. */
export interface Splitter {
  push(chunk: string): void;
  /** `cut` says that the input broke off, so that what is left over must not be trusted. */
  end(cut: boolean): void;
}

/** Lines end in LF, CRLF or CR. */
export class LineSplitter implements Splitter {
  private held = '';
  private tooLong = false;
  private line = 1;
  private lineStart = 0;
  private consumed = 0;
  private lastReturn = -2;

  constructor(private readonly handler: PieceHandler) {}

  push(chunk: string): void {
    const lineEnd = /[\r\n]/g;
    let from = 0;
    while (lineEnd.test(chunk)) {
      const at = lineEnd.lastIndex - 1;
      const position = this.consumed + at;
      if (chunk[at] === '\r' || this.lastReturn !== position - 1) {
        this.hold(chunk.slice(from, at));
        this.finishLine();
      }
      if (chunk[at] === '\r') this.lastReturn = position;
      from = at + 1;
      this.lineStart = position + 1;
    }
    this.hold(chunk.slice(from));
    this.consumed += chunk.length;
  }

  end(cut: boolean): void {
    if (cut) this.held = '';
    this.finishLine();
  }

  private hold(text: string): void {
    if (this.tooLong) return;
    this.held += text;
    if (this.held.length <= LONGEST_LINE) return;
    this.tooLong = true;
    this.held = '';
    this.handler.unreadable(`the line is over ${LONGEST_LINE >> 20} MiB long`, this.line, this.lineStart);
  }

  private finishLine(): void {
    if (this.held !== '') this.handler.piece(this.held, this.line, this.lineStart);
    this.held = '';
    this.tooLong = false;
    this.line++;
  }
}
