import { randomInt } from 'node:crypto';
import { UsageError } from '../../base/errors.js';
import { checkedSizes, type ProtocolSizes } from './protocol-options.js';
import { hasRightAttributeHash, withAttributeHash } from './protocols/attribute-hash.js';
import type { CountingDigest } from './protocols/bloom-digest.js';
import { TreeReceiver, TreeSender } from './protocols/digest-tree.js';
import { FrtrReceiver, FrtrSender } from './protocols/frtr.js';
import type { End } from './protocols/messages.js';
import { randomWord } from './protocols/random.js';
import { RibIn } from './protocols/rib-in.js';
import { RibOut } from './protocols/rib-out.js';
import { RibltReceiver, RibltSender } from './protocols/riblt.js';
import { mapAttributes, RouteSet } from './route-set.js';
import { isProtocol, PROTOCOLS, type Protocol } from './schemes.js';

export interface ReconcilerOptions extends ProtocolSizes {
  /** Fixes the salts; they are random without it. */
  seed?: number;
  /** `frtr`: rounds that a salt is kept for. Above 1, both ends keep counters and hash only what changed. */
  saltRounds?: number;
  /** `frtr`: digests cover a hash that travels with the route, so the receiver may rewrite the other attributes. */
  attributeHash?: boolean;
  /** Sees every message, BGP header included, before it is delivered. */
  onMessage?: (message: Uint8Array, from: 'sender' | 'receiver') => void;
}

export interface RoundCost {
  /** The messages that correct nothing. */
  overheadBytes: number;
  /** The UPDATEs, packed. */
  updateBytes: number;
  /** Half the longest chain of messages in which each answers the one before. */
  roundTrips: number;
  /** Computed by both ends together. */
  hashes: number;
  /** What the sender keeps beside its table. */
  storageBytes: number;
}

export interface Round extends RoundCost {
  /** The receiver's table after the round. */
  table: RouteSet;
}

/** Brings a receiver's table in step with a sender's, by a protocol between two ends that share only messages. */
export class Reconciler {
  private readonly seed: number;
  private readonly sizes: Required<ProtocolSizes>;
  private readonly saltRounds: number;
  private readonly attributeHash: boolean;
  private readonly counters: { sender?: CountingDigest[]; receiver?: CountingDigest[] };
  private rounds = 0;

  constructor(
    private readonly protocol: Protocol,
    private readonly options: ReconcilerOptions = {},
  ) {
    const { seed = randomInt(2 ** 32), saltRounds = 1 } = options;
    if (!isProtocol(protocol)) throw new UsageError(`"${protocol}" is no protocol; use ${PROTOCOLS.join(', ')}`);
    if (!(Number.isInteger(saltRounds) && saltRounds >= 1)) {
      throw new UsageError(`a salt is kept for a whole number of rounds, at least 1, not ${saltRounds}`);
    }
    if (!Number.isSafeInteger(seed)) throw new UsageError(`the seed is ${seed}; it must be a whole number`);
    this.seed = seed;
    this.sizes = checkedSizes(options);
    this.saltRounds = protocol === 'frtr' ? saltRounds : 1;
    this.attributeHash = protocol === 'frtr' && options.attributeHash === true;
    this.counters = this.saltRounds > 1 ? { sender: [], receiver: [] } : {};
  }

  /** Runs one round. Either table may have changed since the last. */
  round(senderTable: RouteSet, receiverTable: RouteSet): Round {
    if (!(senderTable instanceof RouteSet && receiverTable instanceof RouteSet)) {
      throw new UsageError('a round takes two tables made with RouteSet.from');
    }
    const ribOut = new RibOut(this.attributeHash ? mapAttributes(senderTable, withAttributeHash) : senderTable);
    const ribIn = new RibIn(receiverTable, this.attributeHash ? hasRightAttributeHash : undefined);
    const ends = this.ends(ribOut, ribIn);
    let overheadBytes = 0;
    let updateBytes = 0;
    let legs = 0;
    const deliver = (messages: Iterable<Buffer>, from: 'sender' | 'receiver', leg: number): void => {
      const to = from === 'sender' ? 'receiver' : 'sender';
      for (const message of messages) {
        this.options.onMessage?.(message, from);
        overheadBytes += message.length;
        legs = Math.max(legs, leg);
        deliver(ends[to].receive(message), to, leg + 1);
      }
    };
    for (const from of ['sender', 'receiver'] as const) deliver(ends[from].open?.() ?? [], from, 1);
    for (const update of ribOut.updates()) {
      this.options.onMessage?.(update, 'sender');
      updateBytes += update.length;
      ribIn.update(update);
    }
    return {
      table: ribIn.repaired(),
      overheadBytes,
      updateBytes,
      roundTrips: (updateBytes > 0 ? legs + 1 : legs) / 2,
      hashes: ends.sender.hashes + ends.receiver.hashes,
      storageBytes: ends.sender.storageBytes,
    };
  }

  private ends(ribOut: RibOut, ribIn: RibIn): { sender: End; receiver: End } {
    const { attributeHash, counters, seed } = this;
    const [seedLow, seedHigh] = [seed | 0, Math.floor(seed / 2 ** 32)];
    const saltNumber = Math.floor(this.rounds / this.saltRounds);
    const salt = randomWord(seedLow, seedHigh, saltNumber);
    this.rounds++;
    switch (this.protocol) {
      case 'frtr':
        return {
          sender: new FrtrSender(ribOut, salt, this.sizes, { attributeHash, counters: counters.sender }),
          receiver: new FrtrReceiver(ribIn, { attributeHash, counters: counters.receiver }),
        };
      case 'digest-tree': {
        const shape = { branches: this.sizes.treeBranches, depth: this.sizes.treeDepth };
        return { sender: new TreeSender(ribOut, shape), receiver: new TreeReceiver(ribIn, shape) };
      }
      case 'riblt':
        return { sender: new RibltSender(ribOut, salt), receiver: new RibltReceiver(ribIn) };
    }
  }
}
