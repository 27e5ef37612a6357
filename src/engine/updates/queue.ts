import { addRun, addUpdate, clearBatch, countUpTo, isBatchFull } from '../../formats/batch/batch.js';
import * as at from '../../formats/batch/layout.js';
import { batch } from '../../formats/batch/memory.js';
import type { PlainRecords } from '../../formats/batch/plain-records.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Peer } from '../../formats/peers.js';
import type { RecordHead } from '../../formats/sink.js';
import type { Collector } from '../collector.js';
import { UpdateApplier } from './applier.js';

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
    this.begin(head, peer);
    addUpdate(addRun(nlri, attributes, 0), nlri);
  }

  /** Adds every prefix of a list that is not empty. `bytes` is the size of the message, or 0. */
  addAll(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined, bytes: number): void {
    this.begin(head, peer);
    let run = addRun(nlri, attributes, bytes);
    for (nlri.rewind(); nlri.next(); addUpdate(run, nlri)) {
      if (batch[at.UPDATES_END] < at.FULL_UPDATES_END) continue;
      this.begin(head, peer);
      run = addRun(nlri, attributes, 0);
    }
  }

  /** Returns how many records it has added. */
  addPlain(head: RecordHead, peer: Peer, records: PlainRecords): number {
    this.begin(head, peer);
    return records.addMessages();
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

  /** Makes room in the batch, and describes the record whose runs come next. */
  private begin(head: RecordHead, peer: Peer): void {
    const { collector } = this;
    if (owner !== this || isBatchFull()) {
      owner?.flush();
      owner = this;
      this.firstStep = collector.step;
    }
    batch[at.KEEPS_ORDER] = Number(collector.taps.length > 0);
    batch[at.NEXT_RUN + at.PEER] = peer.index;
    batch[at.NEXT_RUN + at.TIME] = collector.clock;
    batch[at.NEXT_RUN + at.STEP] = collector.step - this.firstStep;
    batch[at.NEXT_RUN + at.RECORD_TIME] = head.time;
    batch[at.NEXT_RUN + at.RECORD_TYPE] = head.type;
    batch[at.NEXT_RUN + at.RECORD_ASN] = head.asn;
    batch[at.NEXT_RUN + at.MICROSECONDS] = head.microseconds;
  }
}
