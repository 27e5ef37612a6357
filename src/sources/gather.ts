import { availableParallelism } from 'node:os';
import { BgptraceError, UsageError } from '../base/errors.js';
import type { Archive, ArchiveOptions, RemoteFile } from './archive/archive.js';
import { isUrl, parseCollector } from './archive/layout.js';
import { Bzip2Pool } from './bzip2/pool.js';
import { type Elements, elementSource } from './elements.js';
import { Input, type Services } from './input.js';
import { orderInputs } from './order.js';
import { collectorIn, DEFAULT_COLLECTOR, localSources, type Source, STDIN } from './sources.js';

export interface InputOptions extends ArchiveOptions {
  /** Files, folders, URLs, or `-` for standard input. */
  inputs?: string[];
  /** Elements as `@bgpkit/parser` yields them, in time order. They count as one more input. */
  elements?: Elements;
  /** With inputs, one name for them. Without, the collectors whose archives to read from `start` to `end`. */
  collectors?: string[];
  /** Epoch seconds. What comes before `start` only brings the tables up to date; `end` is exclusive. */
  start?: number;
  end?: number;
  /** Threads for decompressing and decoding; by default one for each core. */
  jobs?: number;
}

/** A span for which an archive lists no update file. */
export interface ArchiveGap {
  collector: string;
  start: number;
  end: number;
}

/** An archive's listing gives the order, but only the records tell where the dump falls among the first files. */
const FILES_AROUND_DUMP = 3;

/** The inputs of one run, and the threads and connections that serve them. Close it when done. */
export class InputSet {
  readonly jobs: number;
  readonly gaps: ArchiveGap[] = [];
  private readonly services: Services;
  private readonly all: Input[] = [];
  private archive: Archive | undefined;

  constructor(private readonly options: InputOptions) {
    this.jobs = options.jobs ?? availableParallelism();
    this.services = { bzip2: new Bzip2Pool(this.jobs), signal: options.signal };
  }

  /**
   * The inputs in groups, each in the order to read it. An archive's file for which `isKnown` holds is left out,
   * and so is a RIB dump from before `reach`, the time up to which a collector's tables are known already.
   */
  async gather(
    isKnown: (url: string) => boolean = () => false,
    reach: (collector: string) => number = () => 0,
  ): Promise<Input[][]> {
    const { inputs = [], elements, collectors = [], start, end } = this.options;
    if (inputs.length > 0 || elements) return this.fromInputs(inputs, collectors);
    if (collectors.length === 0 || start === undefined || end === undefined) {
      throw new UsageError(
        'name files, folders or URLs to read, or give --collector with --start and --end or --duration',
      );
    }
    const groups: Input[][] = [];
    for (const name of new Set(collectors.map(parseCollector))) {
      const { collector, files, gaps } = await (await this.openArchive()).plan(name, start, end);
      this.gaps.push(...gaps.map((gap) => ({ collector, ...gap })));
      const listed = files
        .filter((file) => !isKnown(file.name) && (file.kind !== 'rib' || file.start >= reach(collector)))
        .map((file) => this.input(remoteSource(file, collector)));
      const [first = []] = await orderInputs(listed.slice(0, FILES_AROUND_DUMP), start);
      if (first.length > 0) groups.push([...first, ...listed.slice(FILES_AROUND_DUMP)]);
    }
    return groups;
  }

  async close(): Promise<void> {
    for (const input of this.all) input.close();
    await Promise.all([this.services.bzip2.close(), this.archive?.close()]);
  }

  private async fromInputs(names: string[], collectors: string[]): Promise<Input[][]> {
    if (collectors.length > 1) throw new UsageError('with inputs, --collector only names them, so it takes one name');
    if (names.filter((name) => name === STDIN).length > 1)
      throw new UsageError('standard input (-) can be read only once');
    const [collector] = collectors as (string | undefined)[];
    const urls = names.filter(isUrl);
    const sources = names.filter((name) => !isUrl(name)).flatMap((name) => localSources(name, collector));
    for (const file of urls.length > 0 ? (await this.openArchive()).urls(urls) : []) {
      sources.push(remoteSource(file, collector ?? collectorIn(file.name) ?? DEFAULT_COLLECTOR));
    }
    const { elements, start = 0 } = this.options;
    if (elements) sources.push(elementSource(elements, collector ?? DEFAULT_COLLECTOR));
    const inputs = sources.map((source) => this.input(source));
    const groups = await orderInputs(inputs, start);
    // Among other inputs a missing one is a gap; if none is there, the address is more likely wrong.
    if ((await Promise.all(inputs.map((input) => input.survey()))).some(Boolean)) return groups;
    throw new BgptraceError(`${sources[0].name} is not on the server; check the address`);
  }

  private input(source: Source): Input {
    const input = new Input(source, this.services);
    this.all.push(input);
    return input;
  }

  private async openArchive(): Promise<Archive> {
    this.archive ??= new (await import('./archive/archive.js')).Archive(this.options);
    return this.archive;
  }
}

function remoteSource({ name, size, local }: RemoteFile, collector: string): Source {
  return { name, collector, size, once: false, path: local };
}
