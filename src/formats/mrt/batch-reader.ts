import { DAY } from '../../base/time.js';
import type { InputLog } from '../input-log.js';
import type { Peer, PeerDirectory } from '../peers.js';
import type { UpdateBatch } from '../update-batch.js';
import { peerAt } from './message-ends.js';

/** Delivers the messages of one chunk's batch in place of their records, wherever that comes to the same. */
export class BatchReader {
  /** The time of the last message delivered. */
  time = 0;
  private next = 0;
  /** The sink's peers by the batch's numbers for them, and the directory that they are from. */
  private peers: (Peer | undefined)[] = [];
  private directory: PeerDirectory | undefined = undefined;

  constructor(
    private readonly batch: UpdateBatch,
    /** Where the chunk starts in the reader's view. */
    private readonly base: number,
    private readonly log: InputLog,
  ) {}

  /** Delivers the messages that follow one another from an offset, and returns the offset after them. */
  deliver(view: DataView, start: number, previousTime: number, until: number): number {
    const { batch, base, log } = this;
    while (this.next < batch.size && base + batch.start(this.next) < start) this.next++;
    const from = this.next;
    let to = from;
    let at = start;
    this.time = previousTime;
    for (; to < batch.size && base + batch.start(to) === at; to++) {
      const time = batch.time(to);
      // The reader has its own ways with a leap in time, and with path ids that records do not declare.
      if (time >= until || time - this.time > DAY || this.peerOf(view, to).hiddenPathIds !== 0) break;
      log.record(time, false);
      this.time = time;
      at = base + batch.end(to);
    }
    this.next = to;
    if (to > from) log.sink.batch?.(batch, from, to, this.peers as Peer[]);
    return at;
  }

  private peerOf(view: DataView, message: number): Peer {
    const { batch } = this;
    const directory = this.log.sink.peers;
    if (directory !== this.directory) {
      this.directory = directory;
      this.peers = [];
    }
    const { peers } = this;
    const number = batch.peer(message);
    while (peers.length <= number) peers.push(undefined);
    peers[number] ??= peerAt(view, this.base + batch.body(message), batch.asWidth(message), directory);
    return peers[number];
  }
}
