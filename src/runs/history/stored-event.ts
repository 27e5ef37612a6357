import * as layout from '../../features/history/format/layout.js';
import { type Entry, statesOf } from '../../features/history/reader/entry.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import { Nlri } from '../../formats/bgp/nlri.js';
import { DumpEvent } from '../dump/event.js';
import { RestoredAttributes } from '../dump/restored-attributes.js';
import { usePrefix } from '../dump/table-rows.js';

export const isSent = (kind: number): boolean => kind === layout.SENT_ANNOUNCEMENT || kind === layout.SENT_WITHDRAWAL;
export const isRibEntry = (kind: number): boolean => kind === layout.LISTED || kind === layout.LOADED;

/** A stored row as the printers take it. Each part is filled only when it is needed. */
export class StoredEvent extends DumpEvent {
  private readonly nlri = new Nlri();
  private readonly restored = new RestoredAttributes();
  private readonly set = new Int32Array(MAX_WORDS);

  /** All but its prefix and its attributes. */
  useHead(entry: Entry): this {
    const { kind, peer } = entry;
    const { head } = this;
    this.kind = kind === layout.STATE ? 'state' : isRibEntry(kind) ? 'rib' : entry.announces ? 'announce' : 'withdraw';
    this.collector = peer.collector;
    this.peerIp = peer.ip;
    head.time = entry.stamp;
    head.microseconds = entry.microseconds;
    head.type = entry.mrtType;
    head.local = isSent(kind);
    head.asn = entry.recordAsn;
    if (kind === layout.STATE) ({ from: this.oldState, to: this.newState } = statesOf(entry));
    return this;
  }

  useAttributes(entry: Entry): this {
    const { announces } = entry;
    if (announces) entry.writeAttributes(this.set, 0);
    this.attributes = announces ? this.restored.fill(this.set, 0, entry.listOrder()) : undefined;
    return this;
  }

  prefixOf(entry: Entry, hasPathId = entry.hasPathId): Nlri {
    const { nlri } = this;
    usePrefix(nlri, entry.prefix);
    nlri.pathId = entry.pathId;
    nlri.addPath = hasPathId;
    return nlri;
  }
}
