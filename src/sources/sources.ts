import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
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
  /** Its bytes, if they come from no file. */
  generate?(): AsyncGenerator<Buffer>;
  /** For a download that turns out to be damaged: has the next run fetch it again. */
  distrust?(): Promise<void>;
}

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

export function explainFileError(name: string, error: unknown): BgptraceError {
  const causes: Record<string, string> = {
    ENOENT: 'no such file or folder; check the path',
    EACCES: 'permission denied; make it readable',
    EMFILE: 'too many files are open; raise the limit with `ulimit -n`',
  };
  const cause = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new BgptraceError(`${name}: ${cause}`, { code: 'unreadable_input' });
}

function look<T>(path: string, at: (path: string) => T): T {
  try {
    return at(path);
  } catch (error) {
    throw explainFileError(path, error);
  }
}

/** Tells by its name what in a folder is not worth a look, or a word. */
export type Ignored = (name: string) => boolean;

function filesIn(path: string, isIgnored: Ignored, visited: Set<string>): { path: string; stats: Stats }[] {
  const stats = look(path, (at) => statSync(at));
  // A daemon's socket, or a named pipe, might never answer.
  if (!stats.isDirectory()) return stats.isFile() ? [{ path, stats }] : [];
  const real = realpathSync(path);
  if (visited.has(real)) return [];
  visited.add(real);
  const names = look(path, (at) => readdirSync(at)).filter((name) => !isIgnored(name));
  return names.sort().flatMap((name) => filesIn(join(path, name), isIgnored, visited));
}

/** A file, every file below a folder, or standard input. */
export function localSources(input: string, collector: string | undefined, isIgnored: Ignored): Source[] {
  if (input === STDIN) {
    const path = async (): Promise<string> => STDIN;
    return [{ name: 'stdin', collector: collector ?? DEFAULT_COLLECTOR, size: undefined, once: true, path }];
  }
  const named = look(input, (at) => statSync(at));
  const files = named.isDirectory() ? filesIn(input, isIgnored, new Set()) : [{ path: input, stats: named }];
  if (files.length === 0) throw new BgptraceError(`${input}: the folder holds no files`, { code: 'unreadable_input' });
  return files.map(({ path, stats }) => ({
    name: path,
    collector: collector ?? collectorIn(resolve(path)) ?? DEFAULT_COLLECTOR,
    size: stats.isFile() ? stats.size : undefined,
    once: !stats.isFile(),
    isFound: named.isDirectory(),
    path: async () => path,
  }));
}
