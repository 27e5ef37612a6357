import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Row } from '../../output/columns.js';
import type { Filters } from '../../query/filters.js';
import { BgpdumpLines } from './bgpdump-lines.js';
import type { DumpEvent } from './event.js';
import { eventRow, withPrefix } from './route-row.js';

export interface PrintOptions {
  filters: Filters;
  /** The lines of `bgpdump -m`, in place of rows. */
  asLines: boolean;
  limit?: number;
  /** Must be done with the bytes when it settles. */
  emit(output: Buffer | Row[]): Promise<void>;
}

/** A line or row that waits its turn. It is printed once `updateClass` is no longer undefined. */
export interface Queued {
  content: string | Row;
  updateClass: string | null | undefined;
}

/** Turns events into output, in their order, even when their classes come late. */
export class Printer {
  /** Lines or rows so far. */
  count = 0;
  private readonly lines: BgpdumpLines | undefined;
  private readonly limit: number;
  private readonly queue: Queued[] = [];
  private shared: Row = {};

  constructor(
    private readonly options: PrintOptions,
    private readonly awaitsClasses = false,
  ) {
    this.limit = options.limit ?? Number.POSITIVE_INFINITY;
    if (options.asLines) this.lines = new BgpdumpLines();
  }

  /** It has had its limit, and holds nothing back. */
  get isDone(): boolean {
    return this.count >= this.limit && this.queue.length === 0;
  }

  /** `sameEvent` says that the call before had this event, unchanged. If it awaits classes, the caller may hold the result back. */
  route(event: DumpEvent, nlri: Nlri, sameEvent: boolean, knownClass?: string): Queued | undefined {
    if (this.count >= this.limit) return undefined;
    this.count++;
    if (this.lines) {
      this.lines.route(event, nlri, sameEvent && !this.awaitsClasses, knownClass);
      return this.awaitsClasses ? this.enqueue(this.lines.take().toString('latin1')) : undefined;
    }
    if (!sameEvent) this.shared = eventRow(event);
    return this.enqueue(withPrefix(this.shared, nlri), knownClass);
  }

  state(event: DumpEvent): void {
    if (this.count >= this.limit) return;
    this.count++;
    this.lines?.state(event);
    if (!this.lines) this.enqueue(eventRow(event));
    else if (this.awaitsClasses) this.enqueue(this.lines.take().toString('latin1'));
  }

  /** Emits the output that is ready. */
  flush(): Promise<void> {
    return this.options.emit(this.take());
  }

  private take(): Buffer | Row[] {
    if (this.lines && !this.awaitsClasses) return this.lines.take();
    const waiting = this.queue.findIndex(({ updateClass }) => updateClass === undefined);
    const ready = this.queue.splice(0, waiting < 0 ? this.queue.length : waiting);
    if (this.lines) return Buffer.from(ready.map(withClass).join(''), 'latin1');
    return ready.map(({ content, updateClass }) => {
      (content as Row).class = updateClass ?? null;
      return content as Row;
    });
  }

  private enqueue(content: string | Row, updateClass: string | null = null): Queued {
    const queued = { content, updateClass };
    this.queue.push(queued);
    return queued;
  }
}

/** The class is the line's last column. */
function withClass({ content, updateClass }: Queued): string {
  const line = content as string;
  return updateClass ? `${line.slice(0, -1)}${line.endsWith('|\n') ? '' : '|'}${updateClass}\n` : line;
}
