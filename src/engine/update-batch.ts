import type { Attributes } from '../formats/bgp/attributes.js';
import { canonicalize, MAX_WORDS } from '../formats/bgp/canonical.js';
import { hashWords } from '../formats/bgp/hash.js';
import type { Nlri } from '../formats/bgp/nlri.js';
import { KEY, KIND, PREFIX_WORDS, writePrefix } from '../formats/bgp/prefix-words.js';
import type { Update } from '../formats/bgp/update.js';

/** A message. Its first three words place its record in the bytes that it was decoded from. */
const START = 0;
const END = 1;
const BODY = 2;
const TIME = 3;
const PEER = 4;
const AS_WIDTH = 5;
const UPDATES_END = 6;
const MESSAGE_STRIDE = 7;

/** An update: a prefix, then these. */
const PATH_ID = PREFIX_WORDS;
const SET = PREFIX_WORDS + 1;
const SENDER = PREFIX_WORDS + 2;
const UPDATE_STRIDE = PREFIX_WORDS + 3;

/** These come before each attribute set. */
const HASH = -2;
const WIRE_SIZE = -1;
const SET_HEAD = 2;
/** Withdrawals share a set that is all zeros. */
export const NO_SET = SET_HEAD;
const FIRST_SET = NO_SET + 1;
/** Words of sets. A message may have one set for its plain prefixes and one for its MP_REACH. */
const USUAL_SET = 32;
const LARGEST_MESSAGE = 2 * (SET_HEAD + MAX_WORDS);

export interface BatchMemory {
  messages: Int32Array;
  updates: Int32Array;
  sets: Int32Array;
}

/** Room for this many messages and updates. Pages cost memory only once they are used. */
export function batchMemory(
  messages: number,
  updates: number,
  Memory: ArrayBufferConstructor | SharedArrayBufferConstructor,
): BatchMemory {
  const words = (length: number): Int32Array => new Int32Array(new Memory(4 * length));
  return {
    messages: words(messages * MESSAGE_STRIDE),
    updates: words(updates * UPDATE_STRIDE),
    sets: words(FIRST_SET + messages * USUAL_SET + LARGEST_MESSAGE),
  };
}

/**
 * UPDATEs decoded as far as they can be without any table: prefixes as words, and attributes in canonical form
 * with their hash. It is all integers, so that one thread can fill it for another. Peers are the filler's numbers.
 */
export class UpdateBatch {
  readonly updates: Int32Array;
  readonly sets: Int32Array;
  private readonly messages: Int32Array;
  private updateCount = 0;
  private setsEnd = FIRST_SET;

  /** `size` is the number of messages. */
  constructor(
    memory: BatchMemory,
    public size = 0,
  ) {
    this.messages = memory.messages;
    this.updates = memory.updates;
    this.sets = memory.sets;
  }

  clear(): void {
    this.size = 0;
    this.updateCount = 0;
    this.setsEnd = FIRST_SET;
  }

  /** Adds a message, withdrawals first, unless there is no room for it. */
  add(update: Update, time: number, peer: number, asWidth: number): boolean {
    const { messages } = this;
    const { withdrawn, mpWithdrawn, announced, mpAnnounced, wireSize } = update;
    const at = this.size * MESSAGE_STRIDE;
    const hasRoom =
      at < messages.length &&
      (this.updateCount + update.prefixBytes) * UPDATE_STRIDE <= this.updates.length &&
      this.setsEnd + LARGEST_MESSAGE <= this.sets.length;
    if (!hasRoom) return false;
    if (!withdrawn.isEmpty) this.addPrefixes(withdrawn, NO_SET, peer);
    if (!mpWithdrawn.isEmpty) this.addPrefixes(mpWithdrawn, NO_SET, peer);
    if (!announced.isEmpty) this.addAnnounced(update, announced, wireSize, peer);
    if (!mpAnnounced.isEmpty) this.addAnnounced(update, mpAnnounced, announced.isEmpty ? wireSize : 0, peer);
    messages[at + TIME] = time;
    messages[at + PEER] = peer;
    messages[at + AS_WIDTH] = asWidth;
    messages[at + UPDATES_END] = this.updateCount;
    this.size++;
    return true;
  }

  addRoute(nlri: Nlri, attributes: Attributes | undefined, time: number, peer: number, asWidth: number): void {
    const { messages, sets, updates } = this;
    const set = attributes ? this.setsEnd + SET_HEAD : NO_SET;
    if (attributes) {
      this.setsEnd = canonicalize(attributes, sets, set);
      sets[set + HASH] = hashWords(sets, set, this.setsEnd);
      sets[set + WIRE_SIZE] = 0;
    }
    const update = this.updateCount++ * UPDATE_STRIDE;
    writePrefix(nlri, updates, update);
    updates[update + PATH_ID] = nlri.pathId;
    updates[update + SET] = set;
    updates[update + SENDER] = peer;
    const at = this.size++ * MESSAGE_STRIDE;
    messages[at + TIME] = time;
    messages[at + PEER] = peer;
    messages[at + AS_WIDTH] = asWidth;
    messages[at + UPDATES_END] = this.updateCount;
  }

  /** Says where the last message's record lies, and where in it the peer's AS begins. */
  place(start: number, body: number, end: number): void {
    const at = (this.size - 1) * MESSAGE_STRIDE;
    this.messages[at + START] = start;
    this.messages[at + BODY] = body;
    this.messages[at + END] = end;
  }

  start(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + START];
  }

  body(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + BODY];
  }

  end(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + END];
  }

  time(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + TIME] >>> 0;
  }

  peer(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + PEER];
  }

  asWidth(message: number): number {
    return this.messages[message * MESSAGE_STRIDE + AS_WIDTH];
  }

  /** The updates of all messages before this one. */
  updatesBefore(message: number): number {
    return message === 0 ? 0 : this.messages[(message - 1) * MESSAGE_STRIDE + UPDATES_END];
  }

  /** Where an update's prefix lies in `updates`. */
  prefixAt(update: number): number {
    return update * UPDATE_STRIDE;
  }

  key(update: number): number {
    return this.updates[update * UPDATE_STRIDE + KEY];
  }

  family(update: number): number {
    return this.updates[update * UPDATE_STRIDE + KIND] >> 8;
  }

  pathId(update: number): number {
    return this.updates[update * UPDATE_STRIDE + PATH_ID];
  }

  sender(update: number): number {
    return this.updates[update * UPDATE_STRIDE + SENDER];
  }

  /** Where an update's attributes lie in `sets`. The updates that share a set follow one another. */
  set(update: number): number {
    return this.updates[update * UPDATE_STRIDE + SET];
  }

  hash(set: number): number {
    return this.sets[set + HASH];
  }

  /** The message's size, which a second set in the same message does not repeat. */
  wireSize(set: number): number {
    return this.sets[set + WIRE_SIZE];
  }

  private addAnnounced(update: Update, nlri: Nlri, wireSize: number, peer: number): void {
    const { sets } = this;
    const set = this.setsEnd + SET_HEAD;
    this.setsEnd = canonicalize(update.attributesOf(nlri), sets, set);
    sets[set + HASH] = hashWords(sets, set, this.setsEnd);
    sets[set + WIRE_SIZE] = wireSize;
    this.addPrefixes(nlri, set, peer);
  }

  private addPrefixes(nlri: Nlri, set: number, peer: number): void {
    const { updates } = this;
    for (nlri.rewind(); nlri.next(); ) {
      const at = this.updateCount++ * UPDATE_STRIDE;
      writePrefix(nlri, updates, at);
      updates[at + PATH_ID] = nlri.pathId;
      updates[at + SET] = set;
      updates[at + SENDER] = peer;
    }
  }
}
