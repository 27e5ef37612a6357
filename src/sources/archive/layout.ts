import { UsageError } from '../../base/errors.js';
import { HOUR } from '../../base/time.js';

export type FileKind = 'rib' | 'updates';

const RIS = 'https://data.ris.ripe.net/';
const ROUTE_VIEWS = 'https://archive.routeviews.org/';
const FILE_NAME = /^(updates|bview|rib)\.(\d{4})(\d\d)(\d\d)\.(\d\d)(\d\d)(?:\.(?:gz|bz2))?$/;

/** A collector's name as its archive spells it. */
export function parseCollector(text: string): string {
  const name = text
    .trim()
    .toLowerCase()
    .replace(/\.(ripe\.net|routeviews\.org)$/, '');
  if (name.startsWith('rrc') ? /^rrc\d\d$/.test(name) : /^[a-z][a-z\d.-]{0,62}$/.test(name)) return name;
  throw new UsageError(`"${text}" is not a collector; write a name like rrc00, route-views2 or route-views.linx`);
}

export function isRis(collector: string): boolean {
  return collector.startsWith('rrc');
}

export function isUrl(input: string): boolean {
  return /^https?:\/\//i.test(input);
}

export function parseUrl(text: string): URL {
  if (!isUrl(text) || !URL.canParse(text)) throw new UsageError(`"${text}" is not an http or https address`);
  const url = new URL(text);
  // The address of each input is stored in the database, which people pass on.
  if (url.username || url.password) throw new UsageError(`leave the user name and password out of ${url.host}'s URL`);
  url.hash = '';
  return url;
}

/** A server's own address, or else the mirror's, ending in a slash. */
export function underMirror(server: string, mirror: string | undefined): string {
  const { origin, pathname } = parseUrl(mirror ?? server);
  return origin + pathname.replace(/\/?$/, '/');
}

/** The folders where a month's files may be, likeliest first. `month` is written 2021.01. */
export function monthFolders(collector: string, kind: FileKind, month: string, mirror?: URL): URL[] {
  const base = underMirror(isRis(collector) ? RIS : ROUTE_VIEWS, mirror?.href);
  if (isRis(collector)) return [new URL(`${collector}/${month}/`, base)];
  const roots = collector === 'route-views2' ? ['route-views2/bgpdata', 'bgpdata'] : [`${collector}/bgpdata`];
  return roots.map((root) => new URL(`${root}/${month}/${kind === 'rib' ? 'RIBS' : 'UPDATES'}/`, base));
}

/** Whether a name has the archives' dated form. Such a file never changes once it is published. */
export function isDatedName(name: string): boolean {
  return FILE_NAME.test(name);
}

/** What a file's name says: its kind, and the minute in which the collector began it. */
export function readFileName(collector: string, name: string): { kind: FileKind; time: number } | undefined {
  const [, stem, year, month, day, hour, minute] = FILE_NAME.exec(name) ?? [];
  const clock = Date.parse(`${year}-${month}-${day}T${hour}:${minute}Z`) / 1000;
  if (Number.isNaN(clock)) return undefined;
  const time = clock < pacificUntil(collector) ? fromPacific(clock) : clock;
  return { kind: stem === 'updates' ? 'updates' : 'rib', time };
}

/**
 * RouteViews' collectors kept Pacific time until about 19:00 UTC on 2003-02-03, and route-views.eqix until about
 * 21:00 UTC on 2006-02-01. The names then jump eight hours; this is the middle of the jump.
 */
function pacificUntil(collector: string): number {
  if (isRis(collector)) return 0;
  return Date.parse(collector === 'route-views.eqix' ? '2006-02-01T17:00Z' : '2003-02-03T15:00Z') / 1000;
}

/** Until 2006, US summer time ran from 02:00 on April's first Sunday to 02:00 on October's last. */
function fromPacific(clock: number): number {
  const year = new Date(clock * 1000).getUTCFullYear();
  const sundayFrom = (month: number, day: number): number => {
    const weekday = new Date(Date.UTC(year, month, day)).getUTCDay();
    return Date.UTC(year, month, day + ((7 - weekday) % 7), 2) / 1000;
  };
  return clock + (clock >= sundayFrom(3, 1) && clock < sundayFrom(9, 25) ? 7 : 8) * HOUR;
}
