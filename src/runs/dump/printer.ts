import type { Nlri } from '../../formats/bgp/nlri.js';
import { type RowRenderer, rowRenderer } from '../../output/render.js';
import type { OutputFormat, Row } from '../../output/table.js';
import { BgpdumpLines } from './bgpdump-lines.js';
import type { DumpEvent } from './event.js';
import { eventCells, prefixCells } from './route-row.js';

export type DumpFormat = OutputFormat | 'bgpdump';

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
  private readonly renderer: RowRenderer | undefined;
  private readonly queue: Queued[] = [];
  private shared: Row = {};

  constructor(
    format: DumpFormat,
    columns: string[],
    private readonly withClasses: boolean,
    private readonly limit = Number.POSITIVE_INFINITY,
  ) {
    if (format === 'bgpdump') this.lines = new BgpdumpLines();
    else this.renderer = rowRenderer(format, withClasses ? [...columns, 'class'] : columns);
  }

  /** It has had its limit, and holds nothing back. */
  get isDone(): boolean {
    return this.count >= this.limit && this.queue.length === 0;
  }

  /** `sameEvent` says that the call before had this event, unchanged. With classes, the caller may hold the result back. */
  route(event: DumpEvent, nlri: Nlri, sameEvent: boolean): Queued | undefined {
    if (this.count >= this.limit) return undefined;
    this.count++;
    if (this.lines) {
      this.lines.route(event, nlri, sameEvent && !this.withClasses);
      return this.withClasses ? this.enqueue(this.lines.take().toString('latin1')) : undefined;
    }
    if (!sameEvent) this.shared = eventCells(event);
    return this.enqueue({ ...this.shared, ...prefixCells(nlri) });
  }

  state(event: DumpEvent): void {
    if (this.count >= this.limit) return;
    this.count++;
    this.lines?.state(event);
    if (!this.lines) this.enqueue(eventCells(event));
    else if (this.withClasses) this.enqueue(this.lines.take().toString('latin1'));
  }

  /** The output that is ready; bytes are valid only until the next event. */
  take(): string | Buffer {
    if (this.lines && !this.withClasses) return this.lines.take();
    const waiting = this.queue.findIndex(({ updateClass }) => updateClass === undefined);
    const ready = this.queue.splice(0, waiting < 0 ? this.queue.length : waiting);
    if (!this.renderer) return Buffer.from(ready.map(withClass).join(''), 'latin1');
    return this.renderer.rows(
      ready.map(({ content, updateClass }) => Object.assign(content as Row, { class: updateClass })),
    );
  }

  end(): string {
    return this.renderer?.end() ?? '';
  }

  private enqueue(content: string | Row): Queued {
    const queued = { content, updateClass: null };
    this.queue.push(queued);
    return queued;
  }
}

/** The class is the line's last column. */
function withClass({ content, updateClass }: Queued): string {
  const line = content as string;
  return updateClass ? `${line.slice(0, -1)}${line.endsWith('|\n') ? '' : '|'}${updateClass}\n` : line;
}
