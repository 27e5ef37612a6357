import { parsePrefix } from '../../formats/bgp/address.js';
import { PrefixIndex } from '../../formats/bgp/prefix-index.js';
import type { Database } from '../../store/sqlite.js';

export type Ownership = readonly [prefix: string, asn: number];

/** Who may originate a prefix and all inside it, by the word of its operator. */
export class Owners {
  private rows: Ownership[] = [];
  private index: PrefixIndex<Ownership> | undefined;
  private isStored = true;

  static storedIn(db: Database): Owners {
    const owners = new Owners();
    owners.rows = db.prepare<[], Ownership>('SELECT prefix, asn FROM listed_owners').raw().all();
    return owners;
  }

  has(prefix: string, asn: number): boolean {
    return this.around(prefix).some(([, owner]) => owner === asn);
  }

  /** The rows of the listed prefixes that hold this one, the longest first. */
  around(prefix: string): Ownership[] {
    if (this.rows.length === 0) return [];
    if (!this.index) {
      this.index = new PrefixIndex();
      for (const row of this.rows) this.index.add(parsePrefix(row[0]), row);
    }
    const lengthOf = ([listed]: Ownership): number => Number(listed.split('/')[1]);
    return this.index.holding(parsePrefix(prefix)).toSorted((a, b) => lengthOf(b) - lengthOf(a));
  }

  replace(rows: Ownership[]): void {
    this.rows = rows;
    this.index = undefined;
    this.isStored = false;
  }

  /** They take the place of those that the database has. */
  store(db: Database): void {
    if (this.isStored) return;
    const insert = db.exec('DELETE FROM listed_owners').prepare('INSERT OR IGNORE INTO listed_owners VALUES (?, ?)');
    for (const row of this.rows) insert.run(row);
    this.isStored = true;
  }
}
