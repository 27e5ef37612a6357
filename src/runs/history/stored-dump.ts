/** `dump --db`: the records as they were read, from the history. */
import { WITHDRAWAL } from '../../base/update-classes.js';
import * as layout from '../../features/history/format/layout.js';
import { whyEmpty } from '../../features/history/notes.js';
import { type Entry, statesOf } from '../../features/history/reader/entry.js';
import type { History } from '../../features/history/reader/history.js';
import { storedRecords } from '../../features/history/records.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import { Nlri } from '../../formats/bgp/nlri.js';
import { keepsStates } from '../../query/filters.js';
import { DumpEvent } from '../dump/event.js';
import { Printer, type PrintOptions } from '../dump/printer.js';
import { RestoredAttributes } from '../dump/restored-attributes.js';
import { usePrefix } from '../dump/table-rows.js';

const ROWS_IN_WRITE = 2048;

const isSent = (kind: number): boolean => kind === layout.SENT_ANNOUNCEMENT || kind === layout.SENT_WITHDRAWAL;
const isRibEntry = (kind: number): boolean => kind === layout.LISTED || kind === layout.LOADED;

const isSameRecord = (a: Entry, b: Entry): boolean =>
  a.rest === b.rest &&
  a.path === b.path &&
  a.detail === b.detail &&
  a.time === b.time &&
  a.microseconds === b.microseconds &&
  a.peer === b.peer &&
  a.segment === b.segment &&
  a.prefix.family === b.prefix.family &&
  a.hasPathId === b.hasPathId &&
  (a.kind === b.kind || (a.kind < WITHDRAWAL && b.kind < WITHDRAWAL));

/** Prints one collector after another. Returns why nothing was printed, if that is so. */
export async function dumpStored(
  history: History,
  options: PrintOptions,
  classify: boolean,
): Promise<string | undefined> {
  const { filters } = options;
  const hasStates = keepsStates(filters);
  const kinds = (kind: number): boolean =>
    layout.isUpdate(kind) || isRibEntry(kind) || isSent(kind) || (hasStates && kind === layout.STATE);
  const printer = new Printer(options);
  const event = new DumpEvent();
  const nlri = new Nlri();
  const restored = new RestoredAttributes();
  const set = new Int32Array(MAX_WORDS);

  const begin = (entry: Entry): void => {
    const { kind, peer, announces } = entry;
    const { head } = event;
    event.kind = kind === layout.STATE ? 'state' : isRibEntry(kind) ? 'rib' : announces ? 'announce' : 'withdraw';
    event.collector = peer.collector;
    event.peerIp = peer.ip;
    head.time = entry.stamp;
    head.microseconds = entry.microseconds;
    head.type = entry.mrtType;
    head.local = isSent(kind);
    head.asn = entry.recordAsn;
    if (announces) entry.writeAttributes(set, 0);
    event.attributes = announces ? restored.fill(set, 0, entry.listOrder()) : undefined;
  };

  let last: Entry | undefined;
  for (const entry of storedRecords(history, filters, kinds)) {
    const sameEvent = last !== undefined && isSameRecord(last, entry);
    if (!sameEvent) begin(entry);
    last = entry;
    if (entry.kind === layout.STATE) {
      ({ from: event.oldState, to: event.newState } = statesOf(entry));
      printer.state(event);
    } else {
      usePrefix(nlri, entry.prefix);
      nlri.pathId = entry.pathId;
      nlri.addPath = entry.hasPathId;
      printer.route(event, nlri, sameEvent, classify ? entry.updateClass : undefined);
    }
    if (printer.count === options.limit) break;
    if (printer.count % ROWS_IN_WRITE > 0) continue;
    await printer.flush();
    last = undefined;
  }
  await printer.flush();
  return printer.count > 0 ? undefined : whyEmpty(history, filters);
}
