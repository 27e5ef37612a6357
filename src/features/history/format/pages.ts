/** A segment file is a line that names its format, compressed pages with checksums, and the place of its index. */
import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, fstatSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { BgptraceError, messageOf } from '../../../base/errors.js';
import { makeFolder } from '../../../store/disk.js';
import { codeOf } from '../../../store/sqlite.js';
import { MAGIC, PAGE_HEAD, type SegmentIndex, SUFFIX } from './layout.js';
import { LONGEST_VARINT, packWords, unpackWords } from './varints.js';

const TRAILER = 4;
const FASTEST = 1;
const USUAL_PAGE = 1 << 16;

export class PageWriter {
  private readonly parts: Uint8Array[] = [MAGIC];
  private size = MAGIC.length;
  private packed = new Uint8Array(0);

  /** Adds a page of the first words, and returns its place. */
  add(words: Int32Array, count: number): number {
    if (this.packed.length < count * LONGEST_VARINT) this.packed = new Uint8Array(2 * count * LONGEST_VARINT);
    return this.addBytes(this.packed.subarray(0, packWords(words, count, this.packed)));
  }

  /** Writes the file under a new name, and returns once it is on the disk. The commit syncs the folder. */
  save(folder: string, index: SegmentIndex): { file: string; bytes: number } {
    const trailer = Buffer.alloc(TRAILER);
    trailer.writeUInt32BE(this.addBytes(Buffer.from(JSON.stringify(index))));
    const file = randomUUID() + SUFFIX;
    const path = join(folder, file);
    try {
      makeFolder(folder);
      writeFileSync(path, Buffer.concat([...this.parts, trailer]), { flag: 'wx', flush: true });
    } catch (cause) {
      if (existsSync(path)) rmSync(path);
      const message =
        `cannot write the history in ${folder} (${messageOf(cause).split(',')[0]}); ` +
        `check that folder and the free disk space, and run the same command again`;
      throw new BgptraceError(message, { code: 'cannot_write', cause });
    }
    return { file, bytes: this.size + TRAILER };
  }

  private addBytes(bytes: Uint8Array): number {
    const at = this.size;
    const deflated = deflateRawSync(bytes, { level: FASTEST });
    const page = Buffer.allocUnsafe(PAGE_HEAD + deflated.length);
    page.writeUInt32BE(deflated.length);
    page.writeUInt32BE(crc32(deflated), 4);
    deflated.copy(page, PAGE_HEAD);
    this.parts.push(page);
    this.size += page.length;
    return at;
  }
}

/** A segment that is missing, cannot be read, or is not as it was written. */
export class SegmentFault extends BgptraceError {
  constructor(
    readonly path: string,
    readonly what: string,
    advice = 'restore it from a copy, or analyse the inputs into a new --db',
  ) {
    super(`the history file ${path} ${what}; ${advice}`, { code: 'bad_history' });
  }
}

export interface SegmentPlace {
  path: string;
  /** It was there when the question began. */
  wasFound: boolean;
  /** The file, if the reader holds it open. */
  descriptor(): number | undefined;
}

/** Opens its file for each read, since one question may need thousands of files at once. */
export class PageReader {
  constructor(
    private readonly place: SegmentPlace,
    private readonly size: number,
  ) {}

  index(): SegmentIndex {
    if (!this.read(0, MAGIC.length).equals(MAGIC)) throw this.damaged('is of another format');
    return JSON.parse(this.page(this.read(this.size - TRAILER, TRAILER).readUInt32BE()).toString());
  }

  /** A page's numbers, or the first `most` of them. */
  words(at: number, most?: number): Int32Array {
    return unpackWords(this.page(at), most);
  }

  private page(at: number): Buffer {
    const head = this.read(at, PAGE_HEAD);
    const deflated = this.read(at + PAGE_HEAD, head.readUInt32BE());
    if (deflated.length === 0 || crc32(deflated) !== head.readUInt32BE(4))
      throw this.damaged(`is damaged in the page at byte ${at}`);
    return inflateRawSync(deflated, { chunkSize: USUAL_PAGE });
  }

  private read(at: number, length: number): Buffer {
    if (at + length > this.size) throw this.damaged(`is damaged near byte ${Math.min(at, this.size)}`);
    const held = this.place.descriptor();
    const descriptor = held ?? this.open();
    try {
      const { size } = fstatSync(descriptor);
      if (size !== this.size) throw this.damaged(`has ${size} bytes, and should have ${this.size}`);
      const bytes = Buffer.allocUnsafe(length);
      readSync(descriptor, bytes, 0, length, at);
      return bytes;
    } finally {
      if (held === undefined) closeSync(descriptor);
    }
  }

  private open(): number {
    const { path, wasFound } = this.place;
    try {
      return openSync(path, 'r');
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw this.damaged(`cannot be read (${messageOf(error)})`);
      if (!wasFound) throw this.damaged('is missing');
      throw new SegmentFault(path, 'was moved or removed while it was being read', 'run the same command again');
    }
  }

  private damaged(what: string): Error {
    return new SegmentFault(this.place.path, what);
  }
}
