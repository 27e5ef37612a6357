/** Each format version is a folder of sql/migrations, whose files turn the version before it into that one. */
import { readdirSync, readFileSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';

/** "BGPT". */
export const APPLICATION_ID = 0x42475054;
const MIGRATIONS = new URL('../../sql/migrations/', import.meta.url);
const VERSION_FOLDER = /^\d{3}$/;
/** Editors and macOS leave hidden files that end as the real ones do. */
const SQL_FILE = /^[^.#].*\.sql$/;

/** The SQL files of each version, in the order to run them. Anything else in the folders is ignored. */
export function migrationsIn(root: URL): { version: number; files: URL[] }[] {
  const names = (folder: URL, pattern: RegExp, areFolders: boolean): string[] =>
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => pattern.test(entry.name) && (areFolders ? !entry.isFile() : !entry.isDirectory()))
      .map(({ name }) => name)
      .sort();
  return names(root, VERSION_FOLDER, true)
    .map((name) => {
      const folder = new URL(`${name}/`, root);
      const files = names(folder, SQL_FILE, false).map((file) => new URL(encodeURIComponent(file), folder));
      return { version: Number(name), files };
    })
    .filter(({ files }) => files.length > 0);
}

const migrations = migrationsIn(MIGRATIONS);

export const FORMAT_VERSION: number = Math.max(...migrations.map(({ version }) => version));

export const versionOf = (db: Sqlite.Database): number => db.pragma('user_version', { simple: true }) as number;

/** Brings a database to the newest format, wholly or not at all. */
export function migrate(db: Sqlite.Database): void {
  db.transaction(() => {
    const current = versionOf(db);
    for (const { files } of migrations.filter(({ version }) => version > current)) {
      for (const file of files) db.exec(readFileSync(file, 'utf8'));
    }
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${FORMAT_VERSION}`);
  }).immediate();
}
