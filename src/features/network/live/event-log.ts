import { parsePrefix } from '../../../formats/bgp/address.js';
import { PrefixIndex } from '../../../formats/bgp/prefix-index.js';
import type { Vrp } from '../../../sources/rpki/set.js';
import type { Database } from '../../../store/database.js';
import { identityOf } from '../../../store/ownership.js';
import type { SavedState } from '../../../store/saved-state.js';
import type { Network } from '../network.js';
import { type MonitorEvent, storeEvents } from './stored.js';

const WAITING = 'network events';
const VRPS = 'network vrps';

/** The VRPs that the log has, and the listed prefixes that they were last looked up for. */
interface LoggedVrps {
  vrps: string[];
  space: string[];
}

/** Asked only of the few VRPs that have changed, so it is quick to make. */
function overlapTest(space: string[]): (vrp: string) => boolean {
  let index: PrefixIndex<true> | undefined;
  return (vrp) => {
    if (!index) {
      index = new PrefixIndex();
      for (const prefix of space) index.add(parsePrefix(prefix), true);
    }
    return index.overlapsAny(parsePrefix(vrp.split(' ')[0]));
  };
}

/** Writes the table monitor_events. An event waits in the saved state until a checkpoint has it, so a kill loses none. */
export class EventLog {
  private waiting: MonitorEvent[];
  private turn: number;
  /** So many of those that wait are in the transaction of this mark. */
  private written: { mark: string | undefined; count: number } = { mark: undefined, count: 0 };
  private logged: LoggedVrps | undefined;

  constructor(private readonly saved: SavedState) {
    this.waiting = saved.load<MonitorEvent>(WAITING).map(([, event]) => event);
    this.turn = this.waiting.reduce((last, { turn }) => Math.max(last, turn), 0);
    this.logged = saved.load<LoggedVrps>(VRPS).at(0)?.[1];
  }

  add(time: number, input: MonitorEvent['input']): void {
    const event = { time, turn: ++this.turn, input };
    this.waiting.push(event);
    this.saved.put(WAITING, String(event.turn), event);
  }

  /** Takes all VRPs of the network's space, and gives whether that is news. One that only leaves the space has not gone. */
  addVrps(time: number, all: Vrp[], { prefixes }: Network): boolean {
    const { logged = { vrps: [], space: [] } } = this;
    const space = prefixes.map(({ text }) => text);
    const [before, now] = [
      new Set(logged.vrps),
      new Set(all.map((vrp) => `${vrp.prefix} ${vrp.maxLength} ${vrp.asn}`)),
    ];
    const [wasOurs, isOurs] = [logged.space, space].map(overlapTest);
    const added = [...now].filter((vrp) => !before.has(vrp));
    const change = {
      came: added.filter(wasOurs),
      went: logged.vrps.filter((vrp) => !now.has(vrp) && isOurs(vrp)),
      found: added.filter((vrp) => !wasOurs(vrp)),
    };
    const hasChanged = this.logged === undefined || added.length + change.went.length > 0;
    if (hasChanged) this.add(time, { kind: 'vrps', ...change });
    else if (String(space) === String(logged.space)) return false;
    for (const vrp of change.went) before.delete(vrp);
    this.logged = { vrps: [...before, ...added], space };
    this.saved.put(VRPS, '', this.logged);
    return hasChanged;
  }

  /** Call in each checkpoint. The database gets a new mark with each commit. */
  store(db: Database): void {
    const mark = identityOf(db)?.mark;
    if (mark !== this.written.mark)
      for (const { turn } of this.waiting.splice(0, this.written.count))
        this.saved.put(WAITING, String(turn), undefined);
    storeEvents(db, this.waiting);
    this.written = { mark, count: this.waiting.length };
  }
}
