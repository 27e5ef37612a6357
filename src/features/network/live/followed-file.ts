import { statSync } from 'node:fs';

/** Half a file may look whole, so a change counts only when the file has rested for this long. */
const REST_MS = 1000;
/** Some editors take a file away before they write the new one. */
const MISSING_REST_MS = 3000;
const MISSING = 'missing';
const PIPE = 'pipe';

/** Changes whenever the file does, or the file that a link leads to. A pipe can be read only once, so its mark does not. */
function markOf(path: string): string {
  try {
    const file = statSync(path);
    return file.isFIFO() || file.isSocket()
      ? PIPE
      : `${file.dev} ${file.ino} ${file.size} ${file.mtimeMs} ${file.ctimeMs}`;
  } catch {
    return MISSING;
  }
}

/** Tells when a file is to be read again. Make it just before the first reading. */
export class FollowedFile {
  private readMark: string;
  private seenMark: string;
  private seenAt = 0;
  private isAsked = false;

  constructor(readonly path: string) {
    this.readMark = markOf(path);
    this.seenMark = this.readMark;
  }

  /** The next look reads it, changed or not. */
  ask(): void {
    this.isAsked = this.readMark !== PIPE;
  }

  /** What `read` gives, if the file is due and did not change under it. Call it several times a second. */
  look<T>(read: (path: string) => T): T | undefined {
    const mark = this.readMark === PIPE ? PIPE : markOf(this.path);
    if (mark !== this.seenMark) this.seenAt = performance.now();
    this.seenMark = mark;
    const hasRested = performance.now() - this.seenAt >= (mark === MISSING ? MISSING_REST_MS : REST_MS);
    if (!this.isAsked && (mark === this.readMark || !hasRested)) return undefined;
    this.isAsked = false;
    const result = read(this.path);
    if (markOf(this.path) !== mark) return undefined;
    this.readMark = mark;
    return result;
  }
}
