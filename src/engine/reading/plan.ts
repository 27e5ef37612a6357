/** From what the user named to the inputs of a run, in the order to read them. */
import { basename } from 'node:path';
import { BgptraceError, UsageError } from '../../base/errors.js';
import type { ArchiveFile } from '../../sources/archive/archive.js';
import { parseCollector } from '../../sources/archive/layout.js';
import { type InputOptions, InputSet } from '../../sources/gather.js';
import type { Input } from '../../sources/input.js';
import { MissingFile } from '../../sources/sources.js';
import { isStoreName } from '../../store/companions.js';
import { findCopies } from './copies.js';
import { orderInputs, type Surveyed } from './order.js';
import { Overlaps } from './overlaps.js';
import type { RunLog } from './run-log.js';
import { Surveyor } from './survey.js';

/** An archive's listing gives the order, but only the records tell where the dump falls among the first files. */
const FILES_AROUND_DUMP = 3;
/** How many inputs may keep their first bzip2 block, of about a megabyte, from the survey to their turn. */
const BLOCKS_KEPT = 128;
const SURVEYS_AT_ONCE = 8;
/** A file of such a name was meant to be a trace, whatever it holds. */
const TRACE_NAME = /(^(updates|rib|bview)\.\d{8}\.\d{4}|\.mrt)(\.(gz|bz2|xz|zst))?$/i;

/** Hidden files, and our own results, which users keep beside their data. */
const isIgnored = (name: string): boolean => name.startsWith('.') || name === '__MACOSX' || isStoreName(name);

/** The inputs of one run, and what is known of them before they are read. Close it when done. */
export class Plan {
  readonly surveyor: Surveyor;
  readonly overlaps: Overlaps;
  readonly inputs: InputSet;
  private readonly sideFiles: { name: string; error: BgptraceError }[] = [];
  private blocksKept = 0;

  constructor(
    private readonly options: InputOptions & { strict?: boolean },
    private readonly run: RunLog,
  ) {
    const reading = { strict: options.strict, bmpView: options.bmpView };
    this.inputs = new InputSet(options, isIgnored);
    this.surveyor = new Surveyor(reading);
    this.overlaps = new Overlaps(reading, (message) => run.warn(message));
  }

  /**
   * The inputs in groups, each in the order to read it. `isWanted` chooses among the files that an archive lists.
   * `onNamed` hears how many bytes the named files have, before they are looked at.
   */
  async groups(
    isWanted: (file: ArchiveFile) => boolean = () => true,
    onNamed?: (bytes: number) => void,
  ): Promise<Input[][]> {
    const { inputs = [], elements } = this.options;
    const groups = inputs.length > 0 || elements ? await this.fromNames(onNamed) : await this.fromArchives(isWanted);
    this.run.expect(groups.flat());
    return groups;
  }

  close(): Promise<void> {
    return this.inputs.close();
  }

  private async fromArchives(isWanted: (file: ArchiveFile) => boolean): Promise<Input[][]> {
    const { collectors = [], start, end } = this.options;
    if (collectors.length === 0 || start === undefined || end === undefined) {
      throw new UsageError(
        'name files, folders or URLs to read, or give --collector with --start and --end or --duration',
      );
    }
    const groups: Input[][] = [];
    for (const name of new Set(collectors.map(parseCollector))) {
      const listed = await this.inputs.listed(name, start, end, isWanted);
      const [first = []] = orderInputs(await this.surveyAll(listed.slice(0, FILES_AROUND_DUMP)), start);
      if (first.length > 0) groups.push([...first, ...listed.slice(FILES_AROUND_DUMP)]);
    }
    return groups;
  }

  private async fromNames(onNamed?: (bytes: number) => void): Promise<Input[][]> {
    const named = await this.inputs.named();
    onNamed?.(named.reduce((sum, { source }) => sum + (source.size ?? 0), 0));
    const found = await this.surveyAll(named);
    // Among other inputs a missing one is a gap; if none is there, the address is more likely wrong.
    if (!found.some(({ survey }) => survey)) throw this.nothingToRead(named[0]);
    this.noteSideFiles();
    const copies = await findCopies(found);
    for (const { input, of } of copies)
      this.run.skip(`${input.source.name}: all that it holds is in ${of.source.name}`);
    const dropped = new Set(copies.map(({ input }) => input));
    const kept = found.filter(({ input }) => !dropped.has(input));
    for (const { input, survey } of kept) if (survey) this.overlaps.expect(input, survey);
    return orderInputs(kept, this.options.start ?? 0);
  }

  private async surveyAll(inputs: Input[], depth = 0): Promise<Surveyed[]> {
    const results: Surveyed[][] = [];
    let next = 0;
    const surveyRest = async (): Promise<void> => {
      for (let i = next++; i < inputs.length; i = next++) results[i] = await this.surveyOne(inputs[i], depth);
    };
    const outcomes = await Promise.allSettled(Array.from({ length: SURVEYS_AT_ONCE }, surveyRest));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return results.flat();
  }

  /** A bundle gives its members, and a side file nothing. */
  private async surveyOne(input: Input, depth: number): Promise<Surveyed[]> {
    this.options.signal?.throwIfAborted();
    const members = await this.inputs.membersOf(input, depth);
    if (members) return this.surveyAll(members, depth + 1);
    try {
      return [{ input, survey: await this.surveyor.survey(input) }];
    } catch (error) {
      if (!input.source.isFound || !(error instanceof BgptraceError) || error.code !== 'bad_input') throw error;
      this.sideFiles.push({ name: input.source.name, error });
      return [];
    } finally {
      input.putAside(this.blocksKept++ < BLOCKS_KEPT);
    }
  }

  private noteSideFiles(): void {
    const names: string[] = [];
    for (const { name, error } of this.sideFiles.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!TRACE_NAME.test(basename(name)) && !(error instanceof MissingFile)) names.push(name);
      else if (this.options.strict) throw error;
      else this.run.lack(`passed over ${error.message}`);
    }
    this.run.passOver(names);
  }

  private nothingToRead({ source }: Input): BgptraceError {
    const [side] = this.sideFiles;
    if (side) return new BgptraceError(`none of the files is a trace; ${side.error.message}`, { code: 'bad_input' });
    const cause = /^https?:/.test(source.name) ? 'is not on the server; check the address' : 'holds no files';
    return new BgptraceError(`${source.name} ${cause}`, { code: 'unreadable_input' });
  }
}
