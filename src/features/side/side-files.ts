/** The files that a flag names for one command. Each takes the place of all that is attached of its kind. */
import type { ArchiveOptions } from '../../sources/archive/archive.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import { NamedAses } from './as-names.js';
import { statedDate } from './dates.js';
import type { Dated, SideKind } from './kinds.js';
import { Organisations } from './organisations.js';
import type { Owners } from './owners.js';
import { Relations } from './relations.js';
import type { Contents } from './shelf.js';

/** Each is a path or a URL. */
export interface SideFiles {
  asRel?: string;
  asOrg?: string;
  asNames?: string;
  vrpFile?: string;
  /** No file, but the ASes of further DDoS scrubbers. */
  scrubber?: number[];
}

export type GivenFiles = { [Kind in SideKind]?: { content?: Contents[Kind]; file: string; dated?: Dated } };
export type SideOverrides = GivenFiles & { scrubbers?: number[]; owners?: Owners };

export async function readSideFiles(
  { asRel, asOrg, asNames, vrpFile, scrubber }: SideFiles,
  downloads: ArchiveOptions = {},
): Promise<SideOverrides> {
  const read = async <Content>(file: string | undefined, parse: (text: string, file: string) => Content) => {
    if (file === undefined) return undefined;
    const text = await (await import('../../sources/text-file.js')).loadTextFile(file, downloads);
    return { content: parse(text, file), file, dated: statedDate(text, file) };
  };
  return {
    relationships: await read(asRel, (text, file) => Relations.parse(text, file, downloads.onWarning)),
    organisations: await read(asOrg, Organisations.parse),
    names: await read(asNames, NamedAses.parse),
    rpki: vrpFile === undefined ? undefined : await readRpkiFile(vrpFile, downloads),
    scrubbers: scrubber,
  };
}

async function readRpkiFile(file: string, downloads: ArchiveOptions): Promise<SideOverrides['rpki']> {
  const { loadRpkiText, parseRpki } = await import('../../sources/rpki/text.js');
  const text = await loadRpkiText(file, downloads);
  return rpkiOverride(parseRpki(text, file), file);
}

export const rpkiOverride = (content: RpkiSet, file: string): SideOverrides['rpki'] => ({
  content,
  file,
  dated: statedDate('', file, content.builtAt),
});
