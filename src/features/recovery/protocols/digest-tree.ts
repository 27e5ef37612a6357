// The digest tree (Wang 2004, §8.4.4) as chapter 9 applies it to BGP. The ends take turns to go down a level. It is the
// receiver that lists its routes, so it starts if the depth is even, and the sender if it is odd.
//
//   Top:      the hashes of the root's children
//   Children: a node that differs, and the hashes of its children
//   Routes:   flags, a node; for each of its slots that differs the branch, a count, and that many prefixes with hashes
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import type { RouteSet } from '../route-set.js';
import type { HashTreeShape } from '../schemes.js';
import { HASH_BYTES, HashTree, innerCount, ROOT } from './hash-tree.js';
import { type End, MessageType, MessageWriter, typeOf } from './messages.js';
import { nlriBytes, PrefixList } from './prefix-list.js';
import type { RibIn } from './rib-in.js';
import type { RibOut } from './rib-out.js';

/** The last Routes message for its node. */
const LAST = 1;
export const SLOT_HEAD_BYTES = 2;
const MOST_IN_COUNT = 255;
const LARGEST_ENTRY = nlriBytes(128) + HASH_BYTES;

/** A node's number takes as few bytes as the tree allows: none, if the root is the only parent. */
function nodeBytes(shape: HashTreeShape): number {
  const inner = innerCount(shape);
  return inner === 0 ? 0 : Math.ceil((inner - 1).toString(2).length / 8);
}

export function treeMessageBytes(shape: HashTreeShape): { top: number; children: number; routesHead: number } {
  const top = HEADER_SIZE + shape.branches * HASH_BYTES;
  return { top, children: top + nodeBytes(shape), routesHead: HEADER_SIZE + 1 + nodeBytes(shape) };
}

abstract class TreeEnd {
  protected readonly tree: HashTree;
  protected readonly writer = new MessageWriter();
  protected readonly nodeBytes: number;

  constructor(
    table: RouteSet,
    shape: HashTreeShape,
    private readonly starts: boolean,
  ) {
    this.tree = new HashTree(table, shape);
    this.nodeBytes = nodeBytes(shape);
  }

  get hashes(): number {
    return this.tree.hashes;
  }

  get storageBytes(): number {
    return this.tree.hashes * HASH_BYTES;
  }

  *open(): Iterable<Buffer> {
    if (!this.starts) return;
    this.writer.append(this.tree.childHashes(ROOT));
    yield this.writer.take(MessageType.treeTop);
  }

  protected writeNode(node: number): void {
    const { writer, nodeBytes } = this;
    if (nodeBytes > 0) writer.at = writer.bytes.writeUIntBE(node, writer.at, nodeBytes);
  }

  protected readNode(message: Buffer, at: number): number {
    return this.nodeBytes > 0 ? message.readUIntBE(at, this.nodeBytes) : ROOT;
  }

  /** The node that a Top or Children message is about, and the branches at which it differs from ours. */
  protected compare(message: Buffer): { node: number; branches: number[] } {
    const isTop = typeOf(message) === MessageType.treeTop;
    const node = isTop ? ROOT : this.readNode(message, HEADER_SIZE);
    const hashes = message.subarray(isTop ? HEADER_SIZE : HEADER_SIZE + this.nodeBytes);
    return { node, branches: this.tree.differing(node, hashes) };
  }

  protected *descend(node: number, branches: number[]): Iterable<Buffer> {
    for (const branch of branches) {
      const child = this.tree.child(node, branch);
      this.writeNode(child);
      this.writer.append(this.tree.childHashes(child));
      yield this.writer.take(MessageType.treeChildren);
    }
  }
}

export class TreeReceiver extends TreeEnd implements End {
  constructor(
    private readonly rib: RibIn,
    shape: HashTreeShape,
  ) {
    super(rib.table, shape, shape.depth % 2 === 0);
  }

  receive(message: Buffer): Iterable<Buffer> {
    const { node, branches } = this.compare(message);
    if (branches.length === 0) return [];
    return this.tree.isSlot(this.tree.child(node, 0)) ? this.listRoutes(node, branches) : this.descend(node, branches);
  }

  private *listRoutes(node: number, branches: number[]): Iterable<Buffer> {
    const { tree, writer } = this;
    const { prefixes } = this.rib.table;
    const writeHead = (): void => {
      writer.byte(0);
      this.writeNode(node);
    };
    writeHead();
    for (const branch of branches) {
      const routes = tree.routesIn(tree.child(node, branch));
      let next = 0;
      do {
        if (!writer.fits(SLOT_HEAD_BYTES + LARGEST_ENTRY)) {
          yield writer.take(MessageType.treeRoutes);
          writeHead();
        }
        writer.byte(branch);
        const countAt = writer.at++;
        const first = next;
        for (; next < routes.length && next - first < MOST_IN_COUNT && writer.fits(LARGEST_ENTRY); next++) {
          writer.at = prefixes.writeTagged(routes[next], writer.bytes, writer.at);
          writer.word(tree.routeHashes[routes[next]]);
        }
        writer.bytes[countAt] = next - first;
      } while (next < routes.length);
    }
    writer.bytes[HEADER_SIZE] = LAST;
    yield writer.take(MessageType.treeRoutes);
  }
}

export class TreeSender extends TreeEnd implements End {
  /** The slots of the current node that the receiver has listed, and how far into each of ours its list has come. */
  private readonly slots = new Map<number, number>();
  private readonly confirmed: Uint8Array;

  constructor(
    private readonly rib: RibOut,
    shape: HashTreeShape,
  ) {
    super(rib.table, shape, shape.depth % 2 === 1);
    this.confirmed = new Uint8Array(rib.table.size);
  }

  receive(message: Buffer): Iterable<Buffer> {
    if (typeOf(message) === MessageType.treeRoutes) {
      this.compareRoutes(message);
      return [];
    }
    const { node, branches } = this.compare(message);
    return this.descend(node, branches);
  }

  private compareRoutes(message: Buffer): void {
    const { rib, tree, slots, confirmed } = this;
    const listed = new PrefixList();
    const node = this.readNode(message, HEADER_SIZE + 1);
    for (let at = HEADER_SIZE + 1 + this.nodeBytes; at < message.length; ) {
      const slot = tree.child(node, message[at++]);
      const routes = tree.routesIn(slot);
      let next = slots.get(slot) ?? 0;
      for (let count = message[at++]; count > 0; count--, at += HASH_BYTES) {
        const theirs = listed.size;
        at = listed.readTagged(message, at);
        while (next < routes.length && rib.table.prefixes.compare(routes[next], listed, theirs) < 0) next++;
        const known = next < routes.length && rib.table.prefixes.compare(routes[next], listed, theirs) === 0;
        if (!known) rib.withdraw(listed, theirs);
        else if (tree.routeHashes[routes[next]] === message.readUInt32BE(at)) confirmed[routes[next]] = 1;
      }
      slots.set(slot, next);
    }
    if (message[HEADER_SIZE] !== LAST) return;
    for (const slot of slots.keys()) {
      for (const route of tree.routesIn(slot)) if (!confirmed[route]) rib.announce(route);
    }
    slots.clear();
  }
}
