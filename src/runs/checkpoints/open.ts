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

/** Format 1 can be read only whole, so each lane would hold all of it. What is wrong with a file shows when it is opened. */
export function isFormat1(database: string, head: string): boolean {
  try {
    const file = new CheckpointFile(database, head);
    file.close();
    return file.format === 1;
  } catch {
    return false;
  }
}
