// The digest tree (Wang 2004, §8.4.4) as chapter 9 applies it to BGP. The receiver starts, and lists its routes.
//
//   Top:    the hashes of the 110 nodes
//   Slots:  a node that differs, and the hashes of its 110 slots
//   Routes: flags, the node; for each slot that differs its branch, a count, and that many prefixes with their hashes
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import type { RouteSet } from '../route-set.js';
import { BRANCHES, HASH_BYTES, HashTree } from './hash-tree.js';
import { type End, MessageType, MessageWriter, typeOf } from './messages.js';
import { nlriBytes, PrefixList } from './prefix-list.js';
import type { RibIn } from './rib-in.js';
import type { RibOut } from './rib-out.js';

/** The last Routes message for its node. */
const LAST = 1;
export const TOP_MESSAGE_BYTES = HEADER_SIZE + BRANCHES * HASH_BYTES;
export const SLOTS_MESSAGE_BYTES = TOP_MESSAGE_BYTES + 1;
export const ROUTES_HEAD_BYTES = HEADER_SIZE + 2;
export const SLOT_HEAD_BYTES = 2;
const LARGEST_ENTRY = nlriBytes(128) + HASH_BYTES;

abstract class TreeEnd {
  protected readonly tree: HashTree;
  protected readonly writer = new MessageWriter();

  constructor(table: RouteSet) {
    this.tree = new HashTree(table);
  }

  get hashes(): number {
    return this.tree.hashes;
  }

  get storageBytes(): number {
    return this.tree.hashes * HASH_BYTES;
  }
}

function differing(ours: Buffer, theirs: Buffer): number[] {
  const branches = Array.from({ length: BRANCHES }, (_, branch) => branch);
  return branches.filter((branch) => ours.readInt32BE(branch * HASH_BYTES) !== theirs.readInt32BE(branch * HASH_BYTES));
}

export class TreeReceiver extends TreeEnd implements End {
  constructor(private readonly rib: RibIn) {
    super(rib.table);
  }

  *open(): Iterable<Buffer> {
    this.writer.append(this.tree.nodeHashes);
    yield this.writer.take(MessageType.treeTop);
  }

  *receive(message: Buffer): Iterable<Buffer> {
    const { tree, writer } = this;
    const { prefixes } = this.rib.table;
    const node = message[HEADER_SIZE];
    writer.short(node);
    for (const branch of differing(tree.childHashes(node), message.subarray(HEADER_SIZE + 1))) {
      const routes = tree.routesIn(node * BRANCHES + branch);
      let next = 0;
      do {
        if (!writer.fits(SLOT_HEAD_BYTES + LARGEST_ENTRY)) {
          yield writer.take(MessageType.treeRoutes);
          writer.short(node);
        }
        writer.byte(branch);
        const countAt = writer.at++;
        const first = next;
        for (; next < routes.length && next - first < 255 && writer.fits(LARGEST_ENTRY); next++) {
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
  /** The slots of the current node that the receiver has listed. */
  private readonly slots = new Set<number>();
  private readonly confirmed: Uint8Array;

  constructor(private readonly rib: RibOut) {
    super(rib.table);
    this.confirmed = new Uint8Array(rib.table.size);
  }

  *receive(message: Buffer): Iterable<Buffer> {
    const { tree, writer } = this;
    if (typeOf(message) === MessageType.treeRoutes) return this.compareRoutes(message);
    for (const node of differing(tree.nodeHashes, message.subarray(HEADER_SIZE))) {
      writer.byte(node);
      writer.append(tree.childHashes(node));
      yield writer.take(MessageType.treeSlots);
    }
  }

  private compareRoutes(message: Buffer): void {
    const { rib, tree, slots, confirmed } = this;
    const listed = new PrefixList();
    for (let at = ROUTES_HEAD_BYTES; at < message.length; ) {
      const slot = message[HEADER_SIZE + 1] * BRANCHES + message[at++];
      const routes = tree.routesIn(slot);
      slots.add(slot);
      for (let count = message[at++], next = 0; count > 0; count--, at += HASH_BYTES) {
        const theirs = listed.size;
        at = listed.readTagged(message, at);
        while (next < routes.length && rib.table.prefixes.compare(routes[next], listed, theirs) < 0) next++;
        const known = next < routes.length && rib.table.prefixes.compare(routes[next], listed, theirs) === 0;
        if (!known) rib.withdraw(listed, theirs);
        else if (tree.routeHashes[routes[next]] === message.readUInt32BE(at)) confirmed[routes[next]] = 1;
      }
    }
    if (message[HEADER_SIZE] !== LAST) return;
    for (const slot of slots) for (const route of tree.routesIn(slot)) if (!confirmed[route]) rib.announce(route);
    slots.clear();
  }
}
