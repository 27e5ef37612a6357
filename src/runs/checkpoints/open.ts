import { CheckpointFile } from '../../store/checkpoint/files.js';
import type { Checkpoint } from './checkpoint.js';
import { readFormat1 } from './format-1.js';
import { readFormat2 } from './format-2.js';

/** Opens a checkpoint of any released format by the name of its head file. */
export function openCheckpoint(database: string, head: string): Checkpoint {
  const file = new CheckpointFile(database, head);
  try {
    return file.format === 1 ? readFormat1(file) : readFormat2({ database, head }, file);
  } catch (error) {
    file.close();
    throw error;
  }
}
