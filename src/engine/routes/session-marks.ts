/** The moments that divide a peer's routes into sessions and tables, for whoever stores its routes in time order. */
import type { Collector } from '../collector.js';
import type { Listener, SessionEvent } from '../listener.js';
import type { Track } from '../track.js';
import type { Transfer } from '../transfers/transfer.js';

const EVERY_FAMILY = 15;

/** Each has a bit for each family. */
export interface TableFamilies {
  /** The table has all of the peer's routes, and none is on the way. */
  complete: number;
  /** A route that the table lacks is new. */
  known: number;
}

/** A listener that hears of them only once counting has begun. */
export abstract class SessionMarks implements Listener {
  private inferredDropAt: number | undefined = undefined;

  constructor(protected readonly collector: Collector) {}

  protected abstract markSession(track: Track, event: SessionEvent): void;
  /** The transfer after an up has ended. */
  protected abstract markTransferred(track: Track, time: number): void;
  /** The table as it now is, when counting begins and after each RIB dump. */
  protected abstract markTable(track: Track, time: number, families: TableFamilies): void;

  countingStarts(track: Track, time: number): void {
    this.markTable(track, time, this.familiesOf(track));
  }

  dumped(time: number): void {
    if (!this.collector.counting) return;
    for (const track of this.collector.allTracks()) this.markTable(track, time, this.familiesOf(track));
  }

  /** An inferred drop is followed at once by its up. */
  session(track: Track, { event, time, source }: SessionEvent): void {
    const { inferredDropAt } = this;
    if (!this.collector.counting) return;
    this.inferredDropAt = event === 'drop' && source === 'inferred' ? time : undefined;
    if (this.inferredDropAt !== undefined) return;
    if (inferredDropAt !== undefined) {
      // An inferred transfer is found after its updates, and its drop must sort before them.
      const droppedAt = source === 'inferred' ? Math.min(inferredDropAt, time - 1) : inferredDropAt;
      this.markSession(track, { event: 'drop', time: droppedAt, source: 'inferred' });
    }
    this.markSession(track, { event, time, source });
  }

  transfer(track: Track, { kind, complete, end }: Transfer): void {
    if (kind !== 'refresh' && complete && this.collector.counting) this.markTransferred(track, end);
  }

  private familiesOf({ session, exchange }: Track): TableFamilies {
    const { dumpedFamilies } = this.collector;
    const isSettled = session.tableKnown && session.status === 'up' && exchange === undefined;
    return {
      complete: isSettled ? session.families & dumpedFamilies : 0,
      known: session.tableKnown ? dumpedFamilies || EVERY_FAMILY : 0,
    };
  }
}
