import { MP_UNREACH } from '../../../formats/bgp/attribute-types.js';
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import { forEachPrefix, type RouteSet, RouteSetBuilder, whole } from '../route-set.js';
import { isMultiprotocol } from './path-attributes.js';
import { PrefixList } from './prefix-list.js';

/** The receiver's table as the round found it, and what the round has done to it. */
export class RibIn {
  private readonly dropped: Uint8Array;
  private readonly announced = new RouteSetBuilder();

  /** Announcements that `accepts` refuses are ignored. */
  constructor(
    readonly table: RouteSet,
    private readonly accepts?: (attributes: Uint8Array) => boolean,
  ) {
    this.dropped = new Uint8Array(table.size);
  }

  drop(from: number, to = from + 1): void {
    this.dropped.fill(1, from, to);
  }

  /** Applies an UPDATE as RibOut writes it. */
  update(message: Buffer): void {
    const withdrawnEnd = HEADER_SIZE + 2 + message.readUInt16BE(HEADER_SIZE);
    const attributesEnd = withdrawnEnd + 2 + message.readUInt16BE(withdrawnEnd);
    const attributes = message.subarray(withdrawnEnd + 2, attributesEnd);
    if (withdrawnEnd > HEADER_SIZE + 2) {
      this.withdraw(false, message.subarray(HEADER_SIZE + 2, withdrawnEnd));
    } else if (attributes[1] === MP_UNREACH) {
      this.withdraw(true, attributes.subarray(7));
    } else if (isMultiprotocol(attributes)) {
      const nlriStart = 9 + attributes[7];
      const nlriEnd = 4 + attributes.readUInt16BE(2);
      const bare = Buffer.concat([attributes.subarray(0, nlriStart), attributes.subarray(nlriEnd)]);
      bare.writeUInt16BE(nlriStart - 4, 2);
      this.announce(attributes[5] === 2, attributes.subarray(nlriStart, nlriEnd), bare);
    } else {
      this.announce(false, message.subarray(attributesEnd), attributes);
    }
  }

  repaired(): RouteSet {
    const { table, dropped } = this;
    const fresh = this.announced.sorted();
    if (fresh.size === 0 && !dropped.includes(1)) return table;
    const result = new RouteSetBuilder(table.size + fresh.size);
    forEachPrefix(whole(table), whole(fresh), (i, j) => {
      if (j >= 0) result.add(fresh.prefixes, j, fresh.attributes[j]);
      else if (!dropped[i]) result.add(table.prefixes, i, table.attributes[i]);
    });
    return result.build();
  }

  private withdraw(ipv6: boolean, nlri: Uint8Array): void {
    const prefixes = new PrefixList();
    for (let at = 0; at < nlri.length; ) {
      at = prefixes.readNlri(ipv6, nlri, at);
      const route = this.table.prefixes.indexOf(prefixes, prefixes.size - 1);
      if (route >= 0) this.drop(route);
    }
  }

  private announce(ipv6: boolean, nlri: Uint8Array, attributes: Uint8Array): void {
    if (this.accepts?.(attributes) === false) return;
    for (let at = 0; at < nlri.length; ) {
      at = this.announced.prefixes.readNlri(ipv6, nlri, at);
      this.announced.attributes.push(attributes);
    }
  }
}
