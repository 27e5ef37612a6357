/** What is known of ASes and prefixes apart from the trace. All of it is optional. */
import { groupBy } from '../../base/grouping.js';
import { formatTime } from '../../base/time.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import { type Database, withDatabase } from '../../store/database.js';
import { hasBytes } from '../../store/disk.js';
import type { FoundAs, NamedAses } from './as-names.js';
import { type Irr, joinedIrr, OBJECT_CLASSES } from './irr.js';
import { type Dated, LASTS, SIDE_KINDS, type SideKind } from './kinds.js';
import type { Organisations } from './organisations.js';
import { Owners } from './owners.js';
import type { Relations } from './relations.js';
import { type Contents, listAttachments, Shelf } from './shelf.js';
import type { GivenFiles, SideOverrides } from './side-files.js';

interface DatedFile extends Dated {
  file: string;
}

const dayOf = (time: number): string => formatTime(time).slice(0, 10);

/** The side data of one instant. A kind is read when it is first used, so the database must still be open. */
export class SideData {
  constructor(
    private readonly shelf: Shelf,
    private readonly overrides: SideOverrides,
    private readonly time: number,
    private readonly onUse?: (kind: SideKind) => void,
  ) {}

  get relations(): Relations | undefined {
    return this.content('relationships');
  }

  get organisations(): Organisations | undefined {
    return this.content('organisations');
  }

  /** ASes change hands, so the names are those of the instant if any file has them. */
  get names(): NamedAses | undefined {
    return this.namesFrom === 'names' ? this.content('names') : this.organisations?.names;
  }

  /** A file of names is used unless the organisations have names, and it is far off and they are nearer. */
  get namesFrom(): 'names' | 'organisations' {
    if (this.overrides.names || !this.has('organisations')) return 'names';
    const [own, other] = (['names', 'organisations'] as const).map((kind) =>
      Math.abs((this.filesOf(kind).at(0)?.date ?? Number.POSITIVE_INFINITY) - this.time),
    );
    const isWorse = !this.has('names') || (own > LASTS.names && other < own);
    return isWorse && this.stored('organisations')?.names ? 'organisations' : 'names';
  }

  /** The ASes that either file calls by these words, since a reader may know only today's name. */
  asesCalled(words: string): FoundAs[] {
    const files = new Set([this.names, this.stored('names'), this.stored('organisations')?.names]);
    const found = [...files].flatMap((names) => names?.search(words) ?? []);
    return Array.from(groupBy(found, ({ asn }) => asn).values(), ([first]) => first);
  }

  get rpki(): RpkiSet | undefined {
    return this.content('rpki');
  }

  /** The DDoS scrubbers that the user has named. */
  get scrubbers(): number[] {
    return this.overrides.scrubbers ?? [];
  }

  get owners(): Owners {
    return this.overrides.owners ?? this.shelf.owners;
  }

  /** For many questions, take it once. */
  get irr(): Irr | undefined {
    const { shelf, time } = this;
    this.onUse?.('irr');
    const byFamily = OBJECT_CLASSES.map((name) =>
      shelf.nearestDumps(name, time).map((one) => shelf.content('irr', one)),
    );
    return byFamily.some((dumps) => dumps.length > 0) ? joinedIrr(byFamily) : undefined;
  }

  /** The same with a live set, or with no RPKI while there is none. */
  withRpki(content: RpkiSet | undefined): SideData {
    return new SideData(
      this.shelf,
      { ...this.overrides, rpki: { content, file: 'the live set' } },
      this.time,
      this.onUse,
    );
  }

  country(asn: number): string | undefined {
    return this.organisations?.country(asn) ?? this.stored('names')?.country(asn);
  }

  /** Whether there is any of this kind, of whatever date. It reads none. */
  has(kind: SideKind): boolean {
    return this.overrides[kind] !== undefined || this.shelf.nearest(kind, this.time) !== undefined;
  }

  /** Whether this kind is dated too far from the instant to describe it well: a year, or 30 days for RPKI. */
  isFarOff(kind: SideKind): boolean {
    return this.farOff(kind).length > 0;
  }

  /** A warning for each file of these kinds that is far off, by the file's name. */
  warnings(kinds: readonly SideKind[] = SIDE_KINDS): Map<string, string> {
    return new Map(kinds.flatMap((kind) => this.farOff(kind)).map((far) => [far.file, warningOf(far, this.time)]));
  }

  private farOff(kind: SideKind): DatedFile[] {
    if (kind === 'names' && this.namesFrom !== kind) return [];
    return this.filesOf(kind).filter(({ date }) => Math.abs(date - this.time) > LASTS[kind]);
  }

  private filesOf(kind: SideKind): DatedFile[] {
    const { shelf, time } = this;
    const given = this.overrides[kind];
    if (given) return given.dated ? [{ file: given.file, ...given.dated }] : [];
    if (kind === 'irr') return [...new Set(OBJECT_CLASSES.flatMap((name) => shelf.nearestDumps(name, time)))];
    const nearest = shelf.nearest(kind, time);
    return nearest ? [nearest] : [];
  }

  private content<Kind extends SideKind>(kind: Kind): Contents[Kind] | undefined {
    this.onUse?.(kind);
    return this.stored(kind);
  }

  private stored<Kind extends SideKind>(kind: Kind): Contents[Kind] | undefined {
    const files: GivenFiles = this.overrides;
    const given = files[kind];
    if (given) return given.content;
    const nearest = this.shelf.nearest(kind, this.time);
    return nearest && this.shelf.content(kind, nearest);
  }
}

function warningOf({ file, date, dateFrom }: DatedFile, time: number): string {
  const isFrom = dateFrom === 'guess' ? 'is guessed to be from' : 'is from';
  return `${file} ${isFrom} ${dayOf(date)}, far from the trace's ${dayOf(time)}, so it may mislead`;
}

/** Gives the side data of any instant, in epoch seconds. */
export type SideTimeline = (time: number) => SideData;

const shelves = new WeakMap<Database, Shelf>();

/** Of each kind, the file that a flag names, or else the attachment whose date is nearest. `db` is a reader's snapshot. */
export function sideDataAt(db: Database, time: number, overrides: SideOverrides = {}): SideData {
  const shelf = shelves.get(db) ?? new Shelf(listAttachments(db), (use) => use(db));
  shelves.set(db, shelf);
  return new SideData(shelf, overrides, time);
}

/**
 * For work that outlasts a snapshot, or has no database yet. It opens the database for each content that it needs. `warn` is told
 * once of each file that is used far from its date.
 */
export function lastingSideData(
  path: string,
  overrides: SideOverrides = {},
  warn?: (message: string) => void,
): SideTimeline {
  const lend = <T>(use: (db: Database) => T): T => withDatabase(path, 'read', use);
  const shelf = new Shelf(hasBytes(path) ? lend(listAttachments) : [], lend);
  const given = hasBytes(path) ? overrides : { ...overrides, owners: overrides.owners ?? new Owners() };
  const warned = new Set<string>();
  return (time) => {
    const side: SideData = new SideData(shelf, given, time, (kind) => {
      for (const [file, warning] of side.warnings([kind])) {
        if (!warned.has(file)) warn?.(warning);
        warned.add(file);
      }
    });
    return side;
  };
}

/** A sentence for each file that is far from one of the times that it judges. It names the first such time. */
export function dateWarnings(sideAt: SideTimeline, times: number[], kinds?: readonly SideKind[]): string[] {
  const warnings = new Map<string, string>();
  for (const time of times) {
    for (const [file, warning] of sideAt(time).warnings(kinds)) if (!warnings.has(file)) warnings.set(file, warning);
  }
  return [...warnings.values()];
}

/** For a whole database: what is nearest to the end of its trace, or else to today. */
export function sideDataAtEnd(db: Database, overrides?: SideOverrides): SideData {
  const end = db.prepare<[], number | null>('SELECT max(end) FROM spans').pluck().get();
  return sideDataAt(db, end ?? Date.now() / 1000, overrides);
}

export const attachedNames = (db: Database, overrides?: SideOverrides): NamedAses | undefined =>
  sideDataAtEnd(db, overrides).names;

/** Some commands that print AS numbers need no database, so it is no fault if none is there. */
export function namesAttachedTo(path: string): NamedAses | undefined {
  return hasBytes(path) ? withDatabase(path, 'read', (db) => attachedNames(db)) : undefined;
}
