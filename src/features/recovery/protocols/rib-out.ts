import { MP_UNREACH } from '../../../formats/bgp/attribute-types.js';
import { oncePerArray, type RouteSet } from '../route-set.js';
import { EMPTY_UPDATE_BYTES, MessageType, MessageWriter } from './messages.js';
import { contentKey, isMultiprotocol, MP_FLAGS } from './path-attributes.js';
import { PrefixList } from './prefix-list.js';

const IPV6_UNREACH = Uint8Array.of(MP_FLAGS, MP_UNREACH, 0, 3, 0, 2, 1);

/** Numbers the distinct attributes from 0, in the order first met. */
export function attributeNumbering(): (attributes: Uint8Array) => number {
  const numbers = new Map<string, number>();
  return oncePerArray((attributes) => {
    const key = contentKey(attributes);
    const number = numbers.get(key) ?? numbers.size;
    numbers.set(key, number);
    return number;
  });
}

/** The sender's table, and the UPDATEs that it has found it owes. They wait for the round's end, to be packed. */
export class RibOut {
  private readonly announced: number[] = [];
  private readonly withdrawn = new PrefixList();
  private readonly writer = new MessageWriter();

  constructor(readonly table: RouteSet) {}

  announce(route: number): void {
    this.announced.push(route);
  }

  withdraw(prefixes: PrefixList, i: number): void {
    this.withdrawn.copy(prefixes, i);
  }

  *updates(): Iterable<Buffer> {
    const { table, withdrawn } = this;
    const all = Array.from({ length: withdrawn.size }, (_, i) => i);
    yield* this.ipv4Withdrawals(all.filter((i) => !withdrawn.isIpv6(i)));
    const ipv6 = all.filter((i) => withdrawn.isIpv6(i));
    yield* this.pack(IPV6_UNREACH, true, withdrawn, ipv6);

    const numberOf = attributeNumbering();
    const groups: number[][] = [];
    for (const route of Uint32Array.from(this.announced).sort()) {
      const number = numberOf(table.attributes[route]);
      if (number === groups.length) groups.push([]);
      groups[number].push(route);
    }
    for (const routes of groups) {
      const attributes = table.attributes[routes[0]];
      yield* this.pack(attributes, isMultiprotocol(attributes), table.prefixes, routes);
    }
  }

  private *ipv4Withdrawals(members: number[]): Iterable<Buffer> {
    const { writer } = this;
    for (let next = 0; next < members.length; ) {
      const lengthAt = writer.at;
      writer.short(0);
      next = this.fill(this.withdrawn, members, next, 2);
      writer.bytes.writeUInt16BE(writer.at - lengthAt - 2, lengthAt);
      writer.short(0);
      yield writer.take(MessageType.update);
    }
  }

  /** The prefixes go after the attributes, or with `inside` at the end of the first attribute. */
  private *pack(attributes: Uint8Array, inside: boolean, prefixes: PrefixList, members: number[]): Iterable<Buffer> {
    const { writer } = this;
    const split = inside ? 4 + attributes[2] * 256 + attributes[3] : attributes.length;
    for (let next = 0; next < members.length; ) {
      writer.word(attributes.length);
      writer.append(attributes.subarray(0, split));
      next = this.fill(prefixes, members, next, attributes.length - split);
      if (inside) {
        writer.bytes.writeUInt16BE(writer.at - EMPTY_UPDATE_BYTES - 4, EMPTY_UPDATE_BYTES + 2);
        writer.append(attributes.subarray(split));
        writer.bytes.writeUInt16BE(writer.at - EMPTY_UPDATE_BYTES, EMPTY_UPDATE_BYTES - 2);
      }
      yield writer.take(MessageType.update);
    }
  }

  /** Writes members from `first` on while they leave `reserved` bytes free, and returns the first one left over. */
  private fill(prefixes: PrefixList, members: number[], first: number, reserved: number): number {
    const { writer } = this;
    let next = first;
    while (next < members.length && writer.fits(prefixes.wireBytes(members[next]) + reserved)) {
      writer.at = prefixes.writeNlri(members[next++], writer.bytes, writer.at);
    }
    return next;
  }
}
