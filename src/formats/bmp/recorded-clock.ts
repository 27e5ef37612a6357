/** A recording has no times of arrival, and a router stamps each route with when it learned it, which may be months ago. */
import { DAY, formatTime } from '../../base/time.js';
import { announces, HEADER_SIZE, Update } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import * as bmp from './message.js';
import type { PendingBytes } from './pending-bytes.js';

/** How far we look ahead of a message. */
const SEARCH_BYTES = 1 << 20;
/** Stamps that differ by fewer seconds than this may be of one burst. */
const PAUSE = 3;
/** A stamp this far ahead of the clock is checked against the next one. */
const LEAP = DAY;
/** With no next one, it is believed up to this far ahead. */
const LONGEST_SILENCE = 366 * DAY;

const update = new Update();

/** 0 if the message has no stamp. */
function stampOf(view: DataView, at: number): number {
  const hasStamp = bmp.hasPeerHeader(bmp.typeOf(view, at)) && bmp.lengthOf(view, at) >= bmp.PEER_BODY;
  return hasStamp ? bmp.secondsOf(view, at) : 0;
}

const isWholePeerUp = (view: DataView, at: number): boolean =>
  bmp.typeOf(view, at) === bmp.PEER_UP && bmp.lengthOf(view, at) >= bmp.PEER_BODY;

function contentOf(view: DataView, at: number): 'announcement' | 'end_of_rib' | 'other' {
  const [body, end] = [at + bmp.PEER_BODY + HEADER_SIZE, at + bmp.lengthOf(view, at)];
  if (bmp.typeOf(view, at) !== bmp.ROUTE_MONITORING || body > end) return 'other';
  const encoding = { asWidth: bmp.asWidthOf(view, at), addPath: false, hiddenPathIds: 0 };
  if (update.parse(view, body, end, end, encoding) !== undefined) return 'other';
  return announces(update) ? 'announcement' : update.endOfRib === undefined ? 'other' : 'end_of_rib';
}

/** Shows the messages from the next one on to `visit`, each once, until it returns true. None may be taken meanwhile. */
class Search {
  /** The bytes of the messages that `visit` has let pass. */
  passed = 0;

  constructor(private readonly visit: (view: DataView, at: number) => boolean) {}

  /** False to wait for more bytes. */
  run(bytes: PendingBytes, ended: boolean): boolean {
    const { view } = bytes;
    while (this.passed < SEARCH_BYTES) {
      const at = bytes.at + this.passed;
      if (bytes.hasHeader(at) && bmp.headerFault(view, at) !== undefined) break;
      if (!bytes.hasHeader(at) || bytes.messageEnd(at) > bytes.filled) return ended;
      if (this.visit(view, at)) break;
      this.passed += bmp.lengthOf(view, at);
    }
    return true;
  }
}

/** A search, and what to do when it is over. */
interface Question {
  search: Search;
  answer(): void;
}

/** Gives each message the latest stamp so far. Messages are in order of arrival, whatever their stamps say. */
export class RecordedClock {
  time = 0;
  private question: Question | undefined;
  private isNewConnection = true;
  /** The offset of the last message whose leap was judged, and the verdict. */
  private leapAt = -1;
  private isWild = false;
  private hasWarned = false;
  /** The messages before this offset are part of the connection's first tables. */
  private tablesEnd = 0;
  private mayBeInTables = true;
  /** The time has moved since the last announcement. */
  private hasMoved = false;
  private hasRoutes = false;
  /** The last Peer Up whose stamp was of no use, and the stamp that it has from a message `ahead` bytes further on. */
  private lateUp = { offset: -1, stamp: 0, ahead: 0 };

  constructor(private readonly log: InputLog) {}

  beginConnection(): void {
    this.isNewConnection = true;
    this.mayBeInTables = true;
    this.hasRoutes = false;
  }

  /** The next message must be whole. Undefined to wait for more bytes. */
  timeOfNext(bytes: PendingBytes, ended: boolean): number | undefined {
    for (this.question ??= this.nextQuestion(bytes); this.question; this.question = this.nextQuestion(bytes)) {
      if (!this.question.search.run(bytes, ended)) return undefined;
      this.question.answer();
    }
    return this.believedTime(bytes);
  }

  /** The next message is about to be taken. */
  moveTo(time: number, { view, at }: PendingBytes): void {
    if (this.mayBeInTables && (this.hasMoved || time > this.time))
      this.hasMoved = contentOf(view, at) !== 'announcement';
    this.hasRoutes ||= bmp.typeOf(view, at) === bmp.ROUTE_MONITORING;
    this.time = time;
  }

  isInTable(offset: number): boolean {
    return offset < this.tablesEnd;
  }

  private stampOfNext({ view, at, offset }: PendingBytes): number {
    return offset === this.lateUp.offset ? this.lateUp.stamp : stampOf(view, at);
  }

  private believedTime(bytes: PendingBytes): number {
    return this.isWild && bytes.offset === this.leapAt ? this.time : Math.max(this.time, this.stampOfNext(bytes));
  }

  private nextQuestion(bytes: PendingBytes): Question | undefined {
    const { view, at, offset } = bytes;
    if (this.isNewConnection) return this.whenConnected();
    const stamp = this.stampOfNext(bytes);
    if (this.hasRoutes && stamp < this.time && offset !== this.lateUp.offset && isWholePeerUp(view, at))
      return this.whenUp(offset);
    if (this.time > 0 && stamp - this.time > LEAP && offset !== this.leapAt) return this.whetherWild(stamp, offset);
    if (!this.mayBeInTables || this.isInTable(offset)) return undefined;
    const followsMove = this.hasMoved || this.believedTime(bytes) > this.time;
    return followsMove && contentOf(view, at) === 'announcement' ? this.whetherInTable(offset) : undefined;
  }

  /**
   * At the latest stamp up to the end of the first run of announcements. If no End-of-RIB ends that run, news may have
   * joined it. Those begin at a pause, after which the stamps no longer step back as a table's do.
   */
  private whenConnected(): Question {
    let latest = 0;
    let beforeNews: number | undefined;
    let hasAnnounced = false;
    let hasBegun = false;
    let isMarked = false;
    const search = new Search((view, at) => {
      const [content, stamp] = [contentOf(view, at), stampOf(view, at)];
      isMarked = content === 'end_of_rib';
      if (hasAnnounced && content !== 'announcement') return true;
      if (hasBegun && stamp >= latest + PAUSE) beforeNews ??= latest;
      else if (stamp <= latest - PAUSE) beforeNews = undefined;
      hasAnnounced = content === 'announcement';
      hasBegun ||= hasAnnounced || (isMarked && stamp > 0);
      latest = Math.max(latest, stamp);
      return false;
    });
    const answer = (): void => {
      const isAllTable = isMarked || search.passed >= SEARCH_BYTES;
      this.isNewConnection = false;
      this.time = Math.max(this.time, (!isAllTable && beforeNews) || latest);
    };
    return { search, answer };
  }

  /**
   * FRR stamps a new session's Peer Up with an old time, and BIRD with none. It came just before the next
   * message of a peer that has just come up, or of the mirror. If others' routes come first, the clock is not far behind.
   */
  private whenUp(offset: number): Question {
    const lateUp = { offset, stamp: 0, ahead: 0 };
    const newPeers = new Set<string>();
    const search: Search = new Search((view, at) => {
      const type = bmp.typeOf(view, at);
      if (!bmp.hasPeerHeader(type) || bmp.lengthOf(view, at) < bmp.PEER_BODY) return true;
      if (type === bmp.PEER_UP) newPeers.add(bmp.peerKeyOf(view, at));
      if (type === bmp.PEER_UP || type === bmp.STATISTICS) return false;
      const isOwn = newPeers.has(bmp.peerKeyOf(view, at));
      if (type !== bmp.PEER_DOWN && (isOwn || type === bmp.ROUTE_MIRRORING))
        Object.assign(lateUp, { stamp: stampOf(view, at), ahead: search.passed });
      return true;
    });
    const answer = (): void => {
      this.lateUp = lateUp;
    };
    return { search, answer };
  }

  /** It is, if the next stamp that would move the clock is far behind it. Older ones may be those of old routes. */
  private whetherWild(stamp: number, offset: number): Question {
    let next = 0;
    const source = offset === this.lateUp.offset ? this.lateUp.ahead : 0;
    const search: Search = new Search((view, at) => {
      if (search.passed > source && stampOf(view, at) > this.time) next = stampOf(view, at);
      return next > 0;
    });
    const answer = (): void => {
      this.leapAt = offset;
      this.isWild = next > 0 ? stamp - next > LEAP : stamp - this.time > LONGEST_SILENCE;
      if (!this.isWild || this.hasWarned) return;
      this.hasWarned = true;
      const guess = `${this.log.name} has a message stamped ${formatTime(stamp)}, far ahead of its neighbours`;
      this.log.caveats.add(`${guess}; guessing that such stamps are wrong, it is counted at ${formatTime(this.time)}`);
    };
    return { search, answer };
  }

  /** A newer route in a table moves the clock, and that is no pause. So it is if only routes come until an End-of-RIB. */
  private whetherInTable(offset: number): Question {
    let isMarked = false;
    const search = new Search((view, at) => {
      const content = contentOf(view, at);
      isMarked = content === 'end_of_rib';
      return content !== 'announcement' && bmp.typeOf(view, at) !== bmp.STATISTICS;
    });
    const answer = (): void => {
      this.mayBeInTables = isMarked || search.passed >= SEARCH_BYTES;
      if (this.mayBeInTables) this.tablesEnd = offset + search.passed;
    };
    return { search, answer };
  }
}
