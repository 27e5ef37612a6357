// Fast Routing Table Recovery (Wang 2004, §7.2 and §7.3).
//
//   Digest: flags, salt, the group's first and last prefix, the digest
//   Prefix: flags, the group's first and last prefix, the prefixes whose routes matched
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import { oncePerArray, type RouteSet, type Slice } from '../route-set.js';
import { attributeHash } from './attribute-hash.js';
import { addToDigest, CountingDigest, computeDigest, matchesDigest, routesPerDigest } from './bloom-digest.js';
import { type End, MessageType, MessageWriter } from './messages.js';
import { PrefixList } from './prefix-list.js';
import type { RibIn } from './rib-in.js';
import type { RibOut } from './rib-out.js';
import { RouteHasher } from './route-hasher.js';

/** On a Digest, the end of the table; on a Prefix message, the end of a group's list, which may need several. */
const LAST = 1;
/** What comes before the two prefixes. */
export const DIGEST_HEAD_BYTES = HEADER_SIZE + 5;
export const PREFIX_HEAD_BYTES = HEADER_SIZE + 1;

export interface FrtrSettings {
  attributeHash: boolean;
  /** This end's counting digests, by group, if it keeps them from round to round. */
  counters?: CountingDigest[];
}

abstract class FrtrEnd {
  protected readonly hasher: RouteHasher;
  protected readonly writer = new MessageWriter();
  storageBytes = 0;
  private groups = 0;

  constructor(protected readonly settings: FrtrSettings) {
    this.hasher = new RouteHasher(settings.attributeHash ? oncePerArray(attributeHash) : undefined);
  }

  get hashes(): number {
    return this.hasher.count;
  }

  /** Starts on the next group, and gives its digest if counters are kept. */
  protected nextGroup(routes: Slice, digestBytes: number): Buffer | undefined {
    const { counters } = this.settings;
    const group = this.groups++;
    if (counters?.length === group) counters.push(new CountingDigest(digestBytes));
    this.storageBytes += counters?.[group].storageBytes ?? digestBytes;
    return counters?.[group].digest(routes, this.hasher);
  }
}

/** Reads two prefixes, and finds the table's routes from the one to the other. */
function readRange(table: RouteSet, message: Buffer, at: number): Slice & { end: number } {
  const range = new PrefixList();
  const end = range.readTagged(message, range.readTagged(message, at));
  return { table, from: table.prefixes.rank(range, 0), to: table.prefixes.rank(range, 1, true), end };
}

export class FrtrSender extends FrtrEnd implements End {
  private listed = new PrefixList();

  constructor(
    private readonly rib: RibOut,
    salt: number,
    private readonly sizes: { encodingRatio: number; digestBytes: number },
    settings: FrtrSettings,
  ) {
    super(settings);
    this.hasher.salt = salt;
  }

  /** Step 1. An empty table is one empty digest, for 0.0.0.0/0 alone. */
  *open(): Iterable<Buffer> {
    const { writer, hasher } = this;
    const { table } = this.rib;
    const { encodingRatio, digestBytes } = this.sizes;
    const step = routesPerDigest(encodingRatio, digestBytes);
    for (let from = 0; from === 0 || from < table.size; from += step) {
      const group = { table, from, to: Math.min(from + step, table.size) };
      writer.byte(group.to === table.size ? LAST : 0);
      writer.word(hasher.salt);
      if (table.size === 0) writer.short(0);
      else for (const end of [from, group.to - 1]) writer.at = table.prefixes.writeTagged(end, writer.bytes, writer.at);
      writer.append(this.nextGroup(group, digestBytes) ?? computeDigest(group, hasher, digestBytes));
      yield writer.take(MessageType.digest);
    }
  }

  /** Step 4: announce what the list lacks, and withdraw what it should not have. */
  receive(message: Buffer): Iterable<Buffer> {
    const { rib, listed } = this;
    const { from, to, end } = readRange(rib.table, message, PREFIX_HEAD_BYTES);
    for (let at = end; at < message.length; ) at = listed.readTagged(message, at);
    if (message[HEADER_SIZE] !== LAST) return [];
    for (let ours = from, theirs = 0; ours < to || theirs < listed.size; ) {
      const order = ours === to ? 1 : theirs === listed.size ? -1 : rib.table.prefixes.compare(ours, listed, theirs);
      if (order < 0) rib.announce(ours);
      if (order > 0) rib.withdraw(listed, theirs);
      if (order <= 0) ours++;
      if (order >= 0) theirs++;
    }
    this.listed = PrefixList.withRoom(listed.size);
    return [];
  }
}

export class FrtrReceiver extends FrtrEnd implements End {
  /** Where the latest group ended. */
  private covered = 0;

  constructor(
    private readonly rib: RibIn,
    settings: FrtrSettings,
  ) {
    super(settings);
  }

  /** Steps 2 and 3: drop the routes that cannot be the sender's, and see whether the rest make the same digest. */
  *receive(message: Buffer): Iterable<Buffer> {
    const { rib, hasher } = this;
    hasher.salt = message.readInt32BE(HEADER_SIZE + 1);
    const group = readRange(rib.table, message, DIGEST_HEAD_BYTES);
    const theirs = message.subarray(group.end);
    // No digest vouches for a route between two groups, or after the last.
    rib.drop(this.covered, group.from);
    this.covered = group.to;
    if (message[HEADER_SIZE] === LAST) rib.drop(group.to, rib.table.size);
    // §7.3.3: if a precomputed digest is the same, every route would match.
    if (this.nextGroup(group, theirs.length)?.equals(theirs)) return;

    const ours = Buffer.alloc(theirs.length);
    const matched: number[] = [];
    for (let route = group.from; route < group.to; route++) {
      const hash = hasher.hash(rib.table, route);
      if (matchesDigest(theirs, hash)) {
        addToDigest(ours, hash);
        matched.push(route);
      } else {
        rib.drop(route);
      }
    }
    if (!ours.equals(theirs)) yield* this.prefixMessages(message.subarray(DIGEST_HEAD_BYTES, group.end), matched);
  }

  private *prefixMessages(range: Buffer, matched: number[]): Iterable<Buffer> {
    const { writer } = this;
    const { prefixes } = this.rib.table;
    let next = 0;
    do {
      writer.byte(0);
      writer.append(range);
      while (next < matched.length && writer.fits(prefixes.wireBytes(matched[next]))) {
        writer.at = prefixes.writeTagged(matched[next++], writer.bytes, writer.at);
      }
      if (next === matched.length) writer.bytes[HEADER_SIZE] = LAST;
      yield writer.take(MessageType.prefix);
    } while (next < matched.length);
  }
}
