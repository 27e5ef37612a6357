/** Which origins the Internet Routing Registry has for each prefix. */
import type { Prefix } from '../../formats/bgp/address.js';
import { compareRows, lastUpTo, RowList } from '../../sources/rpki/rows.js';
import { pack, unpack, wordsOf } from './packed.js';

/** Of the objects for exactly this prefix, one names the origin; or all name others; or there are none. */
export const IRR_STATES = ['match', 'conflict', 'none'] as const;
export type IrrState = (typeof IRR_STATES)[number];

export interface Irr {
  /** The origin is null for a path that ends in an AS_SET, which never matches. */
  state(prefix: Prefix, origin: number | null): IrrState;
}

/** The class of RPSL object for each address family. */
export const OBJECT_CLASSES = ['route', 'route6'] as const;
export type ObjectClass = (typeof OBJECT_CLASSES)[number];

/** A row is the words of an address, the length and the origin. */
const WIDTHS = [3, 6];

/** Its place in `OBJECT_CLASSES`. */
export const familyOf = ({ address }: Prefix): number => (address.length === 4 ? 0 : 1);

function writeRow({ address, length }: Prefix, origin: number, words: Uint32Array, start: number): void {
  let at = start;
  for (let i = 0; i < address.length; i += 4)
    words[at++] = (address[i] << 24) | (address[i + 1] << 16) | (address[i + 2] << 8) | address[i + 3];
  words[at] = length;
  words[at + 1] = origin;
}

/** The route objects of one dump. */
export class IrrRoutes implements Irr {
  private readonly key = new Uint32Array(Math.max(...WIDTHS));

  constructor(private readonly tables: Uint32Array[]) {}

  static fromBytes(bytes: Uint8Array, name: string): IrrRoutes {
    return new IrrRoutes(unpack(bytes, WIDTHS.length, name).map(wordsOf));
  }

  toBytes(): Uint8Array {
    return pack(this.tables);
  }

  /** The different pairs of a prefix and an origin. */
  get count(): number {
    return this.tables.reduce((count, rows, family) => count + rows.length / WIDTHS[family], 0);
  }

  get classes(): ObjectClass[] {
    return OBJECT_CLASSES.filter((_, family) => this.tables[family].length > 0);
  }

  state(prefix: Prefix, origin: number | null): IrrState {
    const { key } = this;
    const rows = this.tables[familyOf(prefix)];
    const width = WIDTHS[familyOf(prefix)];
    const originAt = width - 1;
    writeRow(prefix, origin ?? 0, key, 0);
    let state: IrrState = 'none';
    const below = lastUpTo(rows, width, key, width);
    for (let at = Math.max(below, 0); at <= below + width && at < rows.length; at += width) {
      if (compareRows(rows, at, key, 0, originAt) !== 0) continue;
      if (rows[at + originAt] === origin) return 'match';
      state = 'conflict';
    }
    return state;
  }
}

export class IrrBuilder {
  private readonly lists = WIDTHS.map((width) => new RowList(width));

  add(prefix: Prefix, origin: number): void {
    const list = this.lists[familyOf(prefix)];
    const at = list.append();
    writeRow(prefix, origin, list.words, at);
  }

  build(): IrrRoutes {
    return new IrrRoutes(this.lists.map((list) => list.sorted()));
  }
}

/** Several registries as one, with the dumps of each family. A match in any of them is a match. */
export const joinedIrr = (byFamily: Irr[][]): Irr => ({
  state(prefix, origin) {
    let joined: IrrState = 'none';
    for (const dump of byFamily[familyOf(prefix)]) {
      const state = dump.state(prefix, origin);
      if (state === 'match') return state;
      if (state === 'conflict') joined = state;
    }
    return joined;
  },
});
