/** Printing tables, and what differs between two, whether they come from inputs or from the history. */
import type { StoredPrefix } from '../../features/history/reader/stored-prefix.js';
import { differingAttributes } from '../../features/history/views/differences.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import { Nlri } from '../../formats/bgp/nlri.js';
import { BGP4MP, TABLE_DUMP_V2 } from '../../formats/mrt/types.js';
import type { Row } from '../../output/columns.js';
import { type AttributeTest, attributeTest } from './attribute-test.js';
import { pathText } from './attribute-text.js';
import { DumpEvent } from './event.js';
import { Printer, type PrintOptions } from './printer.js';
import { RestoredAttributes } from './restored-attributes.js';

export interface TableRoute {
  peer: { ip: string; asn: number };
  pathId: number;
  /** Writes them in canonical form at an offset, and returns their end. */
  writeAttributes(out: Int32Array, set: number): number;
}

export interface PrefixRoutes {
  prefix: StoredPrefix;
  routes: TableRoute[];
}

/** One collector's live routes, by family, address and length. The filters on attributes need not have been applied. */
export type CollectorTable = Iterable<PrefixRoutes>;

const PREFIXES_IN_WRITE = 256;

export const inTableOrder = (a: StoredPrefix, b: StoredPrefix): number => a.family - b.family || a.compare(b);

export function usePrefix(nlri: Nlri, prefix: StoredPrefix): void {
  nlri.family = prefix.family;
  nlri.length = prefix.length;
  for (let word = 0; word < 4; word++) nlri.address[word] = prefix.word(word);
}

/** The prefixes of either table, each with its routes in both. */
function* paired(before: CollectorTable, after: CollectorTable): Generator<[StoredPrefix, TableRoute[], TableRoute[]]> {
  const earlier = before[Symbol.iterator]();
  let old: PrefixRoutes | undefined = earlier.next().value;
  for (const { prefix, routes } of after) {
    for (; old && inTableOrder(old.prefix, prefix) < 0; old = earlier.next().value) yield [old.prefix, old.routes, []];
    const isInBoth = old !== undefined && inTableOrder(old.prefix, prefix) === 0;
    yield [prefix, isInBoth && old ? old.routes : [], routes];
    if (isInBoth) old = earlier.next().value;
  }
  for (; old; old = earlier.next().value) yield [old.prefix, old.routes, []];
}

export class TablePrinter {
  private readonly printer: Printer;
  private readonly passes: AttributeTest;
  private readonly event = new DumpEvent();
  private readonly nlri = new Nlri();
  private readonly restored = new RestoredAttributes();
  private readonly sets = new Int32Array(2 * MAX_WORDS);
  private prefixes = 0;

  /** `time` is the instant that the lines and rows give. */
  constructor(
    private readonly options: PrintOptions,
    time: number,
  ) {
    this.printer = new Printer(options);
    this.passes = attributeTest(options.filters);
    this.event.head.time = Math.floor(time);
  }

  async table(collector: string, table: CollectorTable): Promise<void> {
    const { event, printer } = this;
    Object.assign(event, { collector, kind: 'rib' });
    event.head.type = TABLE_DUMP_V2;
    for (const { prefix, routes } of table) {
      usePrefix(this.nlri, prefix);
      for (const route of routes) if (this.load(route)) printer.route(event, this.nlri, false);
      if (++this.prefixes % PREFIXES_IN_WRITE === 0) await printer.flush();
      if (printer.isDone) break;
    }
    await printer.flush();
  }

  /** As lines, these are the updates that would turn the first table into the second. */
  async difference(collector: string, before: CollectorTable, after: CollectorTable): Promise<void> {
    const keyOf = ({ peer, pathId }: TableRoute): string => `${peer.ip} ${peer.asn} ${pathId}`;
    this.event.collector = collector;
    this.event.head.type = BGP4MP;
    for (const [prefix, oldRoutes, routes] of paired(before, after)) {
      usePrefix(this.nlri, prefix);
      const left = new Map(oldRoutes.map((route) => [keyOf(route), route]));
      for (const route of routes) {
        const old = left.get(keyOf(route));
        left.delete(keyOf(route));
        if (old) this.compare(old, route);
        else if (this.load(route)) this.printChange({ change: 'added' });
      }
      for (const route of left.values()) if (this.load(route)) this.printChange({ change: 'removed' });
      if (++this.prefixes % PREFIXES_IN_WRITE === 0) await this.printer.flush();
      if (this.printer.isDone) break;
    }
    await this.printer.flush();
  }

  /** A change is printed if the route passes the filters at either instant. */
  private compare(old: TableRoute, route: TableRoute): void {
    const { sets } = this;
    const second = old.writeAttributes(sets, 0);
    route.writeAttributes(sets, second);
    const changed = differingAttributes(sets, 0, second);
    if (changed === '') return;
    const didPass = this.load(old);
    const oldPath = pathText(this.restored.attributes);
    if (this.load(route) || didPass) this.printChange({ change: 'changed', changed, old_as_path: oldPath });
  }

  private printChange(cells: Row): void {
    const { event, options } = this;
    event.kind = cells.change === 'removed' ? 'withdraw' : 'announce';
    if (options.asLines && event.kind === 'withdraw') event.attributes = undefined;
    const queued = this.printer.route(event, this.nlri, false);
    if (queued) Object.assign(queued.content, cells);
  }

  /** Makes a route the event's, and says whether it passes the filters on attributes. */
  private load(route: TableRoute): boolean {
    const { event, nlri, sets } = this;
    route.writeAttributes(sets, 0);
    event.attributes = this.restored.fill(sets, 0);
    event.peerIp = route.peer.ip;
    event.head.asn = route.peer.asn;
    nlri.pathId = route.pathId;
    nlri.addPath = route.pathId !== 0;
    return this.passes(event.attributes, route.peer.asn);
  }
}
