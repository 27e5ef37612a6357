/** What the names of a collector's files tell: when each was begun, and which are no longer written to. */
import { readdirSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { DAY } from '../../base/time.js';

const UNFINISHED = /\.(tmp|temp|part|partial|crdownload)$|~$/i;
const RIB_NAME = /rib|bview|table/i;
const COMPRESSED = /\.(gz|bz2|xz|zst)$/i;
/** A date, and any hour, minute and second that follow it. */
const DATE = /(?<!\d)(199\d|20\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?(0[1-9]|[12]\d|3[01])((?:[-_.:T ]?\d\d){0,3})/;
/** Seconds or milliseconds, from 2001 to 2065. */
const EPOCH = /(?<!\d)([12]\d{9})(?:\d{3})?(?!\d)/;

/** Names that are further apart than this, and than so many of their usual steps, leap. */
const LEAP = 2 * DAY;
const LEAP_STEPS = 10;
/** A clock that is wrong for a moment names one file or two, so it takes this many to show that a leap is real. */
export const FILES_TO_BELIEVE = 3;

export interface DatedFile {
  path: string;
  /** Epoch seconds, if the name is in UTC. */
  time: number;
  /** Sorts as the time does, even if what follows the date is only a serial number. */
  stamp: string;
  /** The name without its time and its compression. The files that one program writes in turn share it. */
  series: string;
}

/** Undefined if the name holds no time. */
export function dated(path: string): DatedFile | undefined {
  const name = basename(path).replace(COMPRESSED, '');
  const date = DATE.exec(name);
  if (date) {
    const [text, year, month, day, rest] = date;
    const [hour, minute, second] = [...(rest.match(/\d\d/g) ?? []), '00', '00', '00'];
    const time = Date.UTC(+year, +month - 1, +day, +hour, +minute, +second) / 1000;
    return { path, time, stamp: year + month + day + hour + minute + second, series: name.replace(text, '*') };
  }
  const epoch = EPOCH.exec(name);
  if (!epoch) return undefined;
  const time = Number(epoch[1]);
  const stamp = new Date(time * 1000).toISOString().slice(0, 19).replace(/\D/g, '');
  return { path, time, stamp, series: name.replace(epoch[0], '*') };
}

/** The files under a folder, but for hidden and temporary ones. The dated ones are oldest first. */
export function listFolder(folder: string): { files: DatedFile[]; undated: string[] } {
  const isHidden = (path: string): boolean =>
    relative(folder, path)
      .split(sep)
      .some((part) => part.startsWith('.'));
  let paths: string[];
  try {
    paths = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => (entry.isFile() || entry.isSymbolicLink()) && !UNFINISHED.test(entry.name))
      .map((entry) => join(entry.parentPath, entry.name))
      .filter((path) => !isHidden(path));
  } catch (error) {
    throw new BgptraceError(`cannot list ${folder}: ${messageOf(error)}`, { code: 'unreadable_input' });
  }
  const files: DatedFile[] = [];
  const undated: string[] = [];
  for (const path of paths) {
    const file = dated(path);
    if (file) files.push(file);
    else undated.push(path);
  }
  return { files: files.sort((a, b) => Number(a.stamp) - Number(b.stamp)), undated };
}

export interface Rotation {
  /** Each with the time in the name of the file that took its place. */
  complete: (DatedFile & { until: number })[];
  /** Those whose names leap ahead, and are not believed yet. */
  doubted: DatedFile[];
}

/**
 * Sorts out a collector's files, which come oldest first. One is complete when a later file exists. A RIB dump is
 * written while the update file before it is still open, so it is no such later file.
 */
export function rotationOf(files: DatedFile[], now: number): Rotation {
  const updates = files.filter(({ path }) => !RIB_NAME.test(basename(path)));
  const turns = (updates.length > 0 ? updates : files).filter(({ stamp }, i, all) => stamp !== all[i - 1]?.stamp);
  const believed = turns.slice(0, firstDoubted(turns, now));
  const complete: Rotation['complete'] = [];
  let next = 0;
  for (const file of files) {
    while (next < believed.length && believed[next].stamp <= file.stamp) next++;
    if (next < believed.length) complete.push({ ...file, until: believed[next].time });
  }
  return { complete, doubted: turns.slice(believed.length) };
}

/** The folder may hold an old trace, so the present only rules out; it takes more files to confirm. */
function firstDoubted(turns: DatedFile[], now: number): number {
  const steps = turns.slice(1).map(({ time }, i) => time - turns[i].time);
  // With a single step, nothing shows what is usual.
  const usual = steps.length < 2 ? 0 : steps.toSorted((a, b) => a - b)[(steps.length - 1) >> 1];
  const isDoubted = ({ time }: DatedFile, i: number): boolean =>
    steps[i - 1] > Math.max(LEAP, LEAP_STEPS * usual) && (turns.length - i < FILES_TO_BELIEVE || time > now + LEAP);
  const first = turns.findIndex(isDoubted);
  return first < 0 ? turns.length : first;
}
