import { InputLog } from '../../formats/input-log.js';
import type { TraceSink } from '../../formats/sink.js';

/** The log of one input, with its clock. */
export function openLog(
  name: string,
  collector: string,
  sinkFor: (collector: string) => TraceSink,
  strict = false,
): InputLog {
  return new InputLog(name, collector, sinkFor, strict);
}
