/** What a lane has found for one collector, on its way to the thread that writes the database. */
import { grown } from '../../base/grow.js';
import { releaseRoom, SharedRooms, singleRoom } from '../../base/shared-rooms.js';
import type { Collector } from '../../engine/collector.js';
import type { ResultRow, RowDetail } from '../../engine/feature.js';
import { BitSet } from '../../engine/tables/bit-set.js';
import { PREFIX_RECORD } from '../../engine/tables/prefix-table.js';

/**
 * Events come in runs that share a step, a peer and a time. A run opens with these words, and the first two give its
 * order, which no number of lanes changes.
 */
const STEP = 0;
export const PEER = 1;
export const TIME = 2;
/** With its head. */
export const RUN_WORDS = 3;
export const RUN_HEAD = 4;

/** An event opens with its kind, above 16 bits that count the words after the head, and its prefix. */
const KIND_AND_SIZE = 0;
export const PREFIX = 1;
export const HEAD = 2;

/** A kind from 0 up is a feature's place in the list. A note's one word is its place in `notes`. */
export const NOTE = -1;
export const TICK = -2;
/** In place of a peer's index; it sorts after them all. */
export const NO_PEER = 2 ** 31 - 1;

export const kindOf = (events: Int32Array, at: number): number => events[at + KIND_AND_SIZE] >> 16;
export const endOf = (events: Int32Array, at: number): number => at + HEAD + (events[at + KIND_AND_SIZE] & 0xffff);

/** Below 0 if the run at `aAt` comes before the one at `bAt`. */
export const compareRuns = (a: Int32Array, aAt: number, b: Int32Array, bAt: number): number =>
  a[aAt + STEP] - b[bAt + STEP] || a[aAt + PEER] - b[bAt + PEER];

export type Note = { table: string; row: ResultRow; detail?: RowDetail } | { warning: string };

export interface Packet {
  /** Whoever takes them calls `releaseRoom`. */
  events: Int32Array;
  notes: Note[];
  /** The prefixes that the lane names here for the first time: each one's id, then its record. */
  prefixes: Int32Array;
}

/** A chunk of the input gives up to about a megabyte of events, and a lane may be a few dozen chunks ahead. */
const rooms = new SharedRooms(4 << 20, 64);
/** A checkpoint sends a row for each prefix at once. Such a packet is too large to be copied often. */
const GROWTH = 8;
const NO_RUN = -1;
const NO_EVENTS = new Int32Array(0);

export class Outbox {
  private events: Int32Array = NO_EVENTS;
  private used = 0;
  private notes: Note[] = [];
  private prefixes: Int32Array = new Int32Array(0);
  private prefixesUsed = 0;
  private readonly named = new BitSet();
  /** Steps are counted from the packet's start, so that they fit a word. */
  private firstStep = 0;
  /** Where the last run begins. */
  private run = 0;
  private runStep = NO_RUN;
  private runPeer = 0;
  private runTime = 0;
  private isInOrder = true;

  constructor(private readonly collector: Collector) {
    this.named.add(0);
  }

  /** Begins an event, and returns where in `words` its own words go. */
  add(kind: number, peer: number, prefix: number, size: number): number {
    const { collector } = this;
    const step = collector.step - this.firstStep;
    const end = this.used + RUN_HEAD + HEAD + size;
    if (end > this.events.length) this.makeRoom(end);
    if (step !== this.runStep || peer !== this.runPeer || collector.clock !== this.runTime) this.beginRun(step, peer);
    const { events } = this;
    const at = this.used;
    this.used = at + HEAD + size;
    events[this.run + RUN_WORDS] = this.used - this.run;
    events[at + KIND_AND_SIZE] = (kind << 16) | size;
    events[at + PREFIX] = prefix;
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
    const isInRoom = this.isInOrder && this.events !== NO_EVENTS;
    const events = isInRoom ? this.events.subarray(0, this.used) : this.sortedCopy();
    if (!isInRoom) releaseRoom(this.events);
    this.events = NO_EVENTS;
    const packet = { events, notes: this.notes, prefixes: this.prefixes.slice(0, this.prefixesUsed) };
    this.used = 0;
    this.notes = [];
    this.prefixesUsed = 0;
    this.firstStep = this.collector.step;
    this.runStep = NO_RUN;
    this.isInOrder = true;
    return packet;
  }

  private makeRoom(length: number): void {
    const { events } = this;
    const room = (events === NO_EVENTS && rooms.take()) || singleRoom(GROWTH * length * events.BYTES_PER_ELEMENT);
    this.events = new Int32Array(room.buffer, room.byteOffset, room.length >> 2);
    this.events.set(events.subarray(0, this.used));
    releaseRoom(events);
  }

  private beginRun(step: number, peer: number): void {
    const { events, used: run } = this;
    if (step < this.runStep || (step === this.runStep && peer < this.runPeer)) this.isInOrder = false;
    this.runStep = step;
    this.runPeer = peer;
    this.runTime = this.collector.clock;
    events[run + STEP] = step;
    events[run + PEER] = peer;
    events[run + TIME] = this.collector.clock;
    this.run = run;
    this.used += RUN_HEAD;
  }

  private name(prefix: number): void {
    const at = this.prefixesUsed;
    this.prefixesUsed += 1 + PREFIX_RECORD;
    if (this.prefixesUsed > this.prefixes.length) this.prefixes = grown(this.prefixes, this.prefixesUsed);
    this.prefixes[at] = prefix;
    this.collector.prefixes.copyRecord(prefix, this.prefixes, at + 1);
    this.named.add(prefix);
  }

  /** By step and then peer. One peer's events of a step keep their order. */
  private sortedCopy(): Int32Array {
    const { events, used } = this;
    const runs: number[] = [];
    for (let run = 0; run < used; run += events[run + RUN_WORDS]) runs.push(run);
    const sorted = new Int32Array(used);
    let at = 0;
    for (const run of runs.sort((a, b) => compareRuns(events, a, events, b)))
      for (let word = run, end = run + events[run + RUN_WORDS]; word < end; word++) sorted[at++] = events[word];
    return sorted;
  }
}
