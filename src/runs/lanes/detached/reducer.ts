/** A reducer that runs on another thread, as the thread that writes the database sees it. */
import { deserialize } from 'node:v8';
import { SharedRooms } from '../../../base/shared-rooms.js';
import { copyWords } from '../../../base/words.js';
import type { DetachedContext, NumberedPeer, Reducer } from '../../../engine/feature.js';
import { PREFIX_RECORD } from '../../../engine/tables/prefix-table.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import {
  type DetachedAnswer,
  type DetachedJob,
  type DetachedStart,
  END,
  FIRST_WORD,
  PEER,
  PREFIX,
  type ReducerThread,
  TICK,
  TIME,
} from './jobs.js';

/** How many jobs the thread may be behind. */
const MOST_BEHIND = 12;
/** Any event fits a room. */
const rooms = new SharedRooms(1 << 20, 2 * MOST_BEHIND);
const NO_EVENTS = new Int32Array(0);
let started = 0;

/** Passes events on in their order, many at a time. The rows and warnings that come back are given to the context. */
export class DetachedReducer implements Reducer {
  private readonly number = started++;
  private events: Int32Array = NO_EVENTS;
  private used = 0;
  private prefixesSent = 1;
  private readonly answers: Promise<DetachedAnswer>[] = [];

  constructor(
    private readonly thread: ReducerThread,
    private readonly context: DetachedContext,
    /** Until the first job has taken it along. */
    private start: DetachedStart | undefined,
  ) {}

  receive({ index }: NumberedPeer, prefix: number, time: number, words: Int32Array, from: number, to: number): void {
    const at = this.add(index, prefix, time, to - from);
    copyWords(words, from, this.events, at, to - from);
  }

  tick(time: number): void {
    this.add(TICK, 0, time, 0);
  }

  /** Takes the answers to all but the latest jobs, and waits for them if need be. */
  async catchUp(behind = MOST_BEHIND): Promise<void> {
    while (this.answers.length > behind) {
      const { rows, warnings } = await (this.answers.shift() as Promise<DetachedAnswer>);
      for (const [table, row] of rows) this.context.addRow(table, row);
      for (const warning of warnings) this.context.warn(warning);
    }
  }

  async save(): Promise<Fields> {
    const answer = this.send({ call: 'save' });
    await this.catchUp(0);
    return deserialize((await answer).saved as Uint8Array);
  }

  finish(time: number): Promise<void> {
    this.send({ call: 'finish', time });
    return this.catchUp(0);
  }

  close(): void {
    this.send({ call: 'close' }).catch(() => {});
  }

  /** Begins an event, and returns where its own words go. */
  private add(peer: number, prefix: number, time: number, size: number): number {
    if (this.used + FIRST_WORD + size > this.events.length) this.changeRoom();
    const { events, used } = this;
    this.used = used + FIRST_WORD + size;
    events[used + END] = this.used;
    events[used + PEER] = peer;
    events[used + PREFIX] = prefix;
    events[used + TIME] = time;
    return used + FIRST_WORD;
  }

  private changeRoom(): void {
    if (this.used > 0) this.send();
    const { buffer, byteOffset, length } = rooms.take() ?? new Uint8Array(rooms.bytes);
    this.events = new Int32Array(buffer, byteOffset, length >> 2);
  }

  private send(last?: DetachedJob['last']): Promise<DetachedAnswer> {
    const { prefixes, peers } = this.context;
    const answer = this.thread.run({
      reducer: this.number,
      start: this.start,
      prefixes: prefixes.allRecords().slice(this.prefixesSent * PREFIX_RECORD),
      asns: Uint32Array.from(peers, ({ asn }) => asn),
      events: this.events.subarray(0, this.used),
      last,
    });
    this.start = undefined;
    this.prefixesSent = prefixes.size;
    this.events = NO_EVENTS;
    this.used = 0;
    this.answers.push(answer);
    return answer;
  }
}
