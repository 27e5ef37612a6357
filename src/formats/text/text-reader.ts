import { formatPrefix } from '../bgp/address.js';
import type { DamageKind } from '../findings.js';
import type { InputLog } from '../input-log.js';
import type { Peer } from '../peers.js';
import type { ReaderFactory, RecordReader, Upcoming } from '../record-reader.js';
import { DUMP_ENTRY, type Following, NO_DUMP, type StampedRecord } from '../stamped.js';
import { Delivery } from './delivery.js';
import { Narrower } from './encoding.js';
import { detectText, type TextFormat } from './formats.js';
import { Intake } from './intake.js';
import { IS_ENTRY, IS_SENT, WITHDRAWS } from './lines/head-scanner.js';
import { RouteScanner } from './lines/route-scanner.js';
import { RecordQueue, TextRecord } from './record-queue.js';

/** Only the end of a text shows that it is in order, so this much is held back, to be sorted if it is all. */
const SORTED_MIB = 32;
/** What is held back of a live feed is not seen in time, and is lost if the run is stopped. */
const SORTED_MIB_IF_LIVE = 1;
const TIME_COLUMN = /^\s*(\d{9,}|\d\d\/|\d{4}-)/;

/** The reader for the text format that an input's first bytes show, if they show one. */
export function textReaderFor(head: Buffer): ReaderFactory | undefined {
  const format = detectText(head);
  return format && ((log) => new TextReader(format, log));
}

/** Shows the clock each record in turn, and delivers those that it admits. It is itself the record in hand. */
class TextReader extends TextRecord implements RecordReader, StampedRecord {
  time = 0;
  wasPutAside = false;
  private readonly narrower: Narrower;
  private readonly intake: Intake;
  private readonly routes = new RouteScanner();
  private readonly delivery: Delivery;
  /** The updates that wait for the end of a dump. */
  private readonly aside = new RecordQueue();
  private readonly sortedMib: number;
  private characters = 0;
  private holding: 'held' | 'in order' | 'too large' = 'held';
  /** No bytes continue those pushed: since some were lost, which is yet to be met, or since the input is over. */
  private ended = false;
  private isCut = false;
  private isOver = false;

  constructor(
    private readonly format: TextFormat,
    private readonly log: InputLog,
  ) {
    super();
    this.narrower = new Narrower(format.encoding);
    this.intake = new Intake(format.layout, log);
    this.delivery = new Delivery(log);
    this.sortedMib = format.mayBeLive ? SORTED_MIB_IF_LIVE : SORTED_MIB;
  }

  expect(bytes: number): void {
    if (bytes > this.narrower.offsetOf(this.sortedMib << 20)) this.holding = 'too large';
  }

  push(chunk: Buffer): void {
    const text = this.narrower.narrow(chunk);
    this.characters += text.length;
    if (this.characters > this.sortedMib << 20) this.holding = 'too large';
    this.ended = false;
    this.routes.forget();
    this.intake.push(text);
  }

  end(isCut = false): void {
    this.ended = true;
    this.isCut ||= isCut;
    this.isOver = !isCut;
    this.intake.end(isCut);
    if (this.holding !== 'held') return;
    this.holding = 'in order';
    this.intake.queue.sort((input) => this.log.orderOf(input));
  }

  drain(until: number): Upcoming | undefined {
    const { log } = this;
    for (let queue = this.nextQueue(); queue; queue = this.nextQueue()) {
      queue.peek(this);
      const collector = this.intake.collectors[this.collector];
      if (typeof this.content === 'string') this.report('bad_line', this.content);
      else if (collector === '' && log.namesCollectors)
        this.report('bad_line', 'it names no collector, though the lines before do');
      else {
        if (collector !== '') log.selectCollector(collector);
        const verdict = log.admit(this, until);
        if (verdict === 'deliver') this.deliver();
        else if (verdict === 'wait') break;
        else if (verdict === 'put_aside') this.putAside();
        else if (verdict === 'stop')
          return { time: this.time, isDump: this.role !== NO_DUMP, collector: collector || undefined };
        else if (verdict === 'take_up') {
          this.wasPutAside = true;
          continue;
        }
      }
      queue.shift();
    }
    return undefined;
  }

  following(count: number, ofAnyCollector: boolean): Following | undefined {
    return this.intake.queue.following(count, ofAnyCollector, this.ended);
  }

  route(): string | undefined {
    const [element] = this.intake.contentOf(this);
    if (typeof element !== 'object' || element.kind !== 'rib') return undefined;
    return `${element.source.peerAddress} ${formatPrefix(element.routes[0])} ${element.routes[0].pathId}`;
  }

  reportStamp(detail: string): void {
    this.report('bad_timestamp', this.role === DUMP_ENTRY ? `${detail}; make dumps without bgpdump -t change` : detail);
  }

  howToSort(): string | undefined {
    if (this.holding !== 'too large') return undefined;
    const columns = this.intake.textOf(this).split('|');
    const key = columns.findIndex((column) => TIME_COLUMN.test(column)) + 1 || 2;
    const command =
      this.format.layout === 'lines'
        ? `LC_ALL=C sort -s -t '|' -k ${key},${key}`
        : "jq -cs 'flatten | sort_by(.timestamp // .data.timestamp)[]'";
    return `at line ${this.line}. Text over ${this.sortedMib} MiB must be in time order, so pass it through: ${command}`;
  }

  /** The queue whose first record is next, if any is ready. */
  private nextQueue(): RecordQueue | undefined {
    const { aside } = this;
    const { queue } = this.intake;
    if (this.holding === 'held') return undefined;
    if (queue.isEmpty && this.isCut) {
      this.isCut = false;
      this.log.meetCut();
    }
    if (queue.isEmpty && this.isOver) {
      this.log.endDump();
      this.wasPutAside = true;
    }
    if (this.wasPutAside && !aside.isEmpty) return aside;
    this.wasPutAside = false;
    return queue.isEmpty ? undefined : queue;
  }

  /** It is parsed now, so that the bytes of the dump around it need not be kept. */
  private putAside(): void {
    this.content = this.intake.contentOf(this);
    this.stamp = this.time;
    this.aside.add(this);
  }

  private deliver(): void {
    const { routes, delivery, form } = this;
    const { bytes, base } = this.intake.lines;
    if (this.content !== undefined) {
      this.deliverContent(undefined);
      return;
    }
    routes.cursor.locate(bytes, this.position - base + this.peerAt, this.position - base + this.length);
    const named = routes.peer(form);
    if (named === undefined) {
      this.deliverContent(undefined);
      return;
    }
    delivery.begin(this.time, this.micros, (form & IS_ENTRY) !== 0, (form & IS_SENT) !== 0);
    const peer = delivery.takenPeer(named.address, named.size, named.asn);
    if (peer === undefined) return;
    if (routes.route(form)) delivery.route(peer, routes.nlri, form & WITHDRAWS ? undefined : routes.attributes);
    else this.deliverContent(peer);
  }

  /** By the general parsers. `taken` is given if the sink has taken the record already. */
  private deliverContent(taken: Peer | undefined): void {
    const { delivery } = this;
    const content = this.intake.contentOf(this);
    if (typeof content === 'string') {
      if (taken) this.lose(taken, content);
      else this.report('bad_line', content);
      return;
    }
    for (const element of content) {
      const peer = taken ?? delivery.offer(element, this.time);
      const fault = peer && delivery.deliverTaken(element, peer, this.offset);
      if (peer && fault) this.lose(peer, fault);
    }
  }

  private get offset(): number {
    return this.narrower.offsetOf(this.position);
  }

  private report(kind: DamageKind, cause: string): void {
    this.log.report(kind, this.offset, 0, `line ${this.line}: ${cause}`);
  }

  private lose(peer: Peer, cause: string): void {
    this.log.reportOfPeer('bad_line', this.offset, 0, `line ${this.line}: ${cause}`);
    if (this.role !== NO_DUMP) this.log.sink.ribEntryLost?.(peer);
  }
}
