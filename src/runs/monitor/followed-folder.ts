import { statSync } from 'node:fs';
import { Surveyor } from '../../engine/reading/survey.js';
import { bundleKindOf } from '../../sources/bundles.js';
import { InputSet } from '../../sources/gather.js';
import { type DatedFile, FILES_TO_BELIEVE, listFolder, type Rotation, rotationOf } from '../../sources/live/folder.js';
import type { MonitorContext } from './context.js';
import { survives } from './warnings.js';

/** A collector may begin such a file long before it has a record for it. */
const UPDATES_NAME = /^updates?\W\*/i;
/** So many of the files that were read last are read on if they have grown after all. */
const WATCHED_FOR_GROWTH = 16;

function sizeOf(path: string): number | undefined {
  try {
    return statSync(path).size;
  } catch {
    // Reading it will say what is wrong.
    return undefined;
  }
}

/** Tells which of a folder's files are ready to be read. Only a collector's own files show that another is complete. */
export class FollowedFolder {
  /** The series of which some file is a trace. */
  private traceSeries = new Set<string>();
  /** By path, the sizes at which files were found to be no trace, and at which they were given out. */
  private notTraces = new Map<string, number | undefined>();
  private given = new Map<string, number | undefined>();
  /** The paths that the last poll had to leave. Each is worth one warning. */
  private left = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly context: MonitorContext,
  ) {
    // A folder that is missing at the start is a mistake; later it may be a disk that will be back.
    listFolder(folder);
  }

  /** The complete files that it has not given before, oldest first. */
  async takeReady(): Promise<Rotation['complete']> {
    const { clock, warn } = this.context;
    const { files, undated } = listFolder(this.folder);
    const { complete, doubted } = rotationOf(await this.tracesAmong(files), clock.now());
    for (const path of undated) if (!this.left.has(path)) warn(`${path} has no time in its name, and is not read`);
    for (const { path } of doubted) {
      if (this.left.has(path)) continue;
      warn(
        `${path} is named far ahead of the files before it; guessing a wrong clock, the monitor ignores it ` +
          `until ${FILES_TO_BELIEVE} files go on from that time and it is not in the future`,
      );
    }
    this.left = new Set([...undated, ...doubted.map(({ path }) => path)]);
    const before = this.given;
    const isOld = (path: string, i: number): boolean => before.has(path) && i < complete.length - WATCHED_FOR_GROWTH;
    this.given = new Map(complete.map(({ path }, i) => [path, isOld(path, i) ? before.get(path) : sizeOf(path)]));
    return complete.filter(({ path }) => !before.has(path) || before.get(path) !== this.given.get(path));
  }

  private async tracesAmong(files: DatedFile[]): Promise<DatedFile[]> {
    const traceSeries = new Set(files.map(({ series }) => series).filter((series) => this.traceSeries.has(series)));
    const notTraces = new Map<string, number | undefined>();
    for (const { path, series } of files) {
      if (traceSeries.has(series) || this.context.signal.aborted) continue;
      const size = sizeOf(path);
      const isKnown = size !== undefined && this.notTraces.get(path) === size;
      if (!isKnown && (await this.isTrace(path))) traceSeries.add(series);
      else notTraces.set(path, size);
    }
    this.traceSeries = traceSeries;
    this.notTraces = notTraces;
    return files.filter(
      ({ path, series }) => traceSeries.has(series) || (notTraces.get(path) === 0 && UPDATES_NAME.test(series)),
    );
  }

  private async isTrace(path: string): Promise<boolean> {
    const { settings, warn } = this.context;
    const inputs = new InputSet({ inputs: [path], jobs: 1 }, () => false);
    const surveyor = new Surveyor({ bmpView: settings.bmpView });
    let isTrace = false;
    await survives(warn, async () => {
      const [input] = await inputs.named();
      isTrace = Boolean(bundleKindOf((await input.head()).head) ?? (await surveyor.survey(input))?.first);
    }).finally(() => inputs.close());
    return isTrace;
  }
}
