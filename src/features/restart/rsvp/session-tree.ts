import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';

export const SIGNATURE_BYTES = 16;

export interface TreeShape {
  slots: number;
  fanout: number;
}

export const md5 = (data: Buffer | string): Buffer => hash('md5', data, 'buffer');

/** How many signatures each level has, from the slots up to the top, which fits in one message. */
export function levelSizes({ slots, fanout }: TreeShape): number[] {
  const sizes = [slots];
  while (sizes[sizes.length - 1] > fanout) sizes.push(Math.ceil(sizes[sizes.length - 1] / fanout));
  return sizes;
}

/** RSVP sessions in a hash table, under a tree of MD5 signatures (Wang 2004, §8.3.3). Level 0 is the slots. */
export class SessionTree {
  readonly top: number;
  private readonly levels: Buffer[];
  /** For each slot that has any, its sessions' state by their id. */
  private readonly slots = new Map<number, Map<number, Buffer>>();
  /** The slots whose signatures are out of date. */
  private readonly changed = new Set<number>();

  constructor(readonly shape: TreeShape) {
    this.levels = levelSizes(shape).map((size) => Buffer.alloc(size * SIGNATURE_BYTES));
    this.top = this.levels.length - 1;
  }

  slotOf(id: number): number {
    return crc32(String(id)) % this.shape.slots;
  }

  sessionsIn(slot: number): ReadonlyMap<number, Buffer> {
    return this.slots.get(slot) ?? new Map();
  }

  set(id: number, state: Buffer): void {
    const slot = this.slotOf(id);
    this.slots.set(slot, (this.slots.get(slot) ?? new Map()).set(id, state));
    this.changed.add(slot);
  }

  delete(id: number): void {
    const slot = this.slotOf(id);
    this.slots.get(slot)?.delete(id);
    this.changed.add(slot);
  }

  /** The signatures at a level that share one parent. The top level has only group 0. */
  signatures(level: number, group: number): Buffer {
    if (this.changed.size > 0) this.sign();
    return this.group(level, group);
  }

  /** Sessions that only one of the trees has, or whose state differs. */
  differences(other: SessionTree): number {
    let count = 0;
    for (const slot of new Set([...this.slots.keys(), ...other.slots.keys()])) {
      const [ours, theirs] = [this.sessionsIn(slot), other.sessionsIn(slot)];
      for (const [id, state] of ours) if (!theirs.get(id)?.equals(state)) count++;
      for (const id of theirs.keys()) if (!ours.has(id)) count++;
    }
    return count;
  }

  private group(level: number, group: number): Buffer {
    const bytes = this.shape.fanout * SIGNATURE_BYTES;
    return this.levels[level].subarray(group * bytes, (group + 1) * bytes);
  }

  /** Computes again only what lies above a changed slot. */
  private sign(): void {
    for (const slot of this.changed) {
      const sessions = [...this.sessionsIn(slot)].sort(([a], [b]) => a - b);
      this.store(0, slot, Buffer.concat(sessions.map(([, state]) => md5(state))));
    }
    let changed = this.changed;
    for (let level = 1; level <= this.top; level++) {
      changed = new Set([...changed].map((child) => Math.floor(child / this.shape.fanout)));
      for (const node of changed) this.store(level, node, this.group(level - 1, node));
    }
    this.changed.clear();
  }

  /** A node with no session under it has a signature of zeros, whether or not it ever had one. */
  private store(level: number, node: number, children: Buffer): void {
    const signature = children.some((byte) => byte !== 0) ? md5(children) : Buffer.alloc(SIGNATURE_BYTES);
    signature.copy(this.levels[level], node * SIGNATURE_BYTES);
  }
}
