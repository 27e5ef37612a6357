/** A place where decompression failed. Bytes that come after it do not continue those before. */
export interface Fault {
  kind: 'cut_file' | 'bad_compression';
  detail: string;
}

export type Chunk = Buffer | Fault;
