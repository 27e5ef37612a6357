/** What a lane has found for one collector, on its way to the thread that writes the database. */
import { grown } from '../../base/grow.js';
import type { Collector } from '../../engine/collector.js';
import type { ResultRow, RowDetail } from '../../engine/feature.js';
import { BitSet } from '../../engine/tables/bit-set.js';
import { PREFIX_RECORD } from '../../engine/tables/prefix-table.js';

/** An event opens with these words. The first two give its order, which no number of lanes changes. */
export const STEP = 0;
export const PEER = 1;
/** Its kind above 16 bits that count the words after the head. */
export const KIND_AND_SIZE = 2;
export const PREFIX = 3;
export const TIME = 4;
export const HEAD = 5;

/** A kind from 0 up is a feature's place in the list. A note's one word is its place in `notes`. */
export const NOTE = -1;
export const TICK = -2;
/** In place of a peer's index; it sorts after them all. */
export const NO_PEER = 2 ** 31 - 1;

export const kindOf = (events: Int32Array, at: number): number => events[at + KIND_AND_SIZE] >> 16;
export const endOf = (events: Int32Array, at: number): number => at + HEAD + (events[at + KIND_AND_SIZE] & 0xffff);

export type Note = { table: string; row: ResultRow; detail?: RowDetail } | { warning: string };

export interface Packet {
  events: Int32Array;
  notes: Note[];
  /** The prefixes that the lane names here for the first time: each one's id, then its record. */
  prefixes: Int32Array;
}

export class Outbox {
  private events: Int32Array = new Int32Array(0);
  private used = 0;
  private notes: Note[] = [];
  private prefixes: Int32Array = new Int32Array(0);
  private prefixesUsed = 0;
  private readonly named = new BitSet();
  /** Steps are counted from the packet's start, so that they fit a word. */
  private firstStep = 0;
  private lastStep = 0;
  private lastPeer = 0;
  private isInOrder = true;

  constructor(private readonly collector: Collector) {
    this.named.add(0);
  }

  /** Begins an event, and returns where in `words` its own words go. */
  add(kind: number, peer: number, prefix: number, size: number): number {
    const at = this.used;
    this.used = at + HEAD + size;
    if (this.used > this.events.length) this.events = grown(this.events, this.used);
    const { events, collector } = this;
    const step = collector.step - this.firstStep;
    if (step < this.lastStep || (step === this.lastStep && peer < this.lastPeer)) this.isInOrder = false;
    this.lastStep = step;
    this.lastPeer = peer;
    events[at + STEP] = step;
    events[at + PEER] = peer;
    events[at + KIND_AND_SIZE] = (kind << 16) | size;
    events[at + PREFIX] = prefix;
    events[at + TIME] = collector.clock;
    if (!this.named.has(prefix)) this.name(prefix);
    return at + HEAD;
  }

  get words(): Int32Array {
    return this.events;
  }

  addNote(peer: number, note: Note): void {
    const at = this.add(NOTE, peer, 0, 1);
    this.events[at] = this.notes.push(note) - 1;
  }

  /** Gives all that was added since the last call. Every lane calls it at the same step. */
  seal(): Packet {
    const events = this.isInOrder ? this.events.slice(0, this.used) : this.sorted();
    const packet = { events, notes: this.notes, prefixes: this.prefixes.slice(0, this.prefixesUsed) };
    this.used = 0;
    this.notes = [];
    this.prefixesUsed = 0;
    this.firstStep = this.collector.step;
    this.lastStep = 0;
    this.lastPeer = 0;
    this.isInOrder = true;
    return packet;
  }

  private name(prefix: number): void {
    const at = this.prefixesUsed;
    this.prefixesUsed += 1 + PREFIX_RECORD;
    if (this.prefixesUsed > this.prefixes.length) this.prefixes = grown(this.prefixes, this.prefixesUsed);
    this.prefixes[at] = prefix;
    this.collector.prefixes.copyRecord(prefix, this.prefixes, at + 1);
    this.named.add(prefix);
  }

  /** By step, then peer. One peer's events of a step keep their order. */
  private sorted(): Int32Array {
    const { events, used } = this;
    const stretches: { from: number; to: number }[] = [];
    const compare = (a: number, b: number): number =>
      events[a + STEP] - events[b + STEP] || events[a + PEER] - events[b + PEER];
    for (let from = 0, to = 0; from < used; from = to) {
      while (to < used && compare(from, to) === 0) to = endOf(events, to);
      stretches.push({ from, to });
    }
    const sorted = new Int32Array(used);
    let at = 0;
    for (const { from, to } of stretches.sort((a, b) => compare(a.from, b.from)))
      for (let word = from; word < to; word++) sorted[at++] = events[word];
    return sorted;
  }
}
