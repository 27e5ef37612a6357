import type { Prefix } from './address.js';

/** The prefix itself and each that holds it, shortest first. */
export function enclosing(prefix: Prefix, shortest = 0): Prefix[] {
  const all: Prefix[] = [];
  for (let length = shortest; length <= prefix.length; length++) {
    const address = prefix.address.map((byte, i) => byte & leadingBitsMask(length - 8 * i));
    all.push({ address, length });
  }
  return all;
}

/** A byte with its first `bits` bits set. */
function leadingBitsMask(bits: number): number {
  return 0xff00 >> Math.min(8, Math.max(0, bits));
}

interface Node<Value> {
  children: [Node<Value> | undefined, Node<Value> | undefined];
  values: Value[] | undefined;
}

const newNode = <Value>(): Node<Value> => ({ children: [undefined, undefined], values: undefined });
const bitAt = ({ address }: Prefix, place: number): number => (address[place >> 3] >> (7 - (place & 7))) & 1;

/** Values by prefix, in a binary trie: a question costs the prefix's length and its answers, however many there are. */
export class PrefixIndex<Value> {
  private readonly ipv4 = newNode<Value>();
  private readonly ipv6 = newNode<Value>();

  add(prefix: Prefix, value: Value): void {
    let node = this.rootOf(prefix);
    for (let place = 0; place < prefix.length; place++) {
      const bit = bitAt(prefix, place);
      node.children[bit] ??= newNode();
      node = node.children[bit];
    }
    node.values ??= [];
    node.values.push(value);
  }

  /** The values of the prefix itself and of those that hold it. */
  holding(prefix: Prefix): Value[] {
    return this.pathTo(prefix).flatMap((node) => node.values ?? []);
  }

  /** The last of `holding`, found with no array. */
  longest(prefix: Prefix): Value | undefined {
    let found: Value[] | undefined;
    let node: Node<Value> | undefined = this.rootOf(prefix);
    for (let length = 0; node; length++) {
      found = node.values ?? found;
      node = length < prefix.length ? node.children[bitAt(prefix, length)] : undefined;
    }
    return found?.at(-1);
  }

  /** The values of the prefix itself, of those that hold it and of those inside it. */
  overlapping(prefix: Prefix): Value[] {
    const nodes = this.pathTo(prefix);
    for (let i = prefix.length; i < nodes.length; i++) {
      for (const child of nodes[i].children) if (child) nodes.push(child);
    }
    return nodes.flatMap((node) => node.values ?? []);
  }

  overlapsAny(prefix: Prefix): boolean {
    const path = this.pathTo(prefix);
    const hasInside = path[prefix.length]?.children.some((child) => child !== undefined) ?? false;
    return hasInside || path.some((node) => node.values !== undefined);
  }

  /** The node of each length, for as far as the trie goes towards the prefix. */
  private pathTo(prefix: Prefix): Node<Value>[] {
    const path: Node<Value>[] = [];
    for (let node: Node<Value> | undefined = this.rootOf(prefix); node; ) {
      const length: number = path.push(node) - 1;
      node = length < prefix.length ? node.children[bitAt(prefix, length)] : undefined;
    }
    return path;
  }

  private rootOf(prefix: Prefix): Node<Value> {
    return prefix.address.length === 4 ? this.ipv4 : this.ipv6;
  }
}
