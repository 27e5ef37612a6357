import type { Collector } from '../../engine/collector.js';
import type { ChangeReason } from '../../engine/listener.js';
import { FIRST_SEEN, FirstTables, TRANSFERRED } from '../../engine/routes/first-tables.js';
import type { Track } from '../../engine/track.js';
import { isUnicast } from '../../formats/bgp/family.js';
import type { Fields } from '../../store/checkpoint-fields.js';

/** By family, the last second that was marked; 0 for none. */
type Marked = number[];
type Saved = { marked: Marked | null; transfer: Fields };

/** Marks each second in which a router shows a part of a neighbour's first table. An archive has dumps instead. */
export class FirstTableMarks {
  private readonly firstTables: FirstTables;
  /** By peer index. Null once no first table can follow. */
  private readonly peers: (Marked | null | undefined)[] = [];

  constructor(
    private readonly collector: Collector,
    private readonly mark: (track: Track, time: number, family: number) => void,
  ) {
    this.firstTables = new FirstTables(collector);
  }

  /** Call for each route that a table lacked. */
  added(track: Track, prefix: number, cause: ChangeReason): void {
    const { index } = track.peer;
    const known = this.peers[index];
    if (known === null) return;
    const { clock, counting, prefixes } = this.collector;
    const why =
      cause === 'announce' && counting && track.peer.isMonitored ? this.firstTables.whyNew(track) : FIRST_SEEN;
    if (why === FIRST_SEEN || (why !== TRANSFERRED && known === undefined)) {
      this.peers[index] = null;
      return;
    }
    const marked = known ?? [0, 0];
    const family = prefixes.family(prefix);
    this.peers[index] = marked;
    if (!isUnicast(family) || marked[family] === clock) return;
    if (why !== TRANSFERRED && marked[family] !== 0) return;
    marked[family] = clock;
    // If a family's first route is news, its table was empty until then.
    this.mark(track, why === TRANSFERRED ? clock : clock - 1, family);
  }

  endOfRib({ peer }: Track): void {
    if (this.peers[peer.index] === undefined) this.peers[peer.index] = [0, 0];
  }

  dropped({ peer }: Track): void {
    if (this.peers[peer.index]?.some((second) => second !== 0)) this.peers[peer.index] = null;
  }

  save(track: Track): Fields {
    const marked = this.peers[track.peer.index];
    if (marked === null || (marked === undefined && !track.peer.isMonitored)) return {};
    return { first_table: { marked: marked ? [...marked] : null, transfer: this.firstTables.save(track) } };
  }

  load(track: Track, fields: Fields): void {
    const saved = fields.first_table as Saved | undefined;
    this.peers[track.peer.index] = saved ? (saved.marked?.slice() ?? undefined) : null;
    if (saved) this.firstTables.load(track, saved.transfer);
  }
}
