import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BgptraceError, messageOf } from '../base/errors.js';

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
  /** Where its bytes are, once they are there; undefined if it turns out not to exist. */
  path(): Promise<string | undefined>;
  /** Its bytes, if they come from no file. */
  generate?(): AsyncGenerator<Buffer>;
}

/** What names an archive's file rather than its collector ends a RouteViews name. */
const COLLECTOR =
  /(?<![a-z])(rrc\d\d(?!\d)|route-views\d*(?:\.(?!updates|rib|bview|routeviews|mrt|gz|bz2|txt|json)[a-z][a-z0-9]*)?)/g;

/** The collector that a path or URL shows, the one nearest its end. */
export function collectorIn(path: string): string | undefined {
  return path.toLowerCase().match(COLLECTOR)?.at(-1);
}

export function explainFileError(name: string, error: unknown): BgptraceError {
  const causes: Record<string, string> = {
    ENOENT: 'no such file or folder; check the path',
    EACCES: 'permission denied; make it readable',
  };
  return new BgptraceError(`${name}: ${causes[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}`);
}

function look<T>(path: string, at: (path: string) => T): T {
  try {
    return at(path);
  } catch (error) {
    throw explainFileError(path, error);
  }
}

/** Hidden files, and our own results, which users keep beside their data. */
const NOT_INPUT = /^\.|\.db(-wal|-shm|-journal)?$|\.checkpoint$/;

function filesIn(path: string, visited: Set<string>): { path: string; stats: Stats }[] {
  const stats = look(path, (at) => statSync(at));
  if (!stats.isDirectory()) return [{ path, stats }];
  const real = realpathSync(path);
  if (visited.has(real)) return [];
  visited.add(real);
  const names = look(path, (at) => readdirSync(at)).filter((name) => !NOT_INPUT.test(name));
  return names.sort().flatMap((name) => filesIn(join(path, name), visited));
}

/** A file, every file below a folder, or standard input. */
export function localSources(input: string, collector: string | undefined): Source[] {
  if (input === STDIN) {
    return [
      {
        name: 'stdin',
        collector: collector ?? DEFAULT_COLLECTOR,
        size: undefined,
        once: true,
        path: async () => STDIN,
      },
    ];
  }
  const files = filesIn(input, new Set());
  if (files.length === 0) throw new BgptraceError(`${input}: the folder holds no files`);
  return files.map(({ path, stats }) => ({
    name: path,
    collector: collector ?? collectorIn(resolve(path)) ?? DEFAULT_COLLECTOR,
    size: stats.isFile() ? stats.size : undefined,
    once: !stats.isFile(),
    path: async () => path,
  }));
}
