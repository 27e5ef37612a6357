import { UsageError } from '../base/errors.js';
import { formatDuration } from '../base/time.js';
import { CLASS_NAMES } from '../base/update-classes.js';
import { parsePrefix } from '../formats/bgp/address.js';
import { FAMILY_NAMES } from '../formats/bgp/family.js';
import type { Cell, Columns, Row, RowOf } from '../output/columns.js';
import type { PEER_COLUMNS } from '../output/common-columns.js';
import type { Database } from '../store/database.js';
import { type Filters, matchesFamily, matchesPeer, matchesPrefix } from './filters.js';

export interface ReportRequest extends Filters {
  /** The most rows to give. */
  limit?: number;
  /** Seconds in a timeline's bin. */
  bin?: number;
  /** The instant of the reports that read the peers' tables. */
  at?: number;
  /** The states of `rpki`, the procedure of `aspa`, and the file that both use in place of what is attached. */
  state?: string[];
  procedure?: string;
  vrpFile?: string;
  /** The ASes whose `links` are wanted. */
  asn?: number[];
}

export const PEER = 'collector, peer_ip, peer_asn';
export const BY_PEER = 'collector, peer_asn, peer_ip';
export const UPDATES = CLASS_NAMES.join(' + ');
export const CLASS_SUMS = CLASS_NAMES.map((name) => `sum(${name}) AS ${name}`).join(', ');
export const iso = (column: string): string => `strftime('%Y-%m-%dT%H:%M:%SZ', ${column}, 'unixepoch')`;
export const share = (part: string, whole: string): string => `1.0 * (${part}) / nullif(${whole}, 0)`;

/** The time column of a query, and for counts, the length of the bins that it names. */
interface TimeColumn {
  column: string;
  bin?: number;
  /** For rows that last a while, the column of their end: they match a range that they overlap. */
  until?: string;
}

/** One report's request as SQL. Its values are always bound. */
export class Query {
  private readonly values: Record<string, string | number> = {};
  /** @internal The library's row types are declared beside queries, and must not need the driver's types. */
  readonly db: Database;

  /** @internal */
  constructor(
    db: Database,
    readonly request: ReportRequest,
  ) {
    this.db = db;
    if (request.prefix)
      db.function('wanted_prefix', (text: string) => Number(matchesPrefix(request, parsePrefix(text))));
  }

  /** A condition for every filter of the request, but for those in `except`. */
  where(time?: TimeColumn, except: (keyof Filters)[] = []): string {
    const request: Filters = Object.fromEntries(
      Object.entries(this.request).filter(([name]) => !except.includes(name as keyof Filters)),
    );
    const conditions = [
      this.oneOf('collector', request.collector),
      (request.peerIp ?? request.peerAsn) && this.oneOf('peer_id', [...this.peers().keys()]),
      this.oneOf('origin_asn', request.originAsn),
      request.ipVersion &&
        this.oneOf(
          'family',
          FAMILY_NAMES.filter((_, family) => matchesFamily(request, family)),
        ),
      request.prefix && 'wanted_prefix(prefix)',
      time && this.bound({ ...time, column: time.until ?? time.column }, 'start', '>='),
      time && this.bound(time, 'end', '<'),
    ];
    return conditions.filter(Boolean).join(' AND ') || '1';
  }

  /** What stands for a value in a statement. */
  bind(value: string | number): string {
    const name = `value${Object.keys(this.values).length}`;
    this.values[name] = value;
    return `@${name}`;
  }

  oneOf(column: string, values: (string | number)[] | undefined): string | undefined {
    return values && `${column} IN (SELECT value FROM json_each(${this.bind(JSON.stringify(values))}))`;
  }

  rows<T = Row>(sql: string): T[] {
    return this.db.prepare<[object], T>(sql).all(this.values);
  }

  /** A statement's rows one by one. No other statement can run meanwhile. */
  each<T>(sql: string): Iterable<T> {
    return this.db.prepare<[object], T>(sql).iterate(this.values);
  }

  /** The same as arrays, which are made sooner. */
  eachAsCells<Cells>(sql: string): Iterable<Cells> {
    return this.db.prepare<[object], Cells>(sql).raw().iterate(this.values);
  }

  /** The statement's rows, up to the limit. It selects the declared columns, by their names. */
  select<Declared extends Columns>(columns: Declared, sql: string): RowOf<Declared>[] {
    const statement = this.db.prepare<[object], Cell[]>(`${sql} LIMIT ${Math.trunc(this.request.limit ?? -1)}`);
    const names = statement.columns().map(({ name }) => name);
    const isFlag = names.map((name) => columns[name].type === 'flag');
    // Objects are made much sooner here than in the driver.
    return statement
      .raw()
      .all(this.values)
      .map((cells) => {
        const row: Row = {};
        for (let i = 0; i < names.length; i++)
          row[names[i]] = isFlag[i] && cells[i] !== null ? cells[i] !== 0 : cells[i];
        return row as RowOf<Declared>;
      });
  }

  /** The first of some rows, up to the limit. */
  limited<T>(rows: T[]): T[] {
    return rows.slice(0, this.request.limit);
  }

  /** The peers that the filters let through, by id, in the order in which reports list them. */
  peers(): Map<number, RowOf<typeof PEER_COLUMNS>> {
    const rows = this.rows<RowOf<typeof PEER_COLUMNS> & { peer_id: number }>(
      `SELECT peer_id, ${PEER} FROM named_peers ORDER BY ${BY_PEER}`,
    ).filter(({ collector, peer_ip: ip, peer_asn: asn }) => matchesPeer(this.request, { collector, ip, asn }));
    return new Map(rows.map(({ peer_id, ...peer }) => [peer_id, peer]));
  }

  private bound({ column, bin }: TimeColumn, name: 'start' | 'end', operator: string): string | undefined {
    const time = this.request[name];
    if (time === undefined) return undefined;
    if (bin && time % bin !== 0) {
      throw new UsageError(
        `--${name}: these counts are kept in bins of ${formatDuration(bin)}, so give a time at which one begins`,
      );
    }
    return `${column} ${operator} ${this.bind(time)}`;
  }
}
