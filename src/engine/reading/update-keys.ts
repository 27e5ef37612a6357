import { crc32 } from 'node:zlib';
import { pathEnd, pathStart } from '../../formats/bgp/attribute-set.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { canonicalize } from '../../formats/bgp/canonical.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import { hashWords } from '../../formats/bgp/hash.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Update } from '../../formats/bgp/update.js';
import { ESTABLISHED } from '../../formats/mrt/types.js';
import { type Peer, PeerDirectory } from '../../formats/peers.js';
import type { RecordHead, TraceSink } from '../../formats/sink.js';

export interface KeyListener {
  /** Whether it is worth decoding this record. */
  wants(time: number, peer: Peer): boolean;
  key(key: number, time: number): void;
  /** Whether no more keys are needed. */
  isFull?(): boolean;
  /** A session came up or went down. */
  sessionChange?(time: number): void;
}

const set = new Int32Array(MAX_WORDS);

function pathHash(attributes: Attributes): number {
  canonicalize(attributes, set);
  return hashWords(set, pathStart(set, 0), pathEnd(set, 0));
}

/**
 * Gives each update and RIB entry a 32-bit key that is the same in every format. It is made of what no format
 * loses: the collector, the second, the peer's address, the prefix and the AS path.
 */
export class KeySink implements TraceSink {
  readonly peers = new PeerDirectory();

  constructor(
    private readonly collector: string,
    private readonly listener: KeyListener,
  ) {}

  takes(head: RecordHead, peer: Peer): boolean {
    return this.listener.wants(head.time, peer);
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    if (head.local || this.listener.isFull?.()) return;
    for (const nlri of [update.withdrawn, update.mpWithdrawn]) while (nlri.next()) this.add(head, peer, nlri, 'W');
    for (const nlri of [update.announced, update.mpAnnounced]) {
      const what = nlri.isEmpty ? '' : `A${pathHash(update.attributesOf(nlri))}`;
      while (nlri.next()) this.add(head, peer, nlri, what);
    }
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    if (!head.local) this.add(head, peer, nlri, attributes ? `A${pathHash(attributes)}` : 'W');
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes): void {
    this.add(head, peer, nlri, `B${pathHash(attributes)}`);
  }

  state(head: RecordHead, _peer: Peer, from: number, to: number): void {
    if ((from === ESTABLISHED) !== (to === ESTABLISHED)) this.listener.sessionChange?.(head.time);
  }

  control(): void {}
  dumpStart(): void {}
  dumpEnd(): void {}

  private add({ time }: RecordHead, { ip }: Peer, { address, length }: Nlri, what: string): void {
    this.listener.key(crc32(`${this.collector} ${time} ${ip} ${address}/${length} ${what}`), time);
  }
}
