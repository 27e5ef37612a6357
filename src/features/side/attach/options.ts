/** The library exports these types. */
import type { SourceOptions } from '../../../sources/options.js';
import type { SideKind } from '../kinds.js';
import type { AttachmentRow } from './columns.js';

/** With none of `files`, `fetch` and `remove`, nothing changes. */
export interface AttachOptions extends Omit<SourceOptions, 'collectors' | 'start' | 'end'> {
  /** `bgptrace.db` by default. */
  db?: string;
  /** Paths or URLs. */
  files?: string[];
  /** Download what fits the dates of the trace. */
  fetch?: boolean;
  /** The one kind of the files, where their content does not show it; or the kinds to fetch. */
  kind?: SideKind | SideKind[];
  /** The date of the files, or the date to fetch for, in epoch seconds. */
  date?: number;
  /** Ids, kinds or files. They are removed together with the storing of the first new file, if there is one. */
  remove?: string[];
  /** Is told of each change, and of the terms of what is fetched. */
  onNotice?: (message: string) => void;
}

export interface AttachResult {
  /** All that the database has now. */
  attachments: AttachmentRow[];
  /** Route objects that could not be read, and files that a server did not have. */
  damage: number;
  missing: number;
}
