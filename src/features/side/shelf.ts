/** A database's attachments: which of them are nearest to a time, and their contents, read when they are needed. */
import { BgptraceError } from '../../base/errors.js';
import { groupBy } from '../../base/grouping.js';
import { RpkiSet } from '../../sources/rpki/set.js';
import type { Database } from '../../store/database.js';
import { NamedAses } from './as-names.js';
import { IrrRoutes, type ObjectClass } from './irr.js';
import type { Attachment, SideKind } from './kinds.js';
import { Organisations } from './organisations.js';
import { Owners } from './owners.js';
import { Relations } from './relations.js';

const CONTENTS = {
  relationships: Relations,
  organisations: Organisations,
  names: NamedAses,
  rpki: RpkiSet,
  irr: IrrRoutes,
};
export type Contents = { [Kind in SideKind]: ReturnType<(typeof CONTENTS)[Kind]['fromBytes']> };

/** A year of daily RPKI sets would not fit in memory. Past this, what was read first is let go. */
const MOST_BYTES_HELD = 256 << 20;

/** In the order in which they were attached. */
export const listAttachments = (db: Database): Attachment[] =>
  db
    .prepare<[], Attachment>(
      'SELECT id, kind, date, date_from AS dateFrom, records, registry, objects, file, digest FROM attachments ORDER BY rowid',
    )
    .all();

/** Those of the nearest date. Halfway between two dates, it is the earlier. */
export function nearestOf(attachments: Attachment[], time: number): Attachment[] {
  let best = Number.POSITIVE_INFINITY;
  for (const { date } of attachments)
    if ((Math.abs(date - time) - Math.abs(best - time) || date - best) < 0) best = date;
  return attachments.filter(({ date }) => date === best);
}

export class Shelf {
  private readonly byKind: Map<SideKind, Attachment[]>;
  private readonly held = new Map<string, { content: Contents[SideKind]; size: number }>();
  private bytesHeld = 0;
  private storedOwners: Owners | undefined;

  /** `lend` gives the database, for as long as it takes to read one content. */
  constructor(
    attachments: Attachment[],
    private readonly lend: <T>(use: (db: Database) => T) => T,
  ) {
    this.byKind = groupBy(attachments, ({ kind }) => kind);
  }

  get owners(): Owners {
    this.storedOwners ??= this.lend(Owners.storedIn);
    return this.storedOwners;
  }

  /** Of several with one date, it is the one that was attached last. */
  nearest(kind: SideKind, time: number): Attachment | undefined {
    return nearestOf(this.byKind.get(kind) ?? [], time).at(-1);
  }

  /** Registries add to each other, so these are the nearest dumps of each. */
  nearestDumps(objectClass: ObjectClass, time: number): Attachment[] {
    const dumps = (this.byKind.get('irr') ?? []).filter(({ objects }) => objects?.split(' ').includes(objectClass));
    return [...groupBy(dumps, ({ registry }) => registry).values()].flatMap((ofOne) => nearestOf(ofOne, time));
  }

  content<Kind extends SideKind>(kind: Kind, { id }: Attachment): Contents[Kind] {
    return (this.held.get(id)?.content ?? this.read(kind, id)) as Contents[Kind];
  }

  private read(kind: SideKind, id: string): Contents[SideKind] {
    return this.lend((db) => {
      const name = `the attachment ${id} of ${db.name}`;
      const bytes = db.prepare<[string], Buffer>('SELECT content FROM attachments WHERE id = ?').pluck().get(id);
      if (!bytes) throw new BgptraceError(`${name} was removed just now; run the command again`, { code: 'not_found' });
      const content = CONTENTS[kind].fromBytes(bytes, name);
      this.bytesHeld += bytes.length;
      for (const [other, { size }] of this.held) {
        if (this.bytesHeld <= MOST_BYTES_HELD) break;
        this.held.delete(other);
        this.bytesHeld -= size;
      }
      this.held.set(id, { content, size: bytes.length });
      return content;
    });
  }
}
