import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Cell, Columns, ColumnType, Row } from './columns.js';

/** Memory holds one group of rows at a time. */
const ROWS_IN_GROUP = 65_536;
const SECOND_IN_MICROS = 1_000_000;

interface Encoding {
  element: Omit<SchemaElement, 'name'>;
  value(cell: NonNullable<Cell>): unknown;
}

function micros(time: string): bigint {
  const [whole, fraction = ''] = time.slice(0, -1).split('.');
  return BigInt((Date.parse(`${whole}Z`) / 1000) * SECOND_IN_MICROS + Number(fraction.padEnd(6, '0').slice(0, 6)));
}

const TEXT: Encoding = { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, value: String };
const WHOLE: Encoding = { element: { type: 'INT64' }, value: (cell) => BigInt(Math.round(Number(cell))) };
const REAL: Encoding = { element: { type: 'DOUBLE' }, value: Number };

const ENCODINGS: Record<ColumnType, Encoding> = {
  text: TEXT,
  list: TEXT,
  prefix: TEXT,
  address: TEXT,
  asns: TEXT,
  path: TEXT,
  asn: WHOLE,
  id: WHOLE,
  count: WHOLE,
  bytes: WHOLE,
  number: REAL,
  seconds: REAL,
  share: REAL,
  flag: { element: { type: 'BOOLEAN' }, value: Boolean },
  time: {
    element: {
      type: 'INT64',
      converted_type: 'TIMESTAMP_MICROS',
      logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
    },
    value: (cell) => micros(String(cell)),
  },
};

/** Turns rows into the bytes of a Parquet file, which are valid until the next call. */
export class ParquetRenderer {
  private readonly bytes = new ByteWriter();
  private readonly file: ParquetWriter;
  private readonly group: { name: string; encoding: Encoding; data: unknown[] }[];

  constructor(columns: Columns) {
    this.group = Object.entries(columns).map(([name, { type }]) => ({ name, encoding: ENCODINGS[type], data: [] }));
    const schema: SchemaElement[] = [
      { name: 'root', num_children: this.group.length },
      ...this.group.map(({ name, encoding }) => ({ name, repetition_type: 'OPTIONAL' as const, ...encoding.element })),
    ];
    this.file = new ParquetWriter({ writer: this.bytes, schema, createdBy: 'bgptrace' });
  }

  rows(rows: Row[]): Uint8Array {
    for (const { name, encoding, data } of this.group) {
      let last: Cell = null;
      let value: unknown = null;
      for (const row of rows) {
        const cell = row[name] ?? null;
        // Neighbouring rows often share a cell, and a time is slow to parse.
        if (cell !== last) value = cell === null ? null : encoding.value(cell);
        last = cell;
        data.push(value);
      }
    }
    if (this.group[0].data.length >= ROWS_IN_GROUP) this.writeGroup();
    return this.take();
  }

  end(): Uint8Array {
    this.writeGroup();
    this.file.finish();
    return this.take();
  }

  private writeGroup(): void {
    const columnData = this.group.map(({ name, data }) => ({ name, data: data.splice(0) }));
    this.file.write({ columnData, rowGroupSize: Math.max(1, columnData[0].data.length) });
  }

  /** The writer keeps its place in the file apart from its place in the buffer, so the buffer can start again. */
  private take(): Uint8Array {
    const written = new Uint8Array(this.bytes.buffer, 0, this.bytes.index);
    this.bytes.index = 0;
    return written;
  }
}
