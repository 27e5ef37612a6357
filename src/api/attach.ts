import { attachSideData } from '../features/side/attach/attach.js';
import type { AttachOptions, AttachResult } from '../features/side/attach/options.js';
import { checked, FLAG, FUNCTION, list, oneOrList, SOURCES, TEXT, TIME } from './option-checks.js';

const { collectors, start, end, ...DOWNLOADS } = SOURCES;
const OPTIONS = {
  db: TEXT,
  files: list(TEXT),
  fetch: FLAG,
  kind: oneOrList(TEXT),
  date: TIME,
  remove: list(TEXT),
  onNotice: FUNCTION,
  ...DOWNLOADS,
};

/** Stores side data in a database, or removes it, and gives what is then attached. */
export async function attach(options: AttachOptions = {}): Promise<AttachResult> {
  return attachSideData(checked('attach', options, OPTIONS));
}
