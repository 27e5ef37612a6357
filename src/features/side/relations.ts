import { fieldsOf, parseLines, plainAsn, refusal } from './lines.js';

/** What one AS is to another. */
export type Role = 'provider' | 'customer' | 'peer';

const FORM = 'provider|customer|-1 or peer|peer|0';

/** CAIDA's AS relationships, serial 1 or 2. */
export class Relations {
  private readonly customers = new Map<number, Set<number>>();
  private readonly peers = new Map<number, Set<number>>();
  private readonly cones = new Map<number, Set<number>>();

  constructor(text: string, file: string) {
    parseLines(text, file, (line) => {
      const [first, second, kind] = fieldsOf(line);
      // A dot is more likely a spreadsheet's thousands separator than asdot, which CAIDA never writes.
      if ((kind !== '-1' && kind !== '0') || (first + second).includes('.')) throw new Error(`expected ${FORM}`);
      const [a, b] = [plainAsn(first), plainAsn(second)];
      const links = kind === '0' ? this.peers : this.customers;
      links.set(a, (links.get(a) ?? new Set<number>()).add(b));
    });
    if (this.customers.size + this.peers.size === 0) throw refusal(`${file} holds no AS relationships (${FORM})`);
  }

  /** What `a` is to `b`. */
  between(a: number, b: number): Role | undefined {
    if (this.customers.get(a)?.has(b)) return 'provider';
    if (this.customers.get(b)?.has(a)) return 'customer';
    return this.peers.get(a)?.has(b) || this.peers.get(b)?.has(a) ? 'peer' : undefined;
  }

  /** The AS, its customers, their customers, and so on. */
  customerCone(asn: number): Set<number> {
    let cone = this.cones.get(asn);
    if (cone === undefined) {
      cone = new Set([asn]);
      for (const member of cone) for (const customer of this.customers.get(member) ?? []) cone.add(customer);
      this.cones.set(asn, cone);
    }
    return cone;
  }
}
