/**
 * The VRPs and ASPAs of one moment, in sorted typed arrays. A set never changes.
 *
 * Its bytes are stored in databases, so a change of them needs a new version, and the old one must still be read.
 * Version 1 is 32-bit little-endian words:
 *
 * - a head: "RPKI", the version, `builtAt` or 0, and the number of rows in each of the three tables;
 * - IPv4 VRPs: address, length, AS, maximum length, parent (see `vrp-table.ts`);
 * - IPv6 VRPs: the same, with four words of address, the highest first;
 * - ASPAs: customer, provider. A customer with no provider has one row, with AS 0.
 *
 * Each table is sorted by its words, and has no row twice.
 */
import { BgptraceError } from '../../base/errors.js';
import type { Prefix } from '../../formats/bgp/address.js';
import { lastUpTo, RowList } from './rows.js';
import { appendVrp, IPV4_WIDTH, IPV6_WIDTH, type OriginState, type Vrp, VrpTable } from './vrp-table.js';

export type { OriginState, Vrp };

export const isInvalid = (state: OriginState | undefined): boolean =>
  state === 'invalid_origin' || state === 'invalid_length';

const MAGIC = Buffer.from('RPKI').readUInt32LE();
const VERSION = 1;
const HEAD_WORDS = 6;
const ASPA_WIDTH = 2;
const WIDTHS = [IPV4_WIDTH, IPV6_WIDTH, ASPA_WIDTH];

export class RpkiSet {
  private readonly key = new Uint32Array(ASPA_WIDTH);
  /** The customers that have an ASPA. */
  readonly aspaCount: number;

  /** Use `RpkiSetBuilder` or `fromBytes`. `builtAt` is when the validator made the set, in epoch seconds, if it says so. */
  constructor(
    private readonly ipv4: VrpTable,
    private readonly ipv6: VrpTable,
    private readonly aspas: Uint32Array,
    readonly builtAt: number | undefined,
  ) {
    let customers = 0;
    for (let at = 0; at < aspas.length; at += ASPA_WIDTH) if (aspas[at] !== aspas[at - ASPA_WIDTH]) customers++;
    this.aspaCount = customers;
  }

  /** The set uses these very bytes, if they start at a multiple of four. `name` stands in errors. */
  static fromBytes(bytes: Uint8Array, name = 'the stored RPKI data'): RpkiSet {
    const refusal = (cause: string) => new BgptraceError(`${name} ${cause}`, { code: 'bad_database' });
    const damaged = refusal('is damaged; attach its file again');
    const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
    const words = new Uint32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
    const [magic, version, builtAt, ...counts] = words.subarray(0, HEAD_WORDS);
    if (words.length < HEAD_WORDS || magic !== MAGIC) throw damaged;
    if (version !== VERSION) throw refusal('was written by a newer bgptrace; upgrade this one');
    let end = HEAD_WORDS;
    const [ipv4, ipv6, aspas] = counts.map((count, i) => {
      const start = end;
      end += count * WIDTHS[i];
      return words.subarray(start, end);
    });
    const tables = [new VrpTable(ipv4, IPV4_WIDTH), new VrpTable(ipv6, IPV6_WIDTH)] as const;
    if (4 * end !== bytes.length || !tables.every((table) => table.isSound())) throw damaged;
    return new RpkiSet(...tables, aspas, builtAt || undefined);
  }

  /** In a buffer of their own. A full set of 2025 has 16 MB. */
  toBytes(): Uint8Array {
    const tables = [this.ipv4.rows, this.ipv6.rows, this.aspas];
    const words = new Uint32Array(tables.reduce((size, rows) => size + rows.length, HEAD_WORDS));
    words.set([MAGIC, VERSION, this.builtAt ?? 0, ...tables.map((rows, i) => rows.length / WIDTHS[i])]);
    let at = HEAD_WORDS;
    for (const rows of tables) {
      words.set(rows, at);
      at += rows.length;
    }
    return new Uint8Array(words.buffer);
  }

  get vrpCount(): number {
    return this.ipv4.count + this.ipv6.count;
  }

  /** RFC 6811. The origin is null for a path that ends in an AS_SET, which is never valid. */
  originState(prefix: Prefix, origin: number | null): OriginState {
    return this.tableOf(prefix).state(prefix, origin);
  }

  /** The VRPs of the prefix itself and of those that hold it, the longest prefix first. */
  covering(prefix: Prefix): Iterable<Vrp> {
    return this.tableOf(prefix).covering(prefix);
  }

  /** The VRPs of the prefix itself and of those inside it, in order. */
  within(prefix: Prefix): Iterable<Vrp> {
    return this.tableOf(prefix).within(prefix);
  }

  /** Whether the customer's ASPA names this provider. Undefined if it has no ASPA. */
  hasProvider(customer: number, provider: number): boolean | undefined {
    const { aspas, key } = this;
    key[0] = customer;
    key[1] = provider;
    const at = lastUpTo(aspas, ASPA_WIDTH, key, ASPA_WIDTH);
    if (aspas[at] === customer) return provider !== 0 && aspas[at + 1] === provider;
    return aspas[at + ASPA_WIDTH] === customer ? false : undefined;
  }

  private tableOf(prefix: Prefix): VrpTable {
    return prefix.address.length === 4 ? this.ipv4 : this.ipv6;
  }
}

export type Aspa = [customer: number, providers: readonly number[]];

/** Several ASPAs of one customer count as one, with all their providers. */
export function aspaRows(aspas: Iterable<Aspa>): Uint32Array {
  const list = new RowList(ASPA_WIDTH);
  for (const [customer, providers] of aspas) {
    for (const provider of providers.length > 0 ? providers : [0]) {
      const at = list.append();
      list.words.set([customer, provider], at);
    }
  }
  return list.sorted();
}

/** Takes VRPs and ASPAs in any order. */
export class RpkiSetBuilder {
  private readonly ipv4 = new RowList(IPV4_WIDTH);
  private readonly ipv6 = new RowList(IPV6_WIDTH);
  private readonly aspas: Aspa[] = [];

  addVrp(prefix: Prefix, maxLength: number, asn: number): void {
    appendVrp(prefix.address.length === 4 ? this.ipv4 : this.ipv6, prefix, maxLength, asn);
  }

  addAspa(customer: number, providers: readonly number[]): void {
    this.aspas.push([customer, providers]);
  }

  build(builtAt?: number): RpkiSet {
    const [ipv4, ipv6] = [this.ipv4, this.ipv6].map((list) => VrpTable.linked(list.sorted(), list.width));
    return new RpkiSet(ipv4, ipv6, aspaRows(this.aspas), builtAt);
  }
}
