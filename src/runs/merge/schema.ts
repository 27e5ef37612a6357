/** What the schema says of how tables hang together. */
import type { Database } from '../../store/database.js';

export interface StoredTable {
  name: string;
  columns: string[];
  /** Its `id` is a number that the database gave out. */
  hasId: boolean;
  hasRowid: boolean;
  references: { column: string; parent: string }[];
}

/** Parents come before the tables that refer to them. */
export function tablesOf(db: Database): StoredTable[] {
  const listed = db.prepare<[], { name: string; wr: number }>(
    `SELECT name, wr FROM sqlite_schema JOIN pragma_table_list USING (name, type)
     WHERE type = 'table' AND schema = 'main' AND name NOT GLOB 'sqlite_*' ORDER BY sqlite_schema.rowid`,
  );
  const columnsOf = db.prepare<[string], { name: string; type: string }>('SELECT * FROM pragma_table_info(?)');
  const keysOf = db.prepare<[string], { from: string; table: string }>('SELECT * FROM pragma_foreign_key_list(?)');
  const tables = listed.all().map(({ name, wr: withoutRowid }) => {
    const columns = columnsOf.all(name);
    return {
      name,
      columns: columns.map((column) => column.name),
      hasId: columns.some((column) => column.name === 'id' && column.type === 'INTEGER'),
      hasRowid: !withoutRowid,
      references: keysOf.all(name).map(({ from, table }) => ({ column: from, parent: table })),
    };
  });
  const ordered = new Set<StoredTable>();
  const place = (table: StoredTable): void => {
    const isParent = (other: StoredTable): boolean => table.references.some(({ parent }) => parent === other.name);
    for (const parent of tables.filter((other) => other !== table && isParent(other))) place(parent);
    ordered.add(table);
  };
  tables.forEach(place);
  return [...ordered];
}

/** What a cascade would do after rows of `parent` were deleted, in one pass over each table. */
export function removeOrphans(db: Database, parent: string): void {
  for (const { name, references } of tablesOf(db)) {
    for (const { column } of references.filter((reference) => reference.parent === parent)) {
      db.exec(`DELETE FROM ${name} WHERE ${column} NOT IN (SELECT id FROM ${parent})`);
      if (name !== parent) removeOrphans(db, name);
    }
  }
}
