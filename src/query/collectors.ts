import { BgptraceError } from '../base/errors.js';
import { findName, nearestName } from '../output/names.js';
import type { Database } from '../store/database.js';

/** The stored names of collectors that were typed in any letter case. One that the database lacks is refused. */
export function storedCollectors(db: Database, typed: string[] | undefined): string[] | undefined {
  const known = db.prepare<[], string>('SELECT name FROM collectors ORDER BY name').pluck().all();
  return typed?.map((name) => {
    const found = findName(name, known);
    if (found !== undefined) return found;
    const nearest = known.length > 1 && nearestName(name, known);
    throw new BgptraceError(
      `${db.name} has no collector ${name}; it has ${known.join(', ') || 'none'}${nearest ? `; did you mean ${nearest}?` : ''}`,
      { code: 'not_found' },
    );
  });
}
