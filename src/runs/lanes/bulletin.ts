/** Shared memory in which the lanes post their overviews for each other. It lasts for one round. */

import { BgptraceError, messageOf } from '../../base/errors.js';
import { reviveError } from '../../base/serve.js';
import { OVERVIEW_WORDS } from '../../engine/overview.js';

/** The overviews that are kept of each lane. One that is this many turns ahead of another waits for it. */
const TURNS = 128;
const MOST_COLLECTORS = 1024;
/** A lane's board for a collector is the number of its last turn, then its overviews in a ring. */
const BOARD_WORDS = 1 + TURNS * OVERVIEW_WORDS;
/** The memory opens with the length of a failed lane's error, or 0, and then room for that error as JSON. */
const FAILURE_LENGTH = 0;
const BEING_WRITTEN = -1;
const FIRST_BOARD = 1 << 14;
const LONGEST_MESSAGE = 4000;
const LOOK_FOR_FAILURE_MS = 100;

/** Pages cost memory only once they are used. */
export const bulletinMemory = (lanes: number): Int32Array =>
  new Int32Array(new SharedArrayBuffer(4 * (FIRST_BOARD + MOST_COLLECTORS * lanes * BOARD_WORDS)));

/** Lanes that wait for this one cannot hear of its failure in any other way. Only the first failure is kept. */
export function postFailure(memory: Int32Array, error: unknown): void {
  if (Atomics.compareExchange(memory, FAILURE_LENGTH, 0, BEING_WRITTEN) !== 0) return;
  const { code } = Object(error) as NodeJS.ErrnoException;
  const sent = { message: messageOf(error).slice(0, LONGEST_MESSAGE), code, isOurs: error instanceof BgptraceError };
  Atomics.store(memory, FAILURE_LENGTH, Buffer.from(memory.buffer, 4).write(JSON.stringify(sent)));
}

function throwFailure(memory: Int32Array): void {
  const length = Atomics.load(memory, FAILURE_LENGTH);
  if (length > 0) throw reviveError(JSON.parse(Buffer.from(memory.buffer, 4, length).toString()));
}

export interface BulletinPlace {
  memory: Int32Array;
  lanes: number;
  lane: number;
  /** Collectors are numbered in the order in which they appear, which is the same in every lane. */
  collector: number;
  beforeWaiting(): void;
}

/** One lane's view of one collector's boards. */
export class Bulletin {
  private turn = 0;
  private readonly own: number;
  private readonly otherBoards: number[];

  constructor(private readonly place: BulletinPlace) {
    const { lanes, lane, collector } = place;
    if (collector >= MOST_COLLECTORS) {
      throw new BgptraceError(`the input mixes over ${MOST_COLLECTORS} collectors, which only --jobs 1 can do`, {
        code: 'limit',
      });
    }
    const boards = Array.from({ length: lanes }, (_, each) => FIRST_BOARD + (collector * lanes + each) * BOARD_WORDS);
    [this.own] = boards.splice(lane, 1);
    this.otherBoards = boards;
  }

  publish(words: Int32Array): void {
    const { memory } = this.place;
    this.turn++;
    for (const board of this.otherBoards) this.waitFor(board, this.turn - TURNS + 1);
    memory.set(words, this.slotOn(this.own));
    Atomics.store(memory, this.own, this.turn);
    Atomics.notify(memory, this.own);
  }

  others(): Int32Array[] {
    return this.otherBoards.map((board) => {
      this.waitFor(board, this.turn);
      return this.place.memory.slice(this.slotOn(board), this.slotOn(board) + OVERVIEW_WORDS);
    });
  }

  private slotOn(board: number): number {
    return board + 1 + (this.turn % TURNS) * OVERVIEW_WORDS;
  }

  private waitFor(board: number, turn: number): void {
    const { memory } = this.place;
    for (let reached = Atomics.load(memory, board); reached < turn; reached = Atomics.load(memory, board)) {
      throwFailure(memory);
      this.place.beforeWaiting();
      Atomics.wait(memory, board, reached, LOOK_FOR_FAILURE_MS);
    }
  }
}
