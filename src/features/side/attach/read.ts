/** Turns a file of any kind into what is stored of it. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { detectEncoding, Narrower } from '../../../formats/text/encoding.js';
import { counted } from '../../../output/cells.js';
import type { ArchiveOptions } from '../../../sources/archive/archive.js';
import { isUrl } from '../../../sources/archive/layout.js';
import { loadRpkiText, MOST_RPKI_MEBIBYTES, parseRpki } from '../../../sources/rpki/text.js';
import { contentOf, wholeText } from '../../../sources/text-file.js';
import { NamedAses } from '../as-names.js';
import { statedDate } from '../dates.js';
import { type Attachment, type Dated, SIDE_KINDS, type SideKind } from '../kinds.js';
import { refusal } from '../lines.js';
import { Organisations } from '../organisations.js';
import { Relations } from '../relations.js';
import { RpslReader } from '../rpsl.js';
import { recognise } from './recognise.js';

/** A file that has been read, and is not yet stored. */
export interface Reading extends Omit<Attachment, 'id' | 'digest'> {
  content: Uint8Array;
  /** It is a list whose last line has no end, as when a file is cut. */
  endsInLine: boolean;
  /** The objects that could not be read. */
  damage: number;
}

/** Enough to reach past the comments that open a file. */
const HEAD_BYTES = 1 << 18;
/** A decompressed piece may be some megabytes, and short strings are quicker to collect. */
const PIECE = 1 << 16;
const LISTS = { relationships: Relations, organisations: Organisations, names: NamedAses };
const NOT_IRR = { registry: null, objects: null, damage: 0 };

/** When the file was last changed; for a download or a pipe, now. */
function guessedDate(file: string): Dated {
  const stats = isUrl(file) ? undefined : statSync(file, { throwIfNoEntry: false });
  return { date: Math.floor((stats?.isFile() ? stats.mtimeMs : Date.now()) / 1000), dateFrom: 'guess' };
}

function fromText(
  kind: Exclude<SideKind, 'irr'>,
  text: string,
  file: string,
  warn?: (message: string) => void,
): Reading {
  const parsed = kind === 'rpki' ? parseRpki(text, file) : LISTS[kind].parse(text, file, warn);
  const [records, builtAt] = 'vrpCount' in parsed ? [parsed.vrpCount, parsed.builtAt] : [parsed.count, undefined];
  const dated = statedDate(text, file, builtAt) ?? guessedDate(file);
  const endsInLine = !text.endsWith('\n') && !(kind === 'rpki' && text.trimEnd().endsWith('}'));
  return { kind, file, records, content: parsed.toBytes(), endsInLine, ...dated, ...NOT_IRR };
}

async function fromRpsl(
  content: AsyncIterable<Buffer>,
  narrower: Narrower,
  file: string,
  options: ArchiveOptions,
): Promise<Reading> {
  const reader = new RpslReader(file);
  for await (const chunk of content)
    for (let at = 0; at < chunk.length; at += PIECE) reader.push(narrower.narrow(chunk.subarray(at, at + PIECE)));
  const { routes, registry, lastModified, skipped, firstFault, endsInLine } = reader.end();
  if (skipped > 0) options.onWarning?.(`${file}, ${firstFault}; left out ${counted(skipped, 'route object')} in all`);
  const guess: Dated = lastModified === undefined ? guessedDate(file) : { date: lastModified, dateFrom: 'guess' };
  return {
    kind: 'irr',
    file,
    records: routes.count,
    content: routes.toBytes(),
    endsInLine,
    ...(statedDate('', file) ?? guess),
    registry: registry ?? basename(file),
    objects: routes.classes.join(' '),
    damage: skipped,
  };
}

/** The file is read once, so it may be a pipe. */
export async function readSideFile(
  file: string,
  given: SideKind | undefined,
  options: ArchiveOptions,
): Promise<Reading> {
  const content = contentOf(file, options);
  try {
    let head = Buffer.alloc(0);
    while (head.length < HEAD_BYTES) {
      const { done, value } = await content.next();
      if (done) break;
      head = Buffer.concat([head, value]);
    }
    async function* all(): AsyncGenerator<Buffer> {
      yield head;
      yield* content;
    }
    const encoding = detectEncoding(head);
    if (encoding.name === 'utf-32') throw refusal(`cannot read ${file}: it is in UTF-32; save it as UTF-8`);
    const seen = recognise(new Narrower(encoding).narrow(head.subarray(0, HEAD_BYTES)).toString('latin1'));
    if (given && seen && given !== seen) throw refusal(`${file} holds ${seen}, and not ${given}; leave out --kind`);
    const kind = given ?? seen;
    if (kind === undefined) throw unknownKind(file, head);
    if (kind === 'irr') return await fromRpsl(all(), new Narrower(encoding), file, options);
    return fromText(
      kind,
      await wholeText(all(), file, kind === 'rpki' ? MOST_RPKI_MEBIBYTES : undefined),
      file,
      options.onWarning,
    );
  } finally {
    await content.return(undefined);
  }
}

function unknownKind(file: string, head: Buffer): Error {
  if (head.length === 0) return refusal(`${file} is empty; download it again`);
  return refusal(
    `${file} does not look like AS relationships, organisations, AS names, VRPs or RPSL; ` +
      `if it is one of these, say which with --kind ${SIDE_KINDS.join('|')}`,
  );
}

/** The CSV files of several trust anchors, as one set. `name` stands for them all. */
export async function readTrustAnchors(files: string[], name: string, options: ArchiveOptions): Promise<Reading> {
  const texts: string[] = [];
  for (const file of files) texts.push(await loadRpkiText(file, options));
  try {
    return fromText('rpki', texts.map((text) => `${text}\n`).join(''), name);
  } catch (error) {
    // Read alone, the file that is at fault gives its own name and line. One with only a heading is no fault.
    for (const [i, text] of texts.entries()) if (text.trim().includes('\n')) parseRpki(text, files[i]);
    throw error;
  }
}
