import type { Attributes } from '../../formats/bgp/attributes.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Peer } from '../../formats/peers.js';
import type { RecordHead } from '../../formats/sink.js';
import type { Collector } from '../collector.js';
import { UpdateApplier } from './applier.js';
import { addRun, addUpdate, batch, clearBatch, countUpTo, hasRoomForRun, hasRoomForUpdate } from './batch.js';
import * as at from './batch-layout.js';

/** The queue whose updates are in this thread's batch. */
let owner: UpdateQueue | undefined;

/** One collector's updates on their way to the tables. They wait in the batch, until it is full or needed by another. */
export class UpdateQueue {
  private applied = 0;
  private firstStep = 0;
  private readonly applier: UpdateApplier;

  constructor(private readonly collector: Collector) {
    this.applier = new UpdateApplier(collector);
  }

  /** Prefix updates so far. */
  get updates(): number {
    return this.applied + (owner === this ? countUpTo(batch[at.UPDATES_END]) : 0);
  }

  /** Adds the cursor's current prefix. It is withdrawn if there are no attributes. The peer must have a track. */
  addOne(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    addUpdate(this.beginRun(head, peer, nlri, attributes), nlri);
  }

  /** Adds every prefix of a list that is not empty. `bytes` is the size of the message, or 0. */
  addAll(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined, bytes: number): void {
    let run = this.beginRun(head, peer, nlri, attributes);
    batch[run + at.BYTES] = bytes;
    for (nlri.rewind(); nlri.next(); ) {
      if (!hasRoomForUpdate()) run = this.beginRun(head, peer, nlri, attributes);
      addUpdate(run, nlri);
    }
  }

  /** Applies the updates that wait. */
  flush(): void {
    if (owner !== this) return;
    owner = undefined;
    try {
      this.applied += countUpTo(batch[at.UPDATES_END]);
      for (const tap of this.collector.taps) tap.updates();
      this.applier.apply(this.firstStep);
    } finally {
      clearBatch();
    }
  }

  private beginRun(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): number {
    const { collector } = this;
    if (owner !== this || !hasRoomForRun()) {
      owner?.flush();
      owner = this;
      this.firstStep = collector.step;
    }
    const run = addRun(nlri, attributes, peer.asn, collector.isTapped);
    batch[run + at.PEER] = peer.index;
    batch[run + at.TIME] = collector.clock;
    batch[run + at.STEP] = collector.step - this.firstStep;
    batch[run + at.RECORD_TIME] = head.time;
    batch[run + at.RECORD_TYPE] = head.type;
    batch[run + at.RECORD_ASN] = head.asn;
    batch[run + at.MICROSECONDS] = head.microseconds;
    return run;
  }
}
