import { availableParallelism } from 'node:os';
import { BgptraceError, UsageError } from '../base/errors.js';
import type { BmpView } from '../formats/bmp/views.js';
import type { Archive, ArchiveFile, ArchiveOptions, RemoteFile } from './archive/archive.js';
import { isUrl } from './archive/layout.js';
import { type BundleKind, bundleKindOf, unpack } from './bundles.js';
import type { Services } from './byte-stream.js';
import { Bzip2Pool } from './bzip2/pool.js';
import { type Elements, elementSource } from './elements.js';
import { Input } from './input.js';
import {
  collectorIn,
  DEFAULT_COLLECTOR,
  type Ignored,
  localSources,
  MissingFile,
  type Source,
  STDIN,
} from './sources.js';
import { Spool } from './spool.js';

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
  /** Which of a router's tables to read from recorded BMP; `pre-policy` by default. */
  bmpView?: BmpView;
  /** Lanes, and threads for decompressing; by default one for each core. */
  jobs?: number;
}

/** A span for which an archive lists no update file. */
export interface ArchiveGap {
  collector: string;
  start: number;
  end: number;
}

/** A zip file can hold itself. */
const MOST_NESTED = 3;

/** The inputs of one run, and the threads, connections and temporary files that serve them. Close it when done. */
export class InputSet {
  readonly jobs: number;
  readonly gaps: ArchiveGap[] = [];
  private readonly services: Services;
  private readonly all: Input[] = [];
  private readonly spool = new Spool();
  private archive: Archive | undefined;

  constructor(
    readonly options: InputOptions,
    private readonly isIgnored: Ignored,
  ) {
    this.jobs = options.jobs ?? availableParallelism();
    this.services = { bzip2: new Bzip2Pool(this.jobs), signal: options.signal };
  }

  /** The files, folders, URLs and elements that the options name. */
  async named(): Promise<Input[]> {
    const { inputs = [], collectors = [], elements } = this.options;
    if (collectors.length > 1) throw new UsageError('with inputs, --collector only names them, so it takes one name');
    if (inputs.filter((name) => name === STDIN).length > 1)
      throw new UsageError('standard input (-) can be read only once');
    const collector = collectors.at(0);
    const urls = inputs.filter(isUrl);
    const sources = inputs
      .filter((name) => !isUrl(name))
      .flatMap((name) => localSources(name, collector, this.isIgnored));
    for (const file of urls.length > 0 ? (await this.openArchive()).urls(urls) : []) {
      sources.push(remoteSource(file, collector ?? collectorIn(file.name) ?? DEFAULT_COLLECTOR));
    }
    if (elements) sources.push(elementSource(elements, collector ?? DEFAULT_COLLECTOR));
    return sources.map((source) => this.input(source));
  }

  /** The wanted ones of the files that an archive lists for a time, in order. None is downloaded yet. */
  async listed(name: string, start: number, end: number, isWanted: (file: ArchiveFile) => boolean): Promise<Input[]> {
    const { collector, files, gaps } = await (await this.openArchive()).plan(name, start, end);
    this.gaps.push(...gaps.map((gap) => ({ collector, ...gap })));
    return files.filter(isWanted).map((file) => this.input(remoteSource(file, collector)));
  }

  /** The members of a tar or zip file, which lies in `depth` others; undefined for any other input. */
  async membersOf(input: Input, depth: number): Promise<Input[] | undefined> {
    const kind = await bundleKind(input);
    if (!kind) return undefined;
    const { name: bundle, collector } = input.source;
    if (depth >= MOST_NESTED) {
      const message = `${bundle}: tar and zip files are nested over ${MOST_NESTED} deep; unpack them first`;
      throw new BgptraceError(message, { code: 'limit' });
    }
    const { members, fault } = await unpack(input, kind, this.spool, depth > 0, this.options.signal);
    input.close();
    const sources = members
      .filter(({ name }) => !name.split('/').some((part) => part !== '.' && part !== '..' && this.isIgnored(part)))
      .map(({ name, size, fault, lack, generate }): Source => {
        const own = this.options.collectors?.at(0) ?? collectorIn(`/${name}`) ?? collector;
        const shown = `${bundle}/${name.replace(/^\.?\//, '')}`;
        const path = (): Promise<string> =>
          lack ? Promise.reject(new MissingFile(shown, lack)) : Promise.resolve(shown);
        return { name: shown, collector: own, size, once: false, isFound: true, fault, path, generate };
      });
    // Whole members may be lost, so the bundle itself stays as an input with no records and this damage.
    if (fault) sources.push({ ...input.source, size: 0, once: false, isGone: undefined, fault, async *generate() {} });
    return sources.map((source) => this.input(source));
  }

  async close(): Promise<void> {
    for (const input of this.all) input.close();
    await Promise.all([this.services.bzip2.close(), this.archive?.close(), this.spool.close()]);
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

/** A file that was found and cannot be read is no bundle. The next look at it meets the same error, and passes it over. */
async function bundleKind(input: Input): Promise<BundleKind | undefined> {
  try {
    return bundleKindOf((await input.head()).head);
  } catch (error) {
    if (!input.source.isFound || !(error instanceof BgptraceError) || error.code !== 'bad_input') throw error;
    input.close();
    return undefined;
  }
}

function remoteSource({ name, size, local, distrust }: RemoteFile, collector: string): Source {
  return { name, collector, size, once: false, path: local, distrust };
}
