/** Checkpoint format 2: named, versioned sections of JSON and arrays. docs/file-formats.md gives the bytes. */
import { crc32 } from 'node:zlib';
import type { Fields } from '../checkpoint-fields.js';
import { type CheckpointFile, firstLine } from './files.js';

export const SECTIONS_FORMAT = 2;
/** A section opens with the length of its heading, and the heading's CRC-32. */
const FRAME = 8;
/** A file that lacks this section was cut short. */
const LAST = 'end';
const ARRAY_TYPES = { int32: Int32Array, float64: Float64Array, uint8: Uint8Array };

type ArrayType = keyof typeof ARRAY_TYPES;

export interface Section<Content extends Fields = Fields> {
  name: string;
  version: number;
  fields: Content;
}

interface Heading {
  name: string;
  version: number;
  /** Of what follows the heading: the fields as JSON, then each array. */
  blocks: { bytes: number; crc: number }[];
}

const arrayTypeOf = (value: unknown): ArrayType | undefined =>
  (Object.keys(ARRAY_TYPES) as ArrayType[]).find((type) => value instanceof ARRAY_TYPES[type]);

function* encodeSection({ name, version, fields }: Section): Generator<Uint8Array> {
  const arrays: Uint8Array[] = [];
  const json = JSON.stringify(fields, function (this: Fields, key, converted: unknown) {
    const value = this[key];
    if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${name} cannot save ${value} as ${key}`);
    if (!ArrayBuffer.isView(value)) return converted;
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return { $array: arrayTypeOf(value), block: arrays.length };
  });
  const blocks = [Buffer.from(json), ...arrays];
  const heading: Heading = {
    name,
    version,
    blocks: blocks.map((block) => ({ bytes: block.length, crc: crc32(block) })),
  };
  const headingBytes = Buffer.from(JSON.stringify(heading));
  const frame = Buffer.alloc(FRAME);
  frame.writeUInt32BE(headingBytes.length);
  frame.writeUInt32BE(crc32(headingBytes), 4);
  yield Buffer.concat([frame, headingBytes, blocks[0]]);
  yield* arrays.filter((array) => array.length > 0);
}

/** The bytes of a file. Each section is asked for only when the one before has been written. */
export function* encodeSections(sections: Iterable<Section>): Generator<Uint8Array> {
  yield firstLine(SECTIONS_FORMAT);
  for (const section of sections) yield* encodeSection(section);
  yield* encodeSection({ name: LAST, version: 1, fields: {} });
}

/** The sections of an open file, each read when it is asked for. */
export class Sections {
  private readonly places = new Map<string, Heading & { at: number }>();

  constructor(private readonly file: CheckpointFile) {
    if (file.format !== SECTIONS_FORMAT) throw file.unusable('is of another format');
    for (let at = file.start; !this.places.has(LAST); ) {
      const frame = file.bytes(at, FRAME);
      const block = { bytes: frame.readUInt32BE(), crc: frame.readUInt32BE(4) };
      const heading: Heading = JSON.parse(this.checked(at + FRAME, block).toString());
      at += FRAME + block.bytes;
      this.places.set(heading.name, { ...heading, at });
      for (const { bytes } of heading.blocks) at += bytes;
    }
  }

  /** A section that is newer than the version that its reader knows is refused. */
  get<Content extends Fields>(name: string, knownVersion: number): Section<Content> | undefined {
    const place = this.places.get(name);
    if (!place) return undefined;
    if (place.version > knownVersion) throw this.file.unusable('was written by a newer bgptrace');
    let { at } = place;
    const blocks = place.blocks.map((block) => {
      at += block.bytes;
      return this.checked(at - block.bytes, block);
    });
    const fields = JSON.parse(blocks[0].toString(), (_, value) =>
      value?.$array ? new ARRAY_TYPES[value.$array as ArrayType](blocks[value.block].buffer as ArrayBuffer) : value,
    );
    return { name, version: place.version, fields };
  }

  need<Content extends Fields>(name: string, knownVersion: number): Content {
    const section = this.get<Content>(name, knownVersion);
    if (!section) throw this.file.unusable(`lacks its section "${name}"`);
    return section.fields;
  }

  private checked(at: number, { bytes, crc }: Heading['blocks'][number]): Buffer {
    const block = this.file.bytes(at, bytes);
    if (crc32(block) !== crc) throw this.file.unusable('is damaged');
    return block;
  }
}
