import { predecode } from '../formats/mrt/predecode.js';
import { type BatchMemory, UpdateBatch } from '../formats/update-batch.js';

/** A copy of a chunk and room for its batch, in memory that threads may share. */
export interface PredecodeJob extends BatchMemory {
  bytes: Uint8Array;
  size: number;
}

/** Returns the number of messages in the batch. */
export function predecodeJob(job: PredecodeJob): number {
  const batch = new UpdateBatch(job);
  predecode(new DataView(job.bytes.buffer), job.size, batch);
  return batch.size;
}
