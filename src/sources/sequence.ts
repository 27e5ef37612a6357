import type { InputLog } from '../formats/input-log.js';
import type { Input, Pace, Survey } from './input.js';

/** What the reader of a sequence of inputs decides and is told. */
export interface SequenceHooks {
  /** The log to read an input into, or undefined to pass it over. Without a survey, the input does not exist. */
  begin(input: Input, survey: Survey | undefined): Promise<InputLog | undefined>;
  pace: Pace;
  /** `stoppedAt` is set if records from that time on were left unread. */
  end(input: Input, log: InputLog, stoppedAt: number | undefined): Promise<void>;
  /** No input is part-read. False ends the sequence. */
  between(): Promise<boolean>;
  /** The next input cannot be had, and that error is about to be thrown. No input is part-read. */
  failing?(): Promise<void>;
}

/**
 * Reads inputs in their order, up to a time, with the next `ahead` of them decompressing meanwhile.
 * A RIB dump that was taken while an update file was being written is read at its place in that file.
 */
export async function readSequence(inputs: Input[], until: number, ahead: number, hooks: SequenceHooks): Promise<void> {
  let next = 0;
  const readNext = async (): Promise<void> => {
    const input = inputs[next++];
    const survey = await input.survey().catch(async (error: unknown) => {
      await hooks.failing?.();
      throw error;
    });
    const log = (survey?.first?.time ?? 0) < until ? await hooks.begin(input, survey) : undefined;
    if (log) {
      await input.open();
      // A failure shows again when that input's turn comes.
      for (const later of inputs.slice(next, next + ahead)) later.open().catch(() => {});
      while (!survey?.first?.isDump && next < inputs.length) {
        const dumpAt = await dumpTime(inputs[next]);
        if (dumpAt === undefined || dumpAt >= until || (await input.read(log, dumpAt, hooks.pace)) !== dumpAt) break;
        await readNext();
      }
      await hooks.end(input, log, await input.read(log, until, hooks.pace));
    }
    input.close();
  };
  do await readNext();
  while ((await hooks.between()) && next < inputs.length);
}

async function dumpTime(input: Input): Promise<number | undefined> {
  // A failure shows again at that input's turn, when no other is part-read.
  const first = (await input.survey().catch(() => undefined))?.first;
  return first?.isDump ? first.time : undefined;
}
