// The two ends of digest refresh (Wang 2004, §8.4.3 and §8.4.4). They share nothing but messages.
//
// The dissertation gives no wire format, so the sizes are our assumptions, and only these fields are filled in:
//
//   Digest, DigestErr:  type, level, group; from byte 48, the signatures of that group
//   Ack:                type
//   Raw:                type, session id, and the session's state
import { type SessionTree, SIGNATURE_BYTES } from './session-tree.js';

export const DIGEST_HEAD_BYTES = 48;
export const ACK_BYTES = 40;
const Type = { raw: 1, digest: 2, digestErr: 3, ack: 4 } as const;
const [LEVEL_AT, NUMBER_AT] = [1, 4];
export const RAW_HEAD_BYTES = 8;

export const isRaw = (message: Buffer): boolean => message[0] === Type.raw;
export const isAck = (message: Buffer): boolean => message[0] === Type.ack;

/** A session's whole refresh message, which is also the state that both ends keep. `fill` is repeated to its end. */
export function rawMessage(id: number, bytes: number, fill: Buffer): Buffer {
  const message = Buffer.allocUnsafe(bytes).fill(0, 0, RAW_HEAD_BYTES).fill(fill, RAW_HEAD_BYTES);
  message[0] = Type.raw;
  message.writeUInt32BE(id, NUMBER_AT);
  return message;
}

function digestMessage(type: number, tree: SessionTree, level: number, group: number): Buffer {
  const head = Buffer.alloc(DIGEST_HEAD_BYTES);
  head[0] = type;
  head[LEVEL_AT] = level;
  head.writeUInt32BE(group, NUMBER_AT);
  return Buffer.concat([head, tree.signatures(level, group)]);
}

/** The nodes, numbered within their level, whose signatures in a Digest or DigestErr are not the tree's own. */
function mismatches(tree: SessionTree, message: Buffer): number[] {
  const group = message.readUInt32BE(NUMBER_AT);
  const [ours, theirs] = [tree.signatures(message[LEVEL_AT], group), message.subarray(DIGEST_HEAD_BYTES)];
  const nodes: number[] = [];
  for (let at = 0; at < ours.length; at += SIGNATURE_BYTES) {
    const end = at + SIGNATURE_BYTES;
    if (ours.compare(theirs, at, end, at, end) !== 0) nodes.push(group * tree.shape.fanout + at / SIGNATURE_BYTES);
  }
  return nodes;
}

/**
 * The sender's part in one period: it yields a message, and is given the answer if one comes. It searches depth first
 * for the slots that differ, and sends all their sessions again.
 */
export function* sendRefresh(
  tree: SessionTree,
  level = tree.top,
  group = 0,
): Generator<Buffer, void, Buffer | undefined> {
  const answer = yield digestMessage(Type.digest, tree, level, group);
  if (!answer || isAck(answer)) return;
  for (const node of mismatches(tree, answer)) {
    if (level > 0) yield* sendRefresh(tree, level - 1, node);
    else for (const message of tree.sessionsIn(node).values()) yield message;
  }
}

export class DigestReceiver {
  /** Sessions that neither a matching signature nor a raw message has refreshed. */
  private readonly unrefreshed = new Set<number>();

  constructor(private readonly tree: SessionTree) {}

  receive(message: Buffer): Buffer | undefined {
    const { tree, unrefreshed } = this;
    const number = message.readUInt32BE(NUMBER_AT);
    if (isRaw(message)) {
      tree.set(number, message);
      unrefreshed.delete(number);
      return undefined;
    }
    const nodes = mismatches(tree, message);
    if (nodes.length === 0) return Buffer.alloc(ACK_BYTES).fill(Type.ack, 0, 1);
    if (message[LEVEL_AT] === 0)
      for (const slot of nodes) for (const id of tree.sessionsIn(slot).keys()) unrefreshed.add(id);
    return digestMessage(Type.digestErr, tree, message[LEVEL_AT], number);
  }

  /** The end of the state's lifetime. No message deletes a session that the sender does not have. */
  expire(): void {
    for (const id of this.unrefreshed) this.tree.delete(id);
    this.unrefreshed.clear();
  }
}
