/** What the databases to merge hold, and whether they fit together. */

import { statSync } from 'node:fs';
import { BgptraceError } from '../../base/errors.js';
import { formatTime, MINUTE } from '../../base/time.js';
import { scopeWords } from '../../query/route-scope.js';
import type { CountedSpan } from '../../store/collectors.js';
import { type Database, withDatabase } from '../../store/database.js';
import type { RouteScope } from '../../store/route-scope.js';
import { readSettings, type Settings } from '../../store/settings.js';
import { TABLE_RULES } from './rules.js';

export interface ShardSpan extends CountedSpan {
  collector: string;
}

export interface ShardDatabase {
  path: string;
  settings: Settings;
  /** In time order. */
  spans: ShardSpan[];
  /** It has inputs and counted nothing. */
  isUnstarted: boolean;
  /** The warning for each of its tables that has rows and is left out. */
  leftOut: string[];
}

interface Piece extends ShardSpan {
  shard: ShardDatabase;
}

/** Spans of one collector that follow each other with no shard missing, in time order. */
export type ShardSeries = Piece[];

/** As in the view `gaps`. */
export const LONGEST_SILENCE = 5 * MINUTE;

export function readSpans(db: Database, schema: 'main' | 'shard'): ShardSpan[] {
  const sql = `SELECT name AS collector, start, end, asked_start AS askedStart, asked_end AS askedEnd
    FROM ${schema}.spans JOIN ${schema}.collectors ON id = collector_id ORDER BY start, name`;
  return db.prepare<[], ShardSpan>(sql).all();
}

function survey(path: string): ShardDatabase {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) {
    const problem = !stats ? 'does not exist' : stats.isFile() ? 'is empty' : 'is not a file';
    throw new BgptraceError(`${path} ${problem}; name the shards' databases, and leave out any that is missing`, {
      code: 'no_database',
    });
  }
  return withDatabase(path, 'read', (db) => {
    const count = (table: string): number => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get() as number;
    const spans = readSpans(db, 'main');
    const isUnstarted = spans.length === 0 && count('simulations') === 0;
    const leftOut = Object.entries(TABLE_RULES).flatMap(([table, rule]) =>
      rule?.leftOut && count(table) > 0 ? rule.leftOut : [],
    );
    return { path, settings: readSettings(db), spans, isUnstarted, leftOut };
  });
}

/** The shards in an order that does not depend on that of the paths. */
export function surveyShards(paths: string[]): ShardDatabase[] {
  const place = ({ spans: [first], path }: ShardDatabase): string =>
    first ? `${formatTime(first.start)} ${first.collector}` : path;
  return paths.map(survey).sort((a, b) => Number(place(a) > place(b)) - Number(place(a) < place(b)));
}

/** What a setting is in a shard from before it existed. */
const UNSTATED: Settings = { history: true };

function refuseUnlikeScopes(shards: ShardDatabase[]): void {
  const scopes = shards.map(({ settings }) => settings.scope as RouteScope | undefined);
  if (JSON.stringify(scopes[0]) === JSON.stringify(scopes[1])) return;
  const [one, another] = scopes.map((scope) => (scope ? `is scoped to ${scopeWords(scope)}` : 'holds all routes'));
  const [a, b] = shards.map(({ path }) => path);
  throw new BgptraceError(
    `${one === another ? `${a} and ${b} have kept different prefixes` : `${a} ${one}, and ${b} ${another}`}, ` +
      'which would mix results; analyse every shard with the same --prefix, or all in one run',
    { code: 'refused_input' },
  );
}

/** The options that all shards were made with. One that only holds simulations has none. */
export function commonSettings(shards: ShardDatabase[]): Settings {
  const [first, ...others] = shards.filter(({ settings }) => Object.keys(settings).length > 0);
  for (const other of others) {
    refuseUnlikeScopes([first, other]);
    for (const name of Object.keys({ ...first.settings, ...other.settings })) {
      const [one, another] = [first, other].map(({ settings }) =>
        JSON.stringify(settings[name] ?? UNSTATED[name] ?? null),
      );
      if (name === 'version' || one === another) continue;
      throw new BgptraceError(
        `${first.path} was made with ${name} set to ${one}, and ${other.path} with ${another}, ` +
          'which would mix results; analyse every shard with the same options',
        { code: 'refused_input' },
      );
    }
  }
  // A shard from before a setting existed does not state it.
  return Object.assign({}, ...others.map(({ settings }) => settings), first?.settings);
}

export function stretchesOf(shards: ShardDatabase[]): ShardSeries[] {
  const pieces = shards.flatMap((shard) => shard.spans.map((span) => ({ ...span, shard })));
  const stretches: ShardSeries[] = [];
  const latest = new Map<string, ShardSeries>();
  for (const piece of pieces.sort((a, b) => a.start - b.start)) {
    const stretch = latest.get(piece.collector);
    const before = stretch?.at(-1);
    if (before) refuseOverlap(before, piece);
    if (stretch && before && follows(before, piece)) stretch.push(piece);
    else {
      stretches.push([piece]);
      latest.set(piece.collector, stretches[stretches.length - 1]);
    }
  }
  return stretches;
}

function refuseOverlap(before: Piece, piece: Piece): void {
  if (piece.start > before.end) return;
  const both = `from ${formatTime(piece.start)} to ${formatTime(Math.min(before.end, piece.end))}`;
  throw new BgptraceError(
    `${before.shard.path} and ${piece.shard.path} overlap: both count ${piece.collector} ${both}; ` +
      "leave one out, or make one's --end the other's --start",
    { code: 'refused_input' },
  );
}

function follows(before: Piece, piece: Piece): boolean {
  // An earlier merge left them apart.
  if (before.shard === piece.shard) return false;
  const { askedEnd } = before;
  if (askedEnd === null || piece.askedStart === null) return piece.start - before.end <= LONGEST_SILENCE;
  return askedEnd >= piece.askedStart && !leftUnread(before, piece);
}

/** Whether a shard is known to have stopped short of the next one. If not, the time between them was quiet. */
function leftUnread(before: Piece, piece: Piece): boolean {
  const cut = piece.askedStart as number;
  if (before.end + 1 >= cut) return false;
  const inputs = (of: Piece, condition: string): string[] =>
    withDatabase(of.shard.path, 'read', (db) =>
      db
        .prepare<[object], string>(
          `SELECT fingerprint FROM inputs JOIN collectors ON collectors.id = collector_id
           WHERE collectors.name = @collector AND ${condition}`,
        )
        .pluck()
        .all({ collector: piece.collector, end: before.end, cut }),
    );
  if (inputs(before, 'stopped_at >= @end AND stopped_at < @cut').length > 0) return true;
  // In a merged database, a file's row is that of the shard that read it furthest.
  const readToCut = inputs(before, '(stopped_at IS NULL OR stopped_at >= @cut)');
  const between = inputs(piece, "kind = 'updates' AND first_time < @cut AND last_time > @end");
  return between.some((fingerprint) => !readToCut.includes(fingerprint));
}
