/** tar and zip files. Their members are read in the order of their records, so they are first unpacked to disk. */
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { BgptraceError, messageOf } from '../base/errors.js';
import type { Fault } from './chunk.js';
import type { Input } from './input.js';

export type BundleKind = 'tar' | 'zip';

export interface Member {
  /** As the bundle has it. It is never used as a path. */
  name: string;
  path: string;
  size: number;
  fault?: Fault;
}

export interface Unpacked {
  members: Member[];
  /** Set if the bundle could not be read to its end. */
  fault?: Fault;
}

const TAR_MAGIC_AT = 257;

export function bundleKindOf(head: Buffer): BundleKind | undefined {
  if (/^504b(0304|0506)/.test(head.toString('hex', 0, 4))) return 'zip';
  return /^7573746172(003030|202000)/.test(head.toString('hex', TAR_MAGIC_AT, TAR_MAGIC_AT + 8)) ? 'tar' : undefined;
}

/** Writes each regular file of the bundle into an empty folder. */
export async function unpack(input: Input, kind: BundleKind, folder: string, signal?: AbortSignal): Promise<Unpacked> {
  const unpacked: Unpacked = { members: [] };
  async function* content(): AsyncGenerator<Buffer> {
    await input.readAhead();
    for (let chunk = await input.next(); chunk; chunk = await input.next()) {
      signal?.throwIfAborted();
      if (Buffer.isBuffer(chunk)) yield chunk;
      else {
        unpacked.fault = chunk;
        return;
      }
    }
  }
  const save: Save = async (name, bytes) => {
    const member: Member = { name, path: join(folder, String(unpacked.members.length)), size: 0 };
    unpacked.members.push(member);
    async function* whatThereIs(): AsyncGenerator<Buffer> {
      try {
        for await (const chunk of bytes) {
          member.size += chunk.length;
          yield chunk;
        }
      } catch (error) {
        member.fault = faultOf(kind, error);
      }
    }
    await pipeline(whatThereIs(), createWriteStream(member.path), { signal });
  };
  try {
    await (kind === 'tar' ? untar(content(), save) : unzip(content(), save, join(folder, 'zip')));
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof BgptraceError) throw error;
    const { name } = input.source;
    if (error instanceof Error && 'syscall' in error) {
      const message = `cannot unpack ${name} into ${folder} (${messageOf(error)}); set TMPDIR to a folder with room for it`;
      throw new BgptraceError(message, { code: 'cannot_write' });
    }
    if (kind === 'zip') {
      const message = `${name}: this zip file cannot be read (${messageOf(error)}); download it again, or unpack it first`;
      throw new BgptraceError(message, { code: 'bad_input' });
    }
    unpacked.fault ??= faultOf(kind, error);
  }
  return unpacked;
}

type Save = (name: string, bytes: AsyncIterable<Buffer>) => Promise<void>;

function faultOf(kind: BundleKind, error: unknown): Fault {
  return /unexpected end/i.test(messageOf(error))
    ? { kind: 'cut_file', detail: `the ${kind} data ends early` }
    : { kind: 'bad_compression', detail: `${kind}: ${messageOf(error)}` };
}

async function untar(content: AsyncIterable<Buffer>, save: Save): Promise<void> {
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
      const { type, name } = entry.header;
      if (type === 'file' || type === 'contiguous-file') await save(name, entry as AsyncIterable<Buffer>);
      else entry.resume();
    }
  } finally {
    source.destroy();
  }
  if (failure) throw failure.error;
}

/** A zip file's table of contents is at its end, so all of it is saved first. */
async function unzip(content: AsyncIterable<Buffer>, save: Save, path: string): Promise<void> {
  await pipeline(content, createWriteStream(path));
  const zip = await (await import('yauzl')).openPromise(path, { autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) {
      if (entry.fileName.endsWith('/')) continue;
      if (entry.isEncrypted()) throw new Error('it is encrypted');
      await save(entry.fileName, checked(await zip.openReadStreamPromise(entry), entry.crc32));
    }
  } finally {
    zip.close();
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
