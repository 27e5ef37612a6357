/** `dump --db`: the records as they were read, from the history. */

import { WITHDRAWAL } from '../../base/update-classes.js';
import * as layout from '../../features/history/format/layout.js';
import { whyEmpty } from '../../features/history/notes.js';
import { ROWS_IN_BATCH } from '../../features/history/reader/by-time.js';
import type { Entry } from '../../features/history/reader/entry.js';
import type { History } from '../../features/history/reader/history.js';
import type { Segment } from '../../features/history/reader/segment.js';
import { storedBatches } from '../../features/history/records.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { keepsStates } from '../../query/filters.js';
import { BgpdumpLines } from '../dump/bgpdump-lines.js';
import { Printer, type PrintOptions } from '../dump/printer.js';
import { isRibEntry, isSent, StoredEvent } from './stored-event.js';
import { TextCache } from './text-cache.js';

const ROWS_IN_WRITE = 2048;

interface Output {
  /** The entries are of one segment. */
  add(entries: Entry[]): void;
  flush(): Promise<void>;
}

const isSameRecord = (a: Entry, b: Entry): boolean =>
  a.kind !== layout.STATE &&
  a.rest === b.rest &&
  a.path === b.path &&
  a.detail === b.detail &&
  a.time === b.time &&
  a.microseconds === b.microseconds &&
  a.peer === b.peer &&
  a.prefix.family === b.prefix.family &&
  a.hasPathId === b.hasPathId &&
  (a.kind === b.kind || (a.kind < WITHDRAWAL && b.kind < WITHDRAWAL));

function asRows(options: PrintOptions, classify: boolean): Output {
  const printer = new Printer(options);
  const event = new StoredEvent();
  return {
    add(entries) {
      for (const [i, entry] of entries.entries()) {
        const sameEvent = i > 0 && isSameRecord(entries[i - 1], entry);
        if (!sameEvent) event.useHead(entry).useAttributes(entry);
        if (entry.kind === layout.STATE) printer.state(event);
        else printer.route(event, event.prefixOf(entry), sameEvent, classify ? entry.updateClass : undefined);
      }
    },
    flush: () => printer.flush(),
  };
}

/** Within a second the rows are in the order of their prefixes, so what a record's lines share comes again and again. */
function asLines({ emit }: PrintOptions, classify: boolean): Output {
  const lines = new BgpdumpLines();
  const { out } = lines;
  const event = new StoredEvent();
  const [heads, rests] = [new TextCache(), new TextCache()];
  const numbers = new WeakMap<Segment, number>();
  let segments = 0;

  const [starts, ends, hasPathIds] = [0, 0, 0].map(() => new Int32Array(ROWS_IN_BATCH));

  /** Paths and prefixes lie far apart. In a loop of their own, the waits for them overlap. */
  function locate(entries: Entry[]): void {
    const { paths } = entries[0].segment;
    for (let i = 0; i < entries.length; i++) starts[i] = entries[i].path === 0 ? 0 : paths.start(entries[i].path);
    for (let i = 0; i < entries.length; i++) ends[i] = entries[i].path === 0 ? 0 : paths.end(entries[i].path);
    for (let i = 0; i < entries.length; i++)
      hasPathIds[i] = Number(entries[i].kind !== layout.STATE && entries[i].hasPathId);
  }

  function addAttributes(entry: Entry, segment: number, i: number): void {
    const { path, rest, detail } = entry;
    const { paths } = entry.segment;
    const order = entry.listOrder();
    if (order.length > 0 && order[0] > 0) lines.path(order, 1, 1 + order[0]);
    else lines.path(paths.words(path), starts[i], ends[i]);
    const start = out.at;
    if (rests.copy(out, segment, rest, detail, 0, 0)) return;
    lines.rest(event.useAttributes(entry).attributes as Attributes);
    rests.keep(out, start);
  }

  function addRoute(entry: Entry, segment: number, i: number): void {
    const { kind, peer, detail, announces } = entry;
    const nlri = event.prefixOf(entry, hasPathIds[i] === 1);
    const form = 4 * (layout.isUpdate(kind) ? 0 : kind) + 2 * Number(announces) + Number(nlri.addPath);
    const start = out.at;
    if (
      !heads.copy(
        out,
        segment,
        (peer.number << (layout.KIND_BITS + 2)) | form,
        detail,
        entry.time | 0,
        entry.microseconds,
      )
    ) {
      lines.head(event.useHead(entry), nlri.addPath);
      heads.keep(out, start);
    }
    lines.prefix(nlri);
    if (announces) addAttributes(entry, segment, i);
    lines.end(announces, classify ? entry.updateClass : undefined);
  }

  return {
    add(entries) {
      const number = numbers.get(entries[0].segment) ?? ++segments;
      numbers.set(entries[0].segment, number);
      locate(entries);
      for (let i = 0; i < entries.length; i++) {
        if (entries[i].kind === layout.STATE) lines.state(event.useHead(entries[i]));
        else addRoute(entries[i], number, i);
      }
    },
    flush: () => emit(lines.take()),
  };
}

/** Prints one collector after another. Returns why nothing was printed, if that is so. */
export async function dumpStored(
  history: History,
  options: PrintOptions,
  classify: boolean,
): Promise<string | undefined> {
  const { filters, limit = Number.POSITIVE_INFINITY } = options;
  const hasStates = keepsStates(filters);
  const kinds = (kind: number): boolean =>
    layout.isUpdate(kind) || isRibEntry(kind) || isSent(kind) || (hasStates && kind === layout.STATE);
  const output = (options.asLines ? asLines : asRows)(options, classify);
  let [count, written] = [0, 0];
  for (const batch of storedBatches(history, filters, kinds)) {
    const entries = count + batch.length > limit ? batch.slice(0, limit - count) : batch;
    output.add(entries);
    count += entries.length;
    if (count === limit) break;
    if (count - written < ROWS_IN_WRITE) continue;
    await output.flush();
    written = count;
  }
  await output.flush();
  return count > 0 ? undefined : whyEmpty(history, filters);
}
