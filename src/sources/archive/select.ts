import { DAY, MINUTE } from '../../base/time.js';
import type { Catalog, CatalogFile } from './catalog.js';
import { isRis } from './layout.js';

export interface Span {
  start: number;
  /** Exclusive. */
  end: number;
}

export interface Selection {
  rib?: CatalogFile;
  updates: (CatalogFile & { until: number })[];
  /** Where the listings have no update file, from the RIB dump to the end. */
  gaps: Span[];
}

/** How far before the start a RIB dump is looked for. */
export const RIB_SEARCH = 62 * DAY;
/** An empty gzip or bzip2 file, which is what a failed dump leaves, is no longer than this. */
const EMPTY_FILE = 50;
/** Collectors that rotated files on their own timer ran a few minutes late; half an interval more is no gap. */
const SLACK = 1.5;
/** Old RIS files span 15 minutes, and later ones 5. Before this time the listing has to show which. */
const RIS_FIVE_MINUTES = Date.UTC(2006, 0) / 1000;

async function listRibs(catalog: Catalog, collector: string, from: number, to: number): Promise<CatalogFile[]> {
  // A month's first files may lie in the folder before: Pacific names, and dumps begun at midnight.
  const files = await catalog.list(collector, 'rib', from - DAY, to);
  return files.filter(({ time, size }) => time >= from && time <= to && (size === undefined || size > EMPTY_FILE));
}

/** The last RIB dump at or before the start, and the update files from that dump to the end. */
export async function selectFiles(catalog: Catalog, collector: string, { start, end }: Span): Promise<Selection> {
  let rib: CatalogFile | undefined;
  for (const back of [DAY, RIB_SEARCH / 2, RIB_SEARCH]) {
    rib ??= (await listRibs(catalog, collector, start - back, start)).at(-1);
  }
  const from = rib?.time ?? start;
  const listed = await catalog.list(collector, 'updates', from - DAY, end - 1);
  const updates: Selection['updates'] = [];
  const gaps: Span[] = [];
  let covered = from;
  for (const [i, file] of listed.entries()) {
    if (file.time >= end) break;
    const interval = intervalAt(collector, listed, i);
    const next = listed[i + 1]?.time ?? Number.POSITIVE_INFINITY;
    const until = next - file.time <= interval * SLACK ? next : file.time + interval;
    // A name drops the seconds, so a file that is off the clock's grid may run into the minute of the next name.
    const onGrid = listed.slice(Math.max(i - 1, 0), i + 3).every(({ time }) => time % interval === 0);
    if (until + (onGrid ? 0 : MINUTE) <= from) continue;
    if (file.time > covered) gaps.push({ start: covered, end: file.time });
    updates.push({ ...file, until });
    covered = Math.max(covered, until);
  }
  if (covered < end) gaps.push({ start: covered, end });
  return { rib, updates, gaps };
}

function intervalAt(collector: string, files: CatalogFile[], index: number): number {
  if (!isRis(collector)) return 15 * MINUTE;
  if (files[index].time >= RIS_FIVE_MINUTES) return 5 * MINUTE;
  const near = files.slice(Math.max(index - 4, 0), index + 6);
  const steps = near.slice(1).map((file, i) => file.time - near[i].time);
  const short = steps.filter((step) => step <= 5 * MINUTE * SLACK);
  return short.length > steps.length / 2 ? 5 * MINUTE : 15 * MINUTE;
}
