/** What happens to one peer's chosen routes, as the events that a replay reads. A run and a stored history both feed it. */
import { IPV4, IPV6 } from '../../formats/bgp/family.js';
import type { ChangeReason, SessionEvent } from '../listener.js';
import type { Route } from './chosen-routes.js';

/** See `watched_events` in sql/migrations. */
export type EventKind = 'announce' | 'withdraw' | 'gone' | 'entry' | 'complete' | 'drop' | 'resume';
/** The prefix of a `complete` event. */
export const EVERY_ROUTE = { 4: '0.0.0.0/0', 6: '::/0' } as const;

const OUT_OF_DATE = -1;

export class RouteEvents {
  private isInferredDown = false;

  constructor(
    private readonly emit: (time: number, kind: EventKind, route?: Partial<Route>) => void,
    /** The complete families of the last table that was given. A dump that changes nothing gives no table. */
    public lastTable = OUT_OF_DATE,
  ) {}

  changed(time: number, cause: ChangeReason, { prefix, pathId, path }: Route): void {
    if (cause === 'dump') this.forgetTable();
    else if (cause !== 'reset') this.emit(time, cause, { prefix, pathId, ...(cause === 'announce' && { path }) });
  }

  session({ event, time, source }: SessionEvent): void {
    // An inferred drop is only learned of when the session comes up.
    if (event === 'drop' ? source === 'logged' : this.isInferredDown) this.forgetTable();
    this.isInferredDown = event === 'drop' && source === 'inferred';
    if (event === 'drop') this.emit(time, 'drop');
  }

  transferred(time: number): void {
    this.emit(time, 'resume');
  }

  table(time: number, complete: number, routes: () => Iterable<Route>): void {
    if (complete === this.lastTable) return;
    this.lastTable = complete;
    if (complete & (1 << IPV4)) this.emit(time, 'complete', { prefix: EVERY_ROUTE[4] });
    if (complete & (1 << IPV6)) this.emit(time, 'complete', { prefix: EVERY_ROUTE[6] });
    for (const route of routes()) this.emit(time, 'entry', route);
  }

  /** The next table is given whether or not it has changed. */
  forgetTable(): void {
    this.lastTable = OUT_OF_DATE;
  }
}
