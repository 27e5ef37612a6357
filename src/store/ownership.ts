/** Whether the files beside a database are its own, and what to tell the user if they are not. */
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { BgptraceError } from '../base/errors.js';
import { companionPath, FOLDERS, type Folder, LOGS, placesOf, realFile } from './companions.js';
import { hasBytes, namesIn } from './disk.js';
import { markedAs, unclaimedIn } from './marks.js';
import { readSettings } from './settings.js';
import type { Database } from './sqlite.js';

/** What each folder holds, and where the database names it. */
const CONTENTS: Record<Folder, { isData: RegExp; names: string }> = {
  checkpoint: { isData: /\.(state|part)$/, names: 'SELECT checkpoint FROM collectors WHERE checkpoint NOT NULL' },
  history: { isData: /\.segment$/, names: 'SELECT file FROM history_segments ORDER BY id' },
};

export interface Identity {
  id: string;
  mark: string;
  isUpgraded: number;
}

/** Undefined for a database that is read in an earlier format. */
export const identityOf = (db: Database): Identity | undefined =>
  db.prepare<[], Identity>('SELECT id, mark, is_upgraded AS isUpgraded FROM identity').get();

export const namedFiles = (db: Database, folder: Folder): string[] =>
  db
    .prepare<[], string>(CONTENTS[folder].names)
    .pluck()
    .all()
    .map((file) => basename(file));

export const dataIn = (path: string, folder: Folder): string[] =>
  namesIn(path).filter((name) => CONTENTS[folder].isData.test(name));

/** The files of one checkpoint have the same name up to the first dot, and the database names one of them. */
export function namedTest(named: string[]): (file: string) => boolean {
  const stemOf = (name: string): string => name.split('.')[0];
  const stems = new Set(named.map(stemOf));
  return (file) => stems.has(stemOf(file));
}

/** The files that the database names, and that are neither in its folder nor beside a link to it. */
export function missingFiles(db: Database, folder: Folder): string[] {
  const found = new Set(placesOf(db.name, folder).flatMap(namesIn));
  return namedFiles(db, folder).filter((file) => !found.has(file));
}

/** It names files in the folder, and not one of them is there. */
export function lacksFolder(db: Database, folder: Folder): boolean {
  const places = placesOf(db.name, folder);
  const named = namedFiles(db, folder);
  return named.length > 0 && !named.some((file) => places.some((place) => existsSync(join(place, file))));
}

/** The files in a folder that the database does not name, and that are not yet listed as unclaimed. */
export function strangersIn(db: Database, folder: Folder): string[] {
  const path = companionPath(db.name, folder);
  const [isNamed, unclaimed] = [namedTest(namedFiles(db, folder)), unclaimedIn(path)];
  return dataIn(path, folder).filter((file) => !isNamed(file) && !unclaimed.has(file));
}

/** Later commits keep most segments, but no checkpoint. So only all of its checkpoints show that nothing came later. */
function isProvenByNames(db: Database, folder: Folder): boolean {
  const path = companionPath(db.name, folder);
  const hasSome = namedFiles(db, folder).some((file) => existsSync(join(path, file)));
  return hasSome && (folder === 'history' || missingFiles(db, folder).length === 0);
}

function mayUse(db: Database, folder: Folder): boolean {
  const { mark, isUpgraded } = identityOf(db) as Identity;
  const marked = markedAs(companionPath(db.name, folder), mark);
  if (marked === 'own' || strangersIn(db, folder).length === 0) return true;
  if (marked === 'other') return false;
  if (namedFiles(db, folder).length > 0) return isProvenByNames(db, folder);
  // An earlier release may have been killed before the first commit that would have named a file here.
  const isUnstarted = db.prepare('SELECT 1 FROM inputs').get() === undefined;
  return marked === 'several' || (isUpgraded === 1 && (isUnstarted || FOLDERS.some((one) => isProvenByNames(db, one))));
}

const inWords = (items: string[]): string => items.join(', ').replace(/, (?!.*, )/, ' and ');

/** The other name in the database's own folder under which its files lie. */
function formerName(db: Database, folder: Folder): string | undefined {
  const file = realFile(db.name);
  const named = namedFiles(db, folder);
  const holdsThem = (name: string): boolean => {
    const isThere = (one: string): boolean => existsSync(join(`${name}.${folder}`, one));
    // Without its log, the database is at an earlier commit, and some files of that time are gone.
    return !existsSync(name) && hasBytes(`${name}-wal`) ? named.some(isThere) : named.every(isThere);
  };
  const others = namesIn(dirname(file))
    .filter((name) => name.endsWith(`.${folder}`) && name !== `${basename(file)}.${folder}`)
    .map((name) => join(dirname(file), basename(name, `.${folder}`)))
    .filter(holdsThem);
  return others.find((name) => !existsSync(name)) ?? others.at(0);
}

/** How a database that was renamed or copied without its companions gets them back, if they can be found. */
export function howToReunite(db: Database): string | undefined {
  const lacked = FOLDERS.filter((folder) => lacksFolder(db, folder));
  const former = lacked.map((folder) => formerName(db, folder)).find((name) => name !== undefined);
  if (former === undefined) return undefined;
  const file = realFile(db.name);
  // Another database has that name, and may need them too.
  const isCopy = existsSync(former);
  const endings = isCopy
    ? lacked.filter((folder) => formerName(db, folder) === former).map((folder) => `.${folder}`)
    : endingsWithData(former);
  const inTheWay = endings.map((end) => file + end).filter((path) => existsSync(path) && hasBytes(path));
  const steps = endings.map((end) => `${former}${end} to ${file}${end}`);
  const first = inTheWay.length > 0 ? `move ${inWords(inTheWay)} away, then ` : '';
  return `${first}${isCopy ? 'copy' : 'rename'} ${inWords(steps)}`;
}

/** A killed database that was renamed without its log has fallen behind its folders. */
function howToRegainLog(db: Database): string | undefined {
  const file = realFile(db.name);
  const log = namesIn(dirname(file))
    .map((name) => join(dirname(file), name))
    .find((path) => /(?<!\.monitor)-wal$/.test(path) && hasBytes(path) && !existsSync(path.replace(/-wal$/, '')));
  return log && `if ${log} is its log from before it was renamed, rename ${log} to ${file}-wal`;
}

export const foldersOf = (db: Database): Folder[] =>
  FOLDERS.filter((folder) => folder !== 'history' || readSettings(db).history !== false);

/** Refuses a writer that would take over the folder of another database, or would start anew one that is nearby. */
export function checkFolders(db: Database, folders = foldersOf(db)): void {
  const foreign = folders.filter((folder) => !mayUse(db, folder)).map((folder) => companionPath(db.name, folder));
  const advice = howToReunite(db) ?? (foreign.length > 0 ? howToRegainLog(db) : undefined);
  if (foreign.length === 0 && advice === undefined) return;
  const cause =
    foreign.length > 0
      ? `${inWords(foreign)} must be from another database, or from a later state of ${db.name}, and nothing was changed`
      : `${db.name} is not beside its files, and nothing was changed`;
  const otherwise =
    'rename each to go with its own database, and put those of this one in their place, or name another --db';
  throw new BgptraceError(`${cause}; ${advice ?? otherwise}`, { code: 'bad_database' });
}

/** The companions under a name that hold anything, by what they add to it. */
function endingsWithData(file: string): string[] {
  return [
    ...FOLDERS.filter((folder) => dataIn(`${file}.${folder}`, folder).length > 0).map((folder) => `.${folder}`),
    ...['.monitor', ...LOGS.map((log) => `.monitor${log}`), ...LOGS].filter((end) => hasBytes(file + end)),
  ];
}

/** What a database that once had this name has left there. A new one must not take it over. */
export function leftoversAt(database: string): string[] {
  const file = realFile(database);
  // A run that was killed while it made the database leaves an empty file and a journal.
  const endings = endingsWithData(file).filter((end) => end !== '-journal' || !existsSync(file));
  return endings.map((end) => file + end);
}

export function refuseLeftovers(database: string): void {
  const left = leftoversAt(database);
  // Another run may have made the database just now.
  if (left.length === 0 || hasBytes(database)) return;
  throw new BgptraceError(
    `there is no database at ${database}, but an earlier one has left ${inWords(left)}, and nothing was changed; ` +
      `if you renamed it, rename each in the same way, as in NEW.db${left[0].slice(realFile(database).length)}; ` +
      'if you deleted it, delete each; or name another --db',
    { code: 'bad_database' },
  );
}

/** SQLite would apply the log of another file to this one, or would delete it. */
export const strayLog = (file: string): BgptraceError =>
  new BgptraceError(
    `${file}-wal is the log of an earlier file of that name, and nothing was changed; ` +
      'if you renamed that file, rename its log in the same way; if you deleted or replaced it, delete the log',
    { code: 'bad_database' },
  );
