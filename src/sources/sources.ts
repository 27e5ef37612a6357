import { existsSync, readdirSync, readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { BgptraceError, messageOf } from '../base/errors.js';
import type { Fault } from './chunk.js';

export const STDIN = '-';
export const DEFAULT_COLLECTOR = 'local';

/** Something to read, and whose it is. */
export interface Source {
  /** The path or URL as the user knows it. */
  name: string;
  collector: string;
  /** In bytes, where known beforehand. */
  size: number | undefined;
  /** A pipe, which can be read only once. */
  once: boolean;
  /** The user did not name it: it lies in a folder or a bundle, and so need not be a trace. */
  isFound?: boolean;
  /** Set if its stored bytes are known not to be whole. */
  fault?: Fault;
  /** Where its bytes are, once they are there; undefined if it turns out not to exist. */
  path(): Promise<string | undefined>;
  /** For a file in a folder, which others may tidy while we read: whether it is no longer there. */
  isGone?(): boolean;
  /** Its bytes, if they come from no file of their own. */
  generate?(): AsyncGenerator<Buffer>;
  /** For a download that turns out to be damaged: has the next run fetch it again. */
  distrust?(): Promise<void>;
}

/** What to say of a source that turns out not to exist. */
export const absenceOf = ({ name, isFound }: Source): string =>
  `${name} ${isFound ? 'was removed during the run' : 'is not on the server'}`;

/** What names an archive's file rather than its collector ends a RouteViews name. */
const COLLECTOR =
  /(?<![a-z])(rrc\d\d(?!\d)|route-views\d*(?:\.(?!updates|rib|bview|routeviews|mrt|gz|bz2|xz|zst|zip|tar|tgz|txt|json)[a-z][a-z0-9]*)?)/g;
/** RouteViews keeps each collector in COLLECTOR/bgpdata, and names the newer ones after their exchange and city. */
const BEFORE_BGPDATA = /(?<=[/\\])[a-z][a-z\d-]*\.[a-z][a-z\d-]*(?=[/\\]bgpdata[/\\])/;
/** Any other folder is a collector only if the archive's months follow. */
const BEFORE_MONTHS = /(?<=[/\\])[a-z][a-z\d-]*(?=[/\\]bgpdata[/\\]\d{4}\.\d\d[/\\](updates|ribs)[/\\])/;
const ROUTE_VIEWS_ROOT = /routeviews\.org[/\\]bgpdata[/\\]/;

/** The collector that a path or URL shows, the one nearest its end. */
export function collectorIn(path: string): string | undefined {
  const text = path.toLowerCase().replace(ROUTE_VIEWS_ROOT, '/route-views2/bgpdata/');
  const named = [...text.matchAll(COLLECTOR)].at(-1);
  const folder = BEFORE_BGPDATA.exec(text) ?? BEFORE_MONTHS.exec(text);
  const isHost = folder && text.slice(0, folder.index).endsWith('://');
  return folder && !isHost && !(named && named.index >= folder.index) ? folder[0] : named?.[0];
}

const LINK_LOOP = 'its links form a loop; mend or remove them';

export function explainFileError(name: string, error: unknown): BgptraceError {
  const causes: Record<string, string> = {
    ENOENT: 'no such file or folder; check the path',
    ELOOP: LINK_LOOP,
    EACCES: 'permission denied; make it readable',
    EMFILE: 'too many files are open; raise the limit with `ulimit -n`',
  };
  const cause = causes[codeOf(error)] ?? messageOf(error);
  return new BgptraceError(`${name}: ${cause}`, { code: 'unreadable_input' });
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
const leadsNowhere = (error: unknown): boolean => ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error));

/** A folder or a bundle lists a name with nothing behind it. Whatever the name, it may have stood for traces. */
export class MissingFile extends BgptraceError {
  constructor(name: string, why: string) {
    super(`${name}: ${why}`, { code: 'bad_input' });
  }
}

/** As `explainFileError`, for a file that was found in a folder. */
export function explainFoundFile(path: string, error: unknown): BgptraceError {
  if (!leadsNowhere(error)) return explainFileError(path, error);
  if (codeOf(error) === 'ELOOP') return new MissingFile(path, LINK_LOOP);
  try {
    return new MissingFile(path, `it is a link to ${readlinkSync(path)}, which does not exist; mend or remove it`);
  } catch {
    // Node gives such a name with replacement characters, and then cannot find it.
    const isMisspelt = basename(path).includes('\ufffd');
    return new MissingFile(path, isMisspelt ? 'its name is not UTF-8; rename it' : 'it was removed during the run');
  }
}

/** Tells by its name what in a folder is not worth a look, or a word. */
export type Ignored = (name: string) => boolean;

interface Listed {
  path: string;
  /** Undefined for a pipe that the user named. */
  size: number | undefined;
  /** Why it cannot be read, if the listing shows that. */
  refusal?: BgptraceError;
}

function filesIn(path: string, isIgnored: Ignored, visited: Set<string>): Listed[] {
  let names: string[];
  try {
    const stats = statSync(path);
    if (stats.isFile()) return [{ path, size: stats.size }];
    if (!stats.isDirectory()) {
      // It might never answer.
      const message = `${path}: a pipe, socket or device in a folder is not opened; to read a pipe, name it as an input`;
      return [{ path, size: 0, refusal: new BgptraceError(message, { code: 'bad_input' }) }];
    }
    const real = realpathSync(path);
    if (visited.has(real)) return [];
    visited.add(real);
    names = readdirSync(path).filter((name) => !isIgnored(name));
  } catch (error) {
    if (!leadsNowhere(error)) throw explainFileError(path, error);
    return [{ path, size: 0, refusal: explainFoundFile(path, error) }];
  }
  return names.sort().flatMap((name) => filesIn(join(path, name), isIgnored, visited));
}

/** A file, every file below a folder, or standard input. */
export function localSources(input: string, collector: string | undefined, isIgnored: Ignored): Source[] {
  if (input === STDIN) {
    const path = async (): Promise<string> => STDIN;
    return [{ name: 'stdin', collector: collector ?? DEFAULT_COLLECTOR, size: undefined, once: true, path }];
  }
  let named: Stats;
  try {
    named = statSync(input);
  } catch (error) {
    throw explainFileError(input, error);
  }
  const isFound = named.isDirectory();
  const files: Listed[] = isFound
    ? filesIn(input, isIgnored, new Set())
    : [{ path: input, size: named.isFile() ? named.size : undefined }];
  if (files.length === 0) throw new BgptraceError(`${input}: the folder holds no files`, { code: 'unreadable_input' });
  return files.map(({ path, size, refusal }) => ({
    name: path,
    collector: collector ?? collectorIn(resolve(path)) ?? DEFAULT_COLLECTOR,
    size,
    once: size === undefined,
    isFound,
    path: () => (refusal ? Promise.reject(refusal) : Promise.resolve(path)),
    isGone: isFound ? () => !existsSync(path) : undefined,
  }));
}
