import { copyBytes } from '../../base/shared-rooms.js';
import { Thread } from '../../base/thread-pool.js';
import type { Packet } from './outbox.js';
import type { Answer, LaneStart, Order } from './script.js';

/** Chunks have about a megabyte. */
const LEAST_CHUNK_ROOM = 1 << 21;
/** How many scripts the other lanes may be behind. Peers are busy in turns, so this evens out the lanes' work. */
const MOST_BEHIND = 24;

/** Threads for lanes. Each takes a while to start, so that may be done before it is known what it will do. */
export class LaneThreads {
  private readonly all: Thread<Order[], Answer>[] = [];

  /** The first so many, started if they were not. */
  start(count: number): Thread<Order[], Answer>[] {
    while (this.all.length < count) this.all.push(new Thread('runs/lanes/worker.js'));
    return this.all.slice(0, count);
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((thread) => thread.close()));
  }
}

/** The lanes on other threads, as the first lane's thread sees them. There may be none. */
export class OtherLanes {
  /** For each of them, what it has sealed and the caller has not yet taken. */
  readonly sealed: Packet[][][];
  private readonly latest: (Pick<Answer, 'updates' | 'routes'> | undefined)[] = [];
  private script: Order[] = [];
  private readonly unanswered: Promise<unknown>[] = [];
  /** V8 does not count shared memory when it decides to collect, so it is used again and again. */
  private readonly freeMemory: ArrayBufferLike[] = [];

  constructor(
    private readonly threads: Thread<Order[], Answer>[],
    start: Omit<LaneStart, 'lane'>,
  ) {
    for (const [i, thread] of threads.entries()) thread.run([{ to: 'start', ...start, lane: i + 1 }]);
    this.sealed = this.threads.map(() => []);
  }

  /** In this round, as far as they have answered. */
  total(what: 'updates' | 'routes'): number {
    return this.latest.reduce((sum, answer) => sum + (answer?.[what] ?? 0), 0);
  }

  add(order: Order): void {
    if (this.threads.length === 0) return;
    this.script.push(order);
    if (order.to === 'begin') this.latest.length = 0;
  }

  addChunk(reading: number, bytes: Buffer): void {
    if (this.threads.length === 0 || bytes.length === 0) return;
    const free = this.freeMemory.pop();
    const memory =
      free && free.byteLength >= bytes.length ? free : new SharedArrayBuffer(Math.max(LEAST_CHUNK_ROOM, bytes.length));
    this.add({ to: 'push', reading, chunk: copyBytes(bytes, new Uint8Array(memory)) });
  }

  /** Sends these orders behind any that have been added. */
  ask(...orders: Order[]): Promise<Answer[]> {
    for (const order of orders) this.add(order);
    return this.send();
  }

  /** Sends the orders that have been added. A failure is also thrown by `catchUp`, so nobody need wait for this. */
  send(): Promise<Answer[]> {
    const { script } = this;
    if (script.length === 0) return Promise.resolve([]);
    this.script = [];
    const answers = Promise.all(
      this.threads.map(async (thread, i) => {
        const answer = await thread.run(script);
        this.sealed[i].push(...answer.sealed);
        this.latest[i] = { updates: answer.updates, routes: answer.routes };
        return answer;
      }),
    );
    const done = answers.then(() => {
      this.unanswered.shift();
      for (const order of script) if (order.to === 'push') this.freeMemory.push(order.chunk.buffer);
    });
    done.catch(() => {});
    answers.catch(() => {});
    this.unanswered.push(done);
    return answers;
  }

  /** Waits until they are no more than so many scripts behind. */
  async catchUp(behind = MOST_BEHIND): Promise<void> {
    while (this.unanswered.length > behind) await this.unanswered[0];
  }
}
