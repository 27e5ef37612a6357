/** What each kind of page is given, and what it gives. */
import type { NamedAses } from '../../features/side/as-names.js';
import type { Columns, Row } from '../../output/columns.js';
import type { Markup } from '../../output/page/markup.js';
import type { Database } from '../../store/database.js';
import type { Address } from './address.js';

export interface Visit {
  address: Address;
  /** What follows the first part of the path. */
  rest: string;
  /** A snapshot, which ends with the visit. */
  db: Database;
  /** As they are stored. */
  collector: string[] | undefined;
  /** A run seems to be writing the database. */
  isInUse: boolean;
  asNames: NamedAses | undefined;
}

export interface Route {
  /** Its parameters, besides `format`. */
  takes: string[];
  /** Its fields, so that they can be mended on the page that refuses them. */
  form?(address: Address, isOpen: boolean): Markup;
  /** The page, or the path of another from the front page. */
  page(visit: Visit): string | { seeOther: string };
  /** What `?format=json` gives. */
  rows(visit: Visit): { columns: Columns; rows: Iterable<Row> };
}

/** It crosses from one process to another. */
export interface Answer {
  status: number;
  type: 'html' | 'json' | 'text';
  body: string;
  location?: string;
  /** A fault of ours, for the log. */
  fault?: string;
}
