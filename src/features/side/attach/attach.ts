/** What `bgptrace attach` and the library's `attach` do. */
import { BgptraceError, UsageError } from '../../../base/errors.js';
import { DAY, floorTo, formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { parseChoice } from '../../../output/names.js';
import { checkNoRun, writeBetweenRuns } from '../../../store/between-runs.js';
import { type Database, DEFAULT_DATABASE, withDatabase } from '../../../store/database.js';
import { hasBytes } from '../../../store/disk.js';
import { type Attachment, SIDE_KINDS, type SideKind } from '../kinds.js';
import { listAttachments } from '../shelf.js';
import { dateWarnings, sideDataAt } from '../side-data.js';
import type { AttachmentRow } from './columns.js';
import type { AttachOptions, AttachResult } from './options.js';
import { CAIDA_TERMS, FETCHED_KINDS, namedFiles, publishedFiles, type Wanted } from './publishers.js';
import { readSideFile, readTrustAnchors } from './read.js';
import { type Outcome, removeAttachments, storeReading } from './store.js';

/** A full RPKI set takes 16 MB. With this many, each day of a year is within 30 days of one. */
const MOST_DAYS_FETCHED = 12;

const RECORDS: Record<SideKind, [one: string, many?: string]> = {
  relationships: ['AS relationship'],
  organisations: ['AS with its organisation', 'ASes with their organisations'],
  names: ['AS name'],
  rpki: ['VRP'],
  irr: ['route object'],
};

function inWords({ id, kind, file, records, date }: Attachment): string {
  return `${file} (${id}): ${counted(records, ...RECORDS[kind])}, dated ${formatTime(date).slice(0, 10)}`;
}

function noticeOf({ attachment, change }: Outcome): string {
  const verb = { added: 'Attached', redated: 'Changed the date of', none: 'Already attached as' }[change];
  const doubt =
    attachment.dateFrom === 'guess' ? ' The date is a guess; to correct it, attach the file again with --date.' : '';
  return `${verb} ${inWords(attachment)}.${doubt}`;
}

const rowOf = ({ id, kind, date, dateFrom, records, registry, file }: Attachment): AttachmentRow => ({
  id,
  kind,
  date: formatTime(date),
  date_from: dateFrom,
  records,
  registry,
  file,
});

/** The start of each day in which anything was counted. */
function tracedDays(db: Database): number[] {
  const days = new Set<number>();
  for (const [start, end] of db.prepare<[], [number, number]>('SELECT start, end FROM spans').raw().all())
    for (let day = floorTo(start, DAY); day <= end; day += DAY) days.add(day);
  return [...days].sort((a, b) => a - b);
}

function daysToFetch(path: string, notice: (message: string) => void): number[] {
  const days = hasBytes(path) ? withDatabase(path, 'read', tracedDays) : [];
  if (days.length === 0) {
    notice(`${path} has no trace yet, so today's data is fetched; --date names another day.`);
    return [floorTo(Date.now() / 1000, DAY)];
  }
  if (days.length <= MOST_DAYS_FETCHED) return days;
  notice(
    `Data is fetched for ${MOST_DAYS_FETCHED} of the trace's ${counted(days.length, 'day')}; --date adds another.`,
  );
  const step = (days.length - 1) / (MOST_DAYS_FETCHED - 1);
  return Array.from({ length: MOST_DAYS_FETCHED }, (_, i) => days[Math.round(i * step)]);
}

async function* fetched(path: string, options: AttachOptions, miss: (message: string) => void): AsyncGenerator<Wanted> {
  const { kind = [], date, mirror, onNotice: notice = (): void => {} } = options;
  const asked = [kind].flat().map((name) => parseChoice(name, FETCHED_KINDS, 'kind to fetch'));
  const kinds = FETCHED_KINDS.filter((name) => asked.length === 0 || asked.includes(name));
  const times = date === undefined ? daysToFetch(path, notice) : [date];
  if (kinds.includes('relationships') || kinds.includes('organisations')) notice(CAIDA_TERMS);
  const archive = new (await import('../../../sources/archive/archive.js')).Archive(options);
  try {
    for (const name of kinds) yield* publishedFiles(name, times, { archive, mirror, miss, notice });
  } finally {
    await archive.close();
  }
}

function givenFiles({ files = [], kind = [] }: AttachOptions): Wanted[] {
  const kinds = [kind].flat().map((name) => parseChoice(name, SIDE_KINDS, 'kind'));
  if (kinds.length > 1) throw new UsageError('with files, --kind says what they all are, so give one kind');
  return namedFiles(files, kinds.at(0));
}

/** Each file is stored whole or not at all. The first that cannot be read ends the work, and those before it stay. */
export async function attachSideData(options: AttachOptions): Promise<AttachResult> {
  const { db: path = DEFAULT_DATABASE, files = [], fetch = false, date, onNotice, onWarning } = options;
  if (fetch && files.length > 0) throw new UsageError('give either files or --fetch');
  if (!fetch && files.length === 0 && (date ?? options.kind) !== undefined)
    throw new UsageError('--date and --kind need files or --fetch');
  const toRemove = [...(options.remove ?? [])];
  const result = { damage: 0, missing: 0 };
  const miss = (message: string): void => {
    result.missing++;
    onWarning?.(message);
  };
  const change = <T>(access: 'write' | 'create', work: (db: Database) => T): T => {
    const names = toRemove.splice(0);
    const [removed, done] = writeBetweenRuns(
      path,
      access,
      (db) => [removeAttachments(db, names), work(db)] as const,
      onWarning,
    );
    for (const attachment of removed) onNotice?.(`Removed ${inWords(attachment)}.`);
    return done;
  };

  // Reading may take minutes, which would be lost.
  if (fetch || files.length > 0) checkNoRun(path);
  const kinds = new Set<SideKind>();
  for await (const { kind, name, parts } of fetch ? fetched(path, options, miss) : givenFiles(options)) {
    const reading = await (parts ? readTrustAnchors(parts, name, options) : readSideFile(name, kind, options));
    if (date !== undefined && !fetch) Object.assign(reading, { date: Math.floor(date), dateFrom: 'given' });
    const outcome = change('create', (db) => storeReading(db, reading));
    onNotice?.(noticeOf(outcome));
    if (outcome.warning) onWarning?.(outcome.warning);
    result.damage += reading.damage;
    kinds.add(reading.kind);
  }
  if (fetch && kinds.size === 0)
    throw new BgptraceError('no side data was found for these dates; check --date, --kind and --mirror', {
      code: 'not_found',
    });
  if (toRemove.length > 0) change('write', () => {});

  return withDatabase(path, 'read', (db) => {
    for (const warning of dateWarnings((time) => sideDataAt(db, time), tracedDays(db), [...kinds]))
      onWarning?.(warning);
    const inOrder = listAttachments(db).sort(
      (a, b) => SIDE_KINDS.indexOf(a.kind) - SIDE_KINDS.indexOf(b.kind) || a.date - b.date,
    );
    return { attachments: inOrder.map(rowOf), ...result };
  });
}
