import { counted } from '../../output/cells.js';
import { lastUpTo, RowList } from '../../sources/rpki/rows.js';
import { fieldsOf, parseLines, plainAsn, refusal } from './lines.js';
import { pack, unpack, wordsOf } from './packed.js';

/** Stored by their places. If a file gives a link several, the later of these counts. */
const ROLES = ['peer', 'customer', 'provider'] as const;
const [PEER, CUSTOMER, PROVIDER] = ROLES.keys();
/** What one AS is to another. */
export type Role = (typeof ROLES)[number];

const FORM = 'provider|customer|-1 or peer|peer|0';
/** A row is an AS, a neighbour, and what the first is to the second. Each link has a row from either end. */
const WIDTH = 3;
const [NEIGHBOUR, ROLE] = [1, 2];

/** Of the links that the sorted rows give more than one relationship. */
function warnOfConflicts(rows: Uint32Array, file: string, warn: (message: string) => void): void {
  const links = new Set<string>();
  for (let at = 0, next = WIDTH; next < rows.length; at = next, next += WIDTH) {
    const isSameLink = rows[next] === rows[at] && rows[next + NEIGHBOUR] === rows[at + NEIGHBOUR];
    if (isSameLink && rows[at] < rows[at + NEIGHBOUR] && rows[next + ROLE] !== rows[at + ROLE])
      links.add(`AS${rows[at]} and AS${rows[at + NEIGHBOUR]}`);
  }
  const [first] = links;
  if (first)
    warn(
      `${file} has conflicting lines for ${counted(links.size, 'link')}, such as between ${first}; ` +
        'every line with -1 counts, and overrules one with 0; keep one line for each link',
    );
}

/** CAIDA's AS relationships, serial 1 or 2. */
export class Relations {
  private readonly key = new Uint32Array(ROLE);
  private readonly cones = new Map<number, Set<number>>();

  private constructor(private readonly rows: Uint32Array) {}

  static parse(text: string, file: string, warn?: (message: string) => void): Relations {
    const list = new RowList(WIDTH);
    const add = (asn: number, neighbour: number, role: number): void => {
      const at = list.append();
      list.words[at] = asn;
      list.words[at + NEIGHBOUR] = neighbour;
      list.words[at + ROLE] = role;
    };
    parseLines(text, file, (line) => {
      const [first, second, kind] = fieldsOf(line);
      // A dot is more likely a spreadsheet's thousands separator than asdot, which CAIDA never writes.
      if ((kind !== '-1' && kind !== '0') || (first + second).includes('.')) throw new Error(`expected ${FORM}`);
      const [a, b] = [plainAsn(first), plainAsn(second)];
      add(a, b, kind === '0' ? PEER : PROVIDER);
      add(b, a, kind === '0' ? PEER : CUSTOMER);
    });
    if (list.count === 0) throw refusal(`${file} holds no AS relationships (${FORM})`);
    const rows = list.sorted();
    if (warn) warnOfConflicts(rows, file, warn);
    return new Relations(rows);
  }

  static fromBytes(bytes: Uint8Array, name: string): Relations {
    return new Relations(wordsOf(unpack(bytes, 1, name)[0]));
  }

  toBytes(): Uint8Array {
    return pack([this.rows]);
  }

  /** The links. */
  get count(): number {
    return Math.ceil(this.rows.length / WIDTH / 2);
  }

  /** What `a` is to `b`. */
  between(a: number, b: number): Role | undefined {
    const { rows, key } = this;
    key[0] = a;
    key[NEIGHBOUR] = b;
    const at = lastUpTo(rows, WIDTH, key, key.length);
    return at >= 0 && rows[at] === a && rows[at + NEIGHBOUR] === b ? ROLES[rows[at + ROLE]] : undefined;
  }

  /** Gives each link from both of its ends, with what the AS is to the neighbour. */
  each(take: (asn: number, neighbour: number, role: Role) => void): void {
    const { rows } = this;
    for (let at = 0; at < rows.length; at += WIDTH) {
      const isOverruled = rows[at + WIDTH] === rows[at] && rows[at + WIDTH + NEIGHBOUR] === rows[at + NEIGHBOUR];
      if (!isOverruled) take(rows[at], rows[at + NEIGHBOUR], ROLES[rows[at + ROLE]]);
    }
  }

  /** Undefined for an AS that the file lacks. */
  customerCount(asn: number): number | undefined {
    const { rows, key } = this;
    key[0] = asn;
    let count: number | undefined;
    for (let at = lastUpTo(rows, WIDTH, key, 1); at >= 0 && rows[at] === asn; at -= WIDTH)
      count = (count ?? 0) + Number(rows[at + ROLE] === PROVIDER);
    return count;
  }

  /** The AS, its customers, their customers, and so on. */
  customerCone(asn: number): Set<number> {
    const { rows, key, cones } = this;
    const known = cones.get(asn);
    if (known) return known;
    const cone = new Set([asn]);
    for (const member of cone) {
      key[0] = member;
      for (let at = lastUpTo(rows, WIDTH, key, 1); at >= 0 && rows[at] === member; at -= WIDTH)
        if (rows[at + ROLE] === PROVIDER) cone.add(rows[at + NEIGHBOUR]);
    }
    cones.set(asn, cone);
    return cone;
  }
}
