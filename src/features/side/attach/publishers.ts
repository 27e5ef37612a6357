/** Where CAIDA and the RIPE NCC publish side data, and which of their files fit some days. */
import { DAY, floorTo, formatTime } from '../../../base/time.js';
import type { Archive } from '../../../sources/archive/archive.js';
import { underMirror } from '../../../sources/archive/layout.js';
import { statedDate } from '../dates.js';
import type { SideKind } from '../kinds.js';

export const FETCHED_KINDS = ['relationships', 'organisations', 'names', 'rpki'] as const satisfies SideKind[];
export type FetchedKind = (typeof FETCHED_KINDS)[number];

const CAIDA = 'https://publicdata.caida.org/';
const RIPE = 'https://ftp.ripe.net/';
const CAIDA_FOLDERS = {
  relationships: { path: 'datasets/as-relationships/serial-1/', name: /^\d{8}\.as-rel\.txt\.bz2$/ },
  organisations: { path: 'datasets/as-organizations/', name: /^\d{8}\.as-org2info\.(jsonl|txt)\.gz$/ },
};
const NAMES_PATH = 'ripe/asnames/asn.txt';

const TRUST_ANCHORS = ['afrinic', 'apnic', 'arin', 'lacnic', 'ripencc'];
/** Until 2018, APNIC had an anchor for each source of its addresses. */
const OLD_APNIC_ANCHORS = ['apnic-afrinic', 'apnic-arin', 'apnic-iana', 'apnic-lacnic', 'apnic-ripe'];
const OLD_APNIC_ANCHORS_END = Date.UTC(2019, 0) / 1000;
const RPKI_ARCHIVE_START = Date.UTC(2011, 0, 21) / 1000;
const ROA_FILES = ['roas.csv.xz', 'roas.csv'];
/** Today's file may not be there yet, and some days lack one. */
const DAYS_LOOKED_BACK = 3;

export const CAIDA_TERMS =
  "CAIDA's data comes under its Acceptable Use Agreement: https://www.caida.org/about/legal/aua/public_aua/. " +
  'It asks you to cite the data sets, and to report your publications to CAIDA. ' +
  'Read it before you pass on a database that holds this data.';

/** What becomes one attachment. */
export interface Wanted {
  kind?: SideKind;
  name: string;
  /** The files of the trust anchors, for which the name stands. */
  parts?: string[];
}

interface Search {
  archive: Archive;
  mirror: string | undefined;
  /** Is told of what should be on a server and is not. */
  miss(message: string): void;
  notice(message: string): void;
}

const dayOf = (time: number): string => formatTime(time).slice(0, 10);
const isThere = async (url: URL, { archive }: Search): Promise<boolean> =>
  (await archive.urls([url.href])[0].local()) !== undefined;

async function caidaFiles(kind: keyof typeof CAIDA_FOLDERS, times: number[], search: Search): Promise<Wanted[]> {
  const folder = new URL(CAIDA_FOLDERS[kind].path, underMirror(CAIDA, search.mirror));
  const listed = (await search.archive.list(folder, CAIDA_FOLDERS[kind].name))
    .flatMap(({ url, name }) => [statedDate('', name) ?? []].flat().map(({ date }) => ({ name: url.href, date })))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  if (listed.length === 0) {
    search.miss(`${folder} lists no file of ${kind}`);
    return [];
  }
  const nearest = (time: number): string =>
    listed.reduce((best, one) => (Math.abs(one.date - time) < Math.abs(best.date - time) ? one : best)).name;
  return [...new Set(times.map(nearest))].map((name) => ({ kind, name }));
}

const roaFolder = (anchor: string, day: number, { mirror }: Search): URL =>
  new URL(`rpki/${anchor}.tal/${dayOf(day).replaceAll('-', '/')}/`, underMirror(RIPE, mirror));

async function roaFile(anchor: string, day: number, daysBack: number, search: Search): Promise<string | undefined> {
  for (let back = 0; back <= daysBack; back++) {
    for (const url of ROA_FILES.map((name) => new URL(name, roaFolder(anchor, day - back * DAY, search))))
      if (await isThere(url, search)) return url.href;
  }
  return undefined;
}

async function rpkiOfDay(day: number, search: Search): Promise<Wanted[]> {
  const found = new Map<string, string>();
  for (const anchor of [...TRUST_ANCHORS, ...(day < OLD_APNIC_ANCHORS_END ? OLD_APNIC_ANCHORS : [])]) {
    const file = await roaFile(anchor, day, DAYS_LOOKED_BACK, search);
    if (file !== undefined) found.set(anchor, file);
  }
  const lacking = TRUST_ANCHORS.filter((anchor) => ![...found.keys()].some((name) => name.startsWith(anchor)));
  const lack = `RIPE's RPKI archive has nothing of ${lacking.join(', ')} for ${dayOf(day)} or the ${DAYS_LOOKED_BACK} days before`;
  if (lacking.length > 0)
    search.miss(found.size > 0 ? `${lack}, so the routes that they cover count as not found` : lack);
  return found.size === 0
    ? []
    : [{ kind: 'rpki', name: `${roaFolder('*', day, search)}roas.csv`, parts: [...found.values()] }];
}

export async function* publishedFiles(kind: FetchedKind, times: number[], search: Search): AsyncGenerator<Wanted> {
  if (kind === 'names') {
    const url = new URL(NAMES_PATH, underMirror(RIPE, search.mirror));
    if (await isThere(url, search)) yield { kind, name: url.href };
    else search.miss(`${url} is not on the server`);
  } else if (kind === 'rpki') {
    const days = times.map((time) => floorTo(time, DAY)).filter((day) => day >= RPKI_ARCHIVE_START);
    if (days.length < times.length)
      search.notice(
        `RIPE's RPKI archive starts on ${dayOf(RPKI_ARCHIVE_START)}, so no set is fetched for earlier days.`,
      );
    for (const day of days) yield* await rpkiOfDay(day, search);
  } else yield* await caidaFiles(kind, times, search);
}

const IN_RPKI_ARCHIVE = /[\w-]+(\.tal[/\\]\d{4}[/\\]\d\d[/\\]\d\d[/\\]roas\.csv)(?:\.\w+)?$/;

/** Files that the user names. Those of one day in a copy of RIPE's RPKI archive make one set. */
export function namedFiles(files: string[], kind: SideKind | undefined): Wanted[] {
  const byName = new Map<string, string[]>();
  for (const file of new Set(files)) {
    const name = file.replace(IN_RPKI_ARCHIVE, '*$1');
    byName.set(name, [...(byName.get(name) ?? []), file]);
  }
  return [...byName].map(([name, parts]) =>
    parts.length > 1 ? { kind: 'rpki', name, parts } : { kind, name: parts[0] },
  );
}
