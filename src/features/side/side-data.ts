/** What is known of ASes and prefixes apart from the trace. All of it is optional. */
import { DAY, formatTime } from '../../base/time.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import { Organisations } from './organisations.js';
import { Relations } from './relations.js';

/** Each is a path or a URL. */
export interface SideFiles {
  asRel?: string;
  asOrg?: string;
  asNames?: string;
  vrpFile?: string;
}

export interface SideData {
  relations?: Relations;
  organisations?: Organisations;
  names?: ReadonlyMap<number, string>;
  country(asn: number): string | undefined;
  rpki?: RpkiSet;
  /** The files that say when they were made. */
  dates: { file: string; time: number; lasts: number }[];
}

export const NO_SIDE_DATA: SideData = { country: () => undefined, dates: [] };

/** How far from its date a file still describes the Internet well. ROAs change much faster than the rest. */
const LASTS = 365 * DAY;
const VRPS_LAST = 30 * DAY;
const HEAD_CHARACTERS = 4096;
const DATE = String.raw`((?:19|20)\d\d)-?(0[1-9]|1[0-2])-?([0-3]\d)?`;
const DATE_INSIDE = new RegExp(
  String.raw`(?:# source:topology\|BGP\||# date: *|"(?:buildtime|generatedTime)": *")${DATE}`,
);
const DATE_IN_NAME = new RegExp(String.raw`(?<!\d)${DATE}(?!\d)[^/\\]*$`);

function dateOf(text: string, file: string): number | undefined {
  const [, year, month, day = '15'] = DATE_INSIDE.exec(text.slice(0, HEAD_CHARACTERS)) ?? DATE_IN_NAME.exec(file) ?? [];
  // A time of zero stands for none.
  return Date.UTC(Number(year), Number(month) - 1, Number(day)) / 1000 || undefined;
}

export async function readSideData({ asRel, asOrg, asNames, vrpFile }: SideFiles): Promise<SideData> {
  if ((asRel ?? asOrg ?? asNames ?? vrpFile) === undefined) return NO_SIDE_DATA;
  const { loadTextFile } = await import('../../sources/text-file.js');
  const side: SideData = { ...NO_SIDE_DATA, dates: [] };
  const readDated = async (file: string, lasts: number, load = loadTextFile): Promise<string> => {
    const text = await load(file);
    const time = dateOf(text, file);
    if (time !== undefined) side.dates.push({ file, time, lasts });
    return text;
  };
  if (asRel !== undefined) side.relations = new Relations(await readDated(asRel, LASTS), asRel);
  if (asOrg !== undefined) side.organisations = new Organisations(await readDated(asOrg, LASTS), asOrg);
  const named =
    asNames === undefined
      ? undefined
      : (await import('./as-names.js')).parseAsNames(await loadTextFile(asNames), asNames);
  side.names = named?.names;
  side.country = (asn) => side.organisations?.country(asn) ?? named?.countries.get(asn);
  if (vrpFile !== undefined) {
    const { loadRpkiText, parseRpki } = await import('../../sources/rpki/text.js');
    side.rpki = parseRpki(await readDated(vrpFile, VRPS_LAST, loadRpkiText), vrpFile);
  }
  return side;
}

/** A sentence for each file whose date is far from the time that is judged. */
export function dateWarnings({ dates }: SideData, start: number, end: number): string[] {
  const day = (time: number): string => formatTime(time).slice(0, 10);
  return dates
    .filter(({ time, lasts }) => time < start - lasts || time > end + lasts)
    .map(({ file, time }) => `${file} is from ${day(time)}, far from the trace's ${day(start)}, so it may mislead`);
}
