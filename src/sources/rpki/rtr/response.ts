/** The records of one answer of a cache. They count only when all of them have come. */
import { formatPrefix } from '../../../formats/bgp/address.js';
import { RowList } from '../rows.js';
import { type Aspa, aspaRows, RpkiSet } from '../set.js';
import { appendChange, IPV4_WIDTH, IPV6_WIDTH, VrpTable } from '../vrp-table.js';
import { BAD_PROVIDERS, corrupt, FIELD, HEADER_BYTES, RtrError, UNKNOWN_WITHDRAWAL } from './pdu.js';

/** As many as a file may have lines. Each provider of an ASPA counts as one. */
const MOST_RECORDS = 4_000_000;
const ANNOUNCES = 1;

/** Where the fields of a prefix's message are. The AS follows the address. */
const FLAGS = 8;
const PREFIX_LENGTH = 9;
const MAX_LENGTH = 10;
const ADDRESS = 12;
/** Drafts up to 8210bis-10 have these fields between the header and the customer of an ASPA. */
const OLD_FAMILY = 9;
const OLD_COUNT = 10;
const OLD_CUSTOMER = 12;

/** All that a cache has told us. ASPAs are by their customer and, in the old layout, their family. */
export interface Records {
  ipv4: VrpTable;
  ipv6: VrpTable;
  aspas: ReadonlyMap<string, Aspa>;
  set: RpkiSet;
}

const tooMany = (): RtrError => corrupt(`over ${MOST_RECORDS.toLocaleString('en')} records, which is the limit`);
const unknown = (what: string): RtrError =>
  new RtrError(`withdrew ${what} that it had not announced`, UNKNOWN_WITHDRAWAL);

function hasHostBits(address: Uint8Array, length: number): boolean {
  for (let i = length >> 3; i < address.length; i++)
    if (address[i] & (0xff >> Math.max(0, length - 8 * i))) return true;
  return false;
}

export class Response {
  private readonly ipv4 = new RowList(IPV4_WIDTH);
  private readonly ipv6 = new RowList(IPV6_WIDTH);
  private readonly aspas: Map<string, Aspa>;
  private count = 0;

  /** Without `before`, the answer is a full set. */
  constructor(private readonly before: Records | undefined) {
    this.aspas = new Map(before?.aspas);
  }

  addPrefix(pdu: Buffer): void {
    const prefix = { address: pdu.subarray(ADDRESS, -4), length: pdu[PREFIX_LENGTH] };
    const { address, length } = prefix;
    const maxLength = pdu[MAX_LENGTH];
    if (length > maxLength || maxLength > 8 * address.length || hasHostBits(address, length))
      throw corrupt(`the impossible VRP ${formatPrefix(prefix)} with maximum length ${maxLength}`);
    const list = address.length === 4 ? this.ipv4 : this.ipv6;
    appendChange(list, prefix, maxLength, pdu.readUInt32BE(pdu.length - 4), (pdu[FLAGS] & ANNOUNCES) !== 0);
    this.tally(1);
  }

  /**
   * Version 2 has had two layouts. In the newer, the flags are in the header, and a withdrawal ends after the customer.
   * In the older, which StayRTR 0.5 sends, the header has zeros there and every message is longer than that.
   */
  addAspa(pdu: Buffer): void {
    const isOld = pdu[FIELD] === 0 && pdu.length > HEADER_BYTES + 4;
    if (pdu.length % 4 !== 0) throw corrupt(`an ASPA of ${pdu.length} bytes`);
    const numbers: number[] = [];
    for (let at = isOld ? OLD_CUSTOMER : HEADER_BYTES; at < pdu.length; at += 4) numbers.push(pdu.readUInt32BE(at));
    const [customer, ...providers] = numbers;
    const announces = (pdu[isOld ? FLAGS : FIELD] & ANNOUNCES) !== 0;
    const isSound = isOld ? pdu.readUInt16BE(OLD_COUNT) === providers.length : announces === providers.length > 0;
    if (!isSound) throw new RtrError('sent an ASPA with a wrong list of providers', BAD_PROVIDERS);
    const key = isOld ? `${customer} ${pdu[OLD_FAMILY]}` : `${customer}`;
    if (announces) this.aspas.set(key, [customer, providers]);
    else this.withdrawAspa(key, [customer, providers]);
    this.tally(numbers.length);
  }

  /** The very same records as before, if the answer was empty. */
  finish(): Records {
    const { before, aspas } = this;
    if (before && this.count === 0) return before;
    const changed = (table: VrpTable | undefined, changes: RowList): VrpTable => {
      const next = (table ?? new VrpTable(new Uint32Array(), changes.width)).changedBy(changes);
      if (!next) throw unknown('a VRP');
      return next;
    };
    const [ipv4, ipv6] = [changed(before?.ipv4, this.ipv4), changed(before?.ipv6, this.ipv6)];
    const providers = [...aspas.values()].reduce((sum, [, { length }]) => sum + 1 + length, 0);
    if (ipv4.count + ipv6.count + providers > MOST_RECORDS) throw tooMany();
    return { ipv4, ipv6, aspas, set: new RpkiSet(ipv4, ipv6, aspaRows(aspas.values()), undefined) };
  }

  /** StayRTR 0.5 changes an ASPA by announcing the new one, and then withdrawing the old one with its providers. */
  private withdrawAspa(key: string, [customer, providers]: Aspa): void {
    const held = this.aspas.get(key);
    if (!held) throw unknown(`an ASPA of AS${customer}`);
    const isReplaced = held !== this.before?.aspas.get(key) && providers.length > 0 && `${providers}` !== `${held[1]}`;
    if (!isReplaced) this.aspas.delete(key);
  }

  private tally(records: number): void {
    this.count += records;
    if (this.count > MOST_RECORDS) throw tooMany();
  }
}
