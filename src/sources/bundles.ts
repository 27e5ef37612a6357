/** tar and zip files. Their members are read in the order of their records, so they are first unpacked to disk. */
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import type { Entry } from 'yauzl';
import { BgptraceError, messageOf } from '../base/errors.js';
import { sum } from '../base/grouping.js';
import type { Fault } from './chunk.js';
import type { Input } from './input.js';
import { cannotUnpack, type Spool } from './spool.js';

export type BundleKind = 'tar' | 'zip';

export interface Member {
  /** As the bundle has it. It is never used as a path. */
  name: string;
  size: number;
  fault?: Fault;
  /** Its bytes, or else why it has none. */
  generate?(): AsyncGenerator<Buffer>;
  lack?: string;
}

export interface Unpacked {
  members: Member[];
  /** Set if the bundle could not be read to its end. */
  fault?: Fault;
}

const TAR_MAGIC_AT = 257;
const WITHOUT_CONTENT = ['directory', 'symlink', 'link', 'fifo', 'character-device', 'block-device'];

export function bundleKindOf(head: Buffer): BundleKind | undefined {
  if (/^504b(0304|0506)/.test(head.toString('hex', 0, 4))) return 'zip';
  return /^7573746172(003030|202000)/.test(head.toString('hex', TAR_MAGIC_AT, TAR_MAGIC_AT + 8)) ? 'tar' : undefined;
}

/** Writes each regular file of the bundle into the spool. `isNested` says that the bundle came from there itself. */
export async function unpack(
  input: Input,
  kind: BundleKind,
  spool: Spool,
  isNested: boolean,
  signal?: AbortSignal,
): Promise<Unpacked> {
  const { name: bundle } = input.source;
  const unpacked: Unpacked = { members: [] };
  async function* content(): AsyncGenerator<Buffer> {
    await input.readAhead();
    for (let chunk = await input.next(), counted = 0; chunk; chunk = await input.next()) {
      signal?.throwIfAborted();
      const position = input.stream?.position ?? counted;
      if (!isNested) spool.countPacked(position - counted);
      counted = position;
      if (Buffer.isBuffer(chunk)) yield chunk;
      else {
        unpacked.fault = chunk;
        return;
      }
    }
  }
  const save: Save = async (name, statedSize, bytes) => {
    let fault: Fault | undefined;
    async function* whatThereIs(): AsyncGenerator<Buffer> {
      try {
        yield* bytes;
      } catch (error) {
        fault = faultOf(kind, error);
      }
    }
    const saved = await spool.add(bundle, statedSize, whatThereIs(), signal);
    unpacked.members.push({ name, ...saved, fault });
  };
  const links: Link[] = [];
  const note = (link: Link): void => {
    spool.countName(bundle);
    links.push(link);
  };
  try {
    await (kind === 'tar' ? untar(content(), save, note) : unzip(content(), save, spool, bundle));
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof BgptraceError) throw error;
    if (error instanceof Error && 'syscall' in error) throw cannotUnpack(bundle, messageOf(error));
    if (kind === 'zip') {
      const message = `${bundle}: this zip file cannot be read (${messageOf(error)}); download it again, or unpack it first`;
      throw new BgptraceError(message, { code: 'bad_input' });
    }
    unpacked.fault ??= faultOf(kind, error);
  }
  return { ...unpacked, members: [...unpacked.members, ...strayLinks(links, unpacked.members)] };
}

type Save = (name: string, statedSize: number, bytes: AsyncIterable<Buffer>) => Promise<void>;

interface Link {
  name: string;
  target: string;
}

/** A link to a member, or to a folder of members, adds nothing. What any other link stands for is not in the bundle. */
function strayLinks(links: Link[], members: Member[]): Member[] {
  const held = new Set<string>();
  for (const { name } of links.length > 0 ? [...members, ...links] : [])
    for (let path = posix.join('.', name); !held.has(path); path = posix.dirname(path)) held.add(path);
  const isInside = ({ name, target }: Link): boolean =>
    !posix.isAbsolute(target) && held.has(posix.join('.', posix.dirname(name), target, '.'));
  return links
    .filter((link) => !isInside(link))
    .map(({ name, target }) => ({
      name,
      size: 0,
      lack: `it is a link to ${target}, which the tar file does not hold; make the tar file with tar -h`,
    }));
}

function faultOf(kind: BundleKind, error: unknown): Fault {
  return /unexpected end/i.test(messageOf(error))
    ? { kind: 'cut_file', detail: `the ${kind} data ends early` }
    : { kind: 'bad_compression', detail: `${kind}: ${messageOf(error)}` };
}

async function untar(content: AsyncIterable<Buffer>, save: Save, note: (link: Link) => void): Promise<void> {
  const entries = (await import('tar-stream')).extract();
  const source = Readable.from(content);
  let failure: { error: unknown } | undefined;
  source.on('error', (error) => {
    failure = { error };
    entries.destroy(error);
  });
  source.pipe(entries);
  try {
    for await (const entry of entries) {
      const { type, name, size = 0, linkname } = entry.header;
      if (type === 'symlink') note({ name, target: linkname ?? '' });
      // As for tar itself, a type that is not known is a file's.
      if (!WITHOUT_CONTENT.includes(type ?? '')) await save(name, size, entry as AsyncIterable<Buffer>);
      else entry.resume();
    }
  } finally {
    source.destroy();
  }
  if (failure) throw failure.error;
}

/** A zip file's table of contents is at its end, so all of it is saved first. */
async function unzip(content: AsyncIterable<Buffer>, save: Save, spool: Spool, bundle: string): Promise<void> {
  const copy = await spool.copy(bundle, content);
  try {
    const zip = await (await import('yauzl')).fromFdPromise(copy.fd, { autoClose: false });
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) {
      if (entry.isEncrypted()) throw new Error('it is encrypted');
      if (!entry.fileName.endsWith('/')) entries.push(entry);
    }
    spool.expect(
      bundle,
      sum(entries, (entry) => entry.uncompressedSize),
    );
    for (const entry of entries)
      await save(entry.fileName, entry.uncompressedSize, checked(await zip.openReadStreamPromise(entry), entry.crc32));
  } finally {
    await copy.close();
  }
}

async function* checked(bytes: AsyncIterable<Buffer>, stated: number): AsyncGenerator<Buffer> {
  let crc = 0;
  for await (const chunk of bytes) {
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (crc !== stated) throw new Error("a member's checksum is wrong");
}
