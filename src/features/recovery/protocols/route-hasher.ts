import type { RouteSet } from '../route-set.js';
import { MD5_PADDING, md5 } from './md5.js';
import { MAX_MESSAGE_BYTES } from './messages.js';

/** MD5 over a 32-bit salt, a route's prefix and its attributes. */
export class RouteHasher {
  /** The latest hash, as little-endian words. */
  readonly words = new Int32Array(4);
  count = 0;
  private readonly input = new Uint8Array(MAX_MESSAGE_BYTES + MD5_PADDING);
  private readonly view = new DataView(this.input.buffer);

  /** `covered` picks what stands for the attributes, where that is not all of them. */
  constructor(private readonly covered?: (attributes: Uint8Array) => Uint8Array) {}

  get salt(): number {
    return this.view.getInt32(0);
  }

  set salt(salt: number) {
    this.view.setInt32(0, salt);
  }

  hash(table: RouteSet, route: number): Int32Array {
    const attributes = this.covered ? this.covered(table.attributes[route]) : table.attributes[route];
    const at = table.prefixes.writeTagged(route, this.input, 4);
    this.input.set(attributes, at);
    md5(this.view, at + attributes.length, this.words);
    this.count++;
    return this.words;
  }
}
