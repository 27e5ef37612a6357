/** What the judges of the three kinds of finding share. */
import { groupBy } from '../../../base/grouping.js';
import { stamp } from '../../../output/words.js';
import type { SideData } from '../../side/side-data.js';
import type { Finding, Found } from '../findings.js';

export interface Court {
  side: SideData;
  /** The peer ASes of each collector that was watched then. */
  audiences: Map<string, number[]>;
  /** Only in a scoped run: whether a table of all routes had shown it the ties between ASes. */
  scope: { seesTies: boolean } | undefined;
  /** `AS3333`, with its name if there is one. */
  as(asn: number): string;
}

/** Each event is judged by the side data of the time at which it started. */
export type CourtAt = (time: number) => Court;

export const least = <Item>(items: Item[], measure: (item: Item) => number): number =>
  items.reduce((low, item) => Math.min(low, measure(item)), Number.POSITIVE_INFINITY);

export const most = <Item>(items: Item[], measure: (item: Item) => number): number =>
  items.reduce((high, item) => Math.max(high, measure(item)), Number.NEGATIVE_INFINITY);

/** When and where some findings were seen. They have ended if all that were followed to the last have. */
export function extentOf(findings: Found<Finding>[]): {
  start: number;
  end: number | null;
  seenUntil: number;
  collectors: string[];
} {
  const seenUntil = most(findings, (one) => one.seen_until);
  const byCollector = groupBy(findings, ({ collector }) => collector);
  // A later row of the same collector continues one that a shard had to leave open.
  const isOpen = [...byCollector.values()].some((rows) => {
    const last = most(rows, ({ seen_until }) => seen_until);
    return rows.some(({ end, seen_until }) => end === null && seen_until === last);
  });
  const start = least(findings, (one) => one.start);
  return { start, end: isOpen ? null : seenUntil, seenUntil, collectors: [...byCollector.keys()].sort() };
}

/**
 * A sentence whose numbers are those of one finding among `rows`. It opens with the collector if others were watched, and with
 * the time if that collector has other findings.
 */
export function ofPart(lead: Found<Finding>, rows: Found<Finding>[], { audiences }: Court, sentence: string): string {
  const collectors = new Set([...audiences.keys(), ...rows.map(({ collector }) => collector)]);
  const part = [
    collectors.size > 1 && `at ${lead.collector}`,
    rows.some((row) => row !== lead && row.collector === lead.collector) &&
      `from ${stamp(lead.start)} to ${stamp(lead.seen_until)}`,
  ].filter(Boolean);
  if (part.length === 0) return sentence;
  const text = `${part.join(', ')}, ${sentence.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())}`;
  return text[0].toUpperCase() + text.slice(1);
}

/** Splits items into runs: an item joins the run before it if it starts by the time that the run reaches. */
export function runsOf<Item>(items: Item[], start: (item: Item) => number, reach: (item: Item) => number): Item[][] {
  const runs: Item[][] = [];
  let until = Number.NEGATIVE_INFINITY;
  for (const item of items.toSorted((a, b) => start(a) - start(b))) {
    if (start(item) > until) runs.push([]);
    runs[runs.length - 1].push(item);
    until = Math.max(until, reach(item));
  }
  return runs;
}
