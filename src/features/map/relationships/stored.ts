/** What two ASes are to each other, by the paths and by an attached file. */
import type { Database } from '../../../store/database.js';
import { type SideData, sideDataAt } from '../../side/side-data.js';
import { ENDS, IS_NORMAL } from '../normal.js';
import { Graph } from './graph.js';
import { infer } from './infer.js';
import { type Confidence, REVERSE, type Relationship, type SOURCES } from './words.js';

interface Inferred {
  /** What the neighbour is to the AS. */
  relationship: Relationship;
  confidence: Confidence;
}

export interface Verdict {
  relationship: Relationship;
  source: (typeof SOURCES)[number] | null;
  confidence: Confidence | null;
}

function inferFrom(db: Database): Graph {
  // Rows cross into JavaScript several times sooner as the arguments of a function than as results.
  const each = (table: string, columns: string, take: (...cells: number[]) => void): void => {
    db.function('take', { varargs: true }, (...cells) => take(...(cells as number[])) ?? null);
    db.prepare(`SELECT count(take(${columns})) FROM ${table} ${ENDS} WHERE ${IS_NORMAL}`).get();
  };
  return infer(
    new Graph({
      eachLink: (take) =>
        each("(SELECT * FROM map_links WHERE family IN ('ipv4', 'ipv6'))", 'receiver_asn, sender_asn', take),
      eachTransit: (take) => each('map_transits', 'receiver_asn, asn, sender_asn', take),
    }),
  );
}

/** Call it whenever the map has changed. */
export function forgetRelationships(db: Database): void {
  db.exec('DELETE FROM map_relationships');
}

/** Saves readers the work. */
export function storeRelationships(db: Database): void {
  forgetRelationships(db);
  const add = db.prepare('INSERT INTO map_relationships VALUES (?, ?, ?, ?)');
  for (const { asn, neighbours } of inferFrom(db).ranked.sort((a, b) => a.asn - b.asn))
    for (const { as, relationship, confidence } of neighbours)
      if (asn < as.asn && relationship !== 'unknown') add.run(asn, as.asn, relationship, confidence);
}

function inferredIn(db: Database): (asn: number, neighbour: number) => Inferred | undefined {
  if (db.prepare('SELECT 1 FROM map_relationships').get() === undefined) {
    const graph = inferFrom(db);
    return (asn, neighbour) => graph.neighbour(asn, neighbour);
  }
  const stored = db.prepare<[number, number], Inferred>(
    'SELECT relationship, confidence FROM map_relationships WHERE asn = ? AND neighbour_asn = ?',
  );
  return (asn, neighbour) => {
    const row = stored.get(Math.min(asn, neighbour), Math.max(asn, neighbour));
    return row && asn > neighbour ? { ...row, relationship: REVERSE[row.relationship] } : row;
  };
}

function sideAtEnd(db: Database): SideData {
  const sql = 'SELECT coalesce((SELECT max(end) FROM spans), (SELECT max(end) FROM map_sources), 0)';
  return sideDataAt(db, db.prepare<[], number>(sql).pluck().get() as number);
}

/** A file of the right date overrides the paths. One that is far off only fills their gaps. */
export function relationshipsIn(db: Database): (asn: number, neighbour: number) => Verdict {
  const inferred = inferredIn(db);
  const side = sideAtEnd(db);
  const { relations } = side;
  const isFarOff = side.isFarOff('relationships');
  return (asn, neighbour) => {
    const { relationship = 'unknown', confidence = null } = inferred(asn, neighbour) ?? {};
    const stated = isFarOff && relationship !== 'unknown' ? undefined : relations?.between(neighbour, asn);
    if (stated) return { relationship: stated, source: 'file', confidence: null };
    return relationship === 'unknown'
      ? { relationship, source: null, confidence: null }
      : { relationship, source: 'paths', confidence };
  };
}

export const fileCaveats = (db: Database): string[] =>
  [...sideAtEnd(db).warnings(['relationships']).values()].map(
    (warning) => `${warning}. It is used only where the paths decide nothing.`,
  );
