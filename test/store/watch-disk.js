/**
 * Loaded with --import into a run of the command and its threads. It logs each sync, and before it the files that the
 * database names at that moment. With IMAGES set, it also copies the database's folder as a kill would leave it.
 */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';

const { DB, LOG, IMAGES } = process.env;
/** Long enough for a commit that does not wait for a sync to get ahead of it. */
const SLOW_DISK_MS = IMAGES ? 0 : 200;
const { openSync, fsyncSync, rmSync } = fs;
const { open } = fs.promises;
const paths = new Map();
let images = 0;

const log = (event) => fs.appendFileSync(LOG, `${JSON.stringify(event)}\n`);

function look() {
  if (IMAGES) return execFileSync('cp', ['-R', dirname(DB), join(IMAGES, `${images++}`)]);
  const db = new Sqlite(DB, { readonly: true });
  const [heads, segments] = ['checkpoint FROM collectors WHERE checkpoint NOT NULL', 'file FROM history_segments'].map(
    (what) => db.prepare(`SELECT ${what}`).pluck().all(),
  );
  db.close();
  const isOfHead = (file) => heads.some((head) => head.split('.')[0] === file.split('.')[0]);
  const parts = heads.length > 0 ? fs.readdirSync(`${DB}.checkpoint`).filter(isOfHead) : [];
  const within = (folder, files) => files.map((file) => join(`${DB}.${folder}`, file));
  log({ named: [...within('checkpoint', [...heads, ...parts]), ...within('history', segments)] });
}

function sync(path, descriptor) {
  look();
  const entries = fs.fstatSync(descriptor).isDirectory() ? fs.readdirSync(path).map((name) => join(path, name)) : [];
  fsyncSync(descriptor);
  log({ synced: path, entries });
}

fs.openSync = (path, ...rest) => {
  const descriptor = openSync(path, ...rest);
  paths.set(descriptor, path);
  return descriptor;
};
fs.fsyncSync = (descriptor) => sync(paths.get(descriptor), descriptor);
fs.rmSync = (...args) => {
  if (fs.existsSync(args[0]) && String(args[0]).startsWith(DB)) look();
  rmSync(...args);
};
fs.promises.open = async (path, ...rest) => {
  const file = await open(path, ...rest);
  return Object.assign(file, { sync: () => sleep(SLOW_DISK_MS).then(() => sync(path, file.fd)) });
};
syncBuiltinESMExports();
