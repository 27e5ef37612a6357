// Reconciliation by rateless IBLT. A route's id is the first 64 bits of its salted MD5.
//
//   Symbols: salt, the sender's number of routes; for each symbol its two sums, and its count less the expected count
//   Request: the ids of routes that the receiver lacks. Any Request, even an empty one, stops the symbols.
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import type { RouteSet } from '../route-set.js';
import { CodedSymbols, SUM_WORDS } from './coded-symbols.js';
import { type End, MAX_MESSAGE_BYTES, MessageType, MessageWriter } from './messages.js';
import type { RibIn } from './rib-in.js';
import type { RibOut } from './rib-out.js';
import { RouteHasher } from './route-hasher.js';

export const SYMBOLS_HEAD_BYTES = HEADER_SIZE + 8;
export const SUM_BYTES = 4 * SUM_WORDS;
export const ID_BYTES = 8;
const LARGEST_COUNT_BYTES = 5;
const MOST_SYMBOLS = Math.floor((MAX_MESSAGE_BYTES - SYMBOLS_HEAD_BYTES) / (SUM_BYTES + LARGEST_COUNT_BYTES));

const FIRST_BATCH = 8;
/** Of the symbols sent so far: at most this share is sent in vain. */
const BATCH_SHARE = 1 / 16;
/** Decoding takes about 1.35 symbols for each route of the two tables at worst, and more for very few. */
const hopelessAfter = (routes: number): number => 4 * routes + 1000;

/** Zigzag coding takes 0, -1, 1, -2… to 0, 1, 2, 3…, so that a small number of either sign has few bits. */
const toZigzag = (value: number): number => (value << 1) ^ (value >> 31);
const fromZigzag = (code: number): number => (code >>> 1) ^ -(code & 1);
/** A count is sent seven bits to a byte, and the eighth says that more follow. */
const [SEVEN_BITS, MORE_FOLLOW] = [0x7f, 0x80];

/** The symbols in the next message: few at first, so that a small difference does not pay for a full one. */
export function batchSize(sent: number): number {
  return Math.min(MOST_SYMBOLS, Math.max(FIRST_BATCH, Math.floor(sent * BATCH_SHARE)));
}

export function expectedCount(routes: number, symbol: number): number {
  return Math.round(routes / (1 + symbol / 2));
}

abstract class RibltEnd {
  protected readonly symbols = new CodedSymbols();
  protected readonly writer = new MessageWriter();
  /** Symbols sent or received. */
  protected exchanged = 0;
  private ids = new Int32Array(0);

  get hashes(): number {
    return this.ids.length / 2;
  }

  get storageBytes(): number {
    return this.ids.byteLength + this.exchanged * (SUM_BYTES + Int32Array.BYTES_PER_ELEMENT);
  }

  protected encode(table: RouteSet, salt: number, sign: number): void {
    const hasher = new RouteHasher();
    hasher.salt = salt;
    this.ids = new Int32Array(2 * table.size);
    for (let route = 0; route < table.size; route++) {
      const hash = hasher.hash(table, route);
      this.ids[2 * route] = hash[0];
      this.ids[2 * route + 1] = hash[1];
      this.symbols.add(hash[0], hash[1], sign);
    }
  }

  /** Gives a function from an id to this end's route, or to -1. */
  protected routeFinder(): (high: number, low: number) => number {
    const { ids } = this;
    // Open addressing, at most half full; an id is a hash already.
    const places = new Int32Array(2 ** Math.ceil(Math.log2(ids.length + 1))).fill(-1);
    const placeOf = (high: number, low: number): number => {
      for (let place = low & (places.length - 1); ; place = (place + 1) & (places.length - 1)) {
        const route = places[place];
        if (route < 0 || (ids[2 * route] === high && ids[2 * route + 1] === low)) return place;
      }
    };
    for (let at = 0; at < ids.length; at += 2) places[placeOf(ids[at], ids[at + 1])] = at / 2;
    return (high, low) => places[placeOf(high, low)];
  }
}

export class RibltSender extends RibltEnd implements End {
  private done = false;
  private find?: (high: number, low: number) => number;

  constructor(
    private readonly rib: RibOut,
    private readonly salt: number,
  ) {
    super();
    this.encode(rib.table, salt, 1);
  }

  *open(): Iterable<Buffer> {
    const { symbols, writer } = this;
    const routes = this.rib.table.size;
    while (!this.done) {
      const end = this.exchanged + batchSize(this.exchanged);
      symbols.extend(end);
      writer.word(this.salt);
      writer.word(routes);
      for (let symbol = this.exchanged; symbol < end; symbol++) {
        for (let word = 0; word < SUM_WORDS; word++) writer.word(symbols.sums[symbol * SUM_WORDS + word]);
        const excess = symbols.counts[symbol] - expectedCount(routes, symbol);
        let rest = toZigzag(excess);
        for (; rest > SEVEN_BITS; rest >>>= 7) writer.byte(MORE_FOLLOW | (rest & SEVEN_BITS));
        writer.byte(rest);
      }
      this.exchanged = end;
      yield writer.take(MessageType.symbols);
    }
  }

  receive(message: Buffer): Iterable<Buffer> {
    this.done = true;
    for (let at = HEADER_SIZE; at < message.length; at += ID_BYTES) {
      this.find ??= this.routeFinder();
      const route = this.find(message.readInt32BE(at), message.readInt32BE(at + 4));
      if (route >= 0) this.rib.announce(route);
    }
    return [];
  }
}

export class RibltReceiver extends RibltEnd implements End {
  /** The ids decoded so far, as pairs of words: those that only the sender has, and those that only this end has. */
  private readonly missing: number[] = [];
  private readonly surplus: number[] = [];

  constructor(private readonly rib: RibIn) {
    super();
  }

  *receive(message: Buffer): Iterable<Buffer> {
    const { symbols, rib } = this;
    const routes = message.readInt32BE(HEADER_SIZE + 4);
    if (this.exchanged === 0) this.encode(rib.table, message.readInt32BE(HEADER_SIZE), -1);
    for (let at = SYMBOLS_HEAD_BYTES; at < message.length; ) {
      const symbol = this.exchanged++;
      symbols.extend(this.exchanged);
      for (let word = 0; word < SUM_WORDS; word++, at += 4) {
        symbols.sums[symbol * SUM_WORDS + word] ^= message.readInt32BE(at);
      }
      let zigzag = 0;
      for (let shift = 0; shift === 0 || message[at - 1] & MORE_FOLLOW; shift += 7) {
        zigzag |= (message[at++] & SEVEN_BITS) << shift;
      }
      symbols.counts[symbol] += fromZigzag(zigzag) + expectedCount(routes, symbol);
      this.peel(symbol);
    }
    // Every item is in symbol 0. Two routes with one id never decode: then it is left to the next salt.
    const hopeless = this.exchanged > hopelessAfter(routes + rib.table.size);
    if (symbols.isEmpty(0) || hopeless) yield* this.conclude();
  }

  private peel(first: number): void {
    const { symbols } = this;
    const suspects = [first];
    const suspect = (symbol: number): void => {
      if (symbol < this.exchanged && Math.abs(symbols.counts[symbol]) === 1) suspects.push(symbol);
    };
    for (const symbol of suspects) {
      if (!symbols.isPure(symbol)) continue;
      const high = symbols.sums[symbol * SUM_WORDS];
      const low = symbols.sums[symbol * SUM_WORDS + 1];
      (symbols.counts[symbol] > 0 ? this.missing : this.surplus).push(high, low);
      symbols.add(high, low, -symbols.counts[symbol], suspect);
    }
  }

  private *conclude(): Iterable<Buffer> {
    const { writer, missing, surplus } = this;
    const find = this.routeFinder();
    for (let at = 0; at < surplus.length; at += 2) {
      const route = find(surplus[at], surplus[at + 1]);
      if (route >= 0) this.rib.drop(route);
    }
    for (let at = 0; at < missing.length; at += 2) {
      if (!writer.fits(ID_BYTES)) yield writer.take(MessageType.request);
      writer.word(missing[at]);
      writer.word(missing[at + 1]);
    }
    yield writer.take(MessageType.request);
  }
}
