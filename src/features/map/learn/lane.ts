import { grown } from '../../../base/grow.js';
import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { ChangeReason } from '../../../engine/listener.js';
import { FIRST_SEEN, FirstTables, TRANSFERRED } from '../../../engine/routes/first-tables.js';
import { PathTable } from '../../../engine/tables/path-table.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { AS_SEQUENCE, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import { onlyToCustomer, originAs, pathEnd, pathStart } from '../../../formats/bgp/attribute-set.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import {
  CHANGE,
  DROPPED,
  FIRST_TABLE,
  HEAD,
  HIDES_ORIGIN,
  LISTED_OWNER,
  LISTED_PATH,
  MAY_BE_OLD,
  NO_LINK,
  PATH,
  PATH_HEAD,
  SHOWN,
} from './events.js';

/** The most that an event can hold. The longest path that fits a BGP message has half as many ASes. */
const EVENT_WORDS = 0xffff;
const event = new Int32Array(EVENT_WORDS);
const PEERS_IN_EVENT = 1024;

/** AS 0 is no AS (RFC 7607), so the one before it stands in. */
function ownerOf(words: Int32Array, set: number): number {
  let owner = originAs(words, set);
  if (owner !== 0) return owner;
  for (let at = pathStart(words, set), end = pathEnd(words, set); at < end; at += 1 + segmentCount(words[at]))
    for (let i = 1; i <= segmentCount(words[at]) && segmentType(words[at]) === AS_SEQUENCE; i++)
      owner = words[at + i] || owner;
  return owner;
}

/** One peer's numbered paths, and what a dump has listed of them that is not yet sent. */
class PeerPaths {
  readonly table = new PathTable();
  /** The numbers of the listed paths, and by number, one more than the routes that each has gained. */
  readonly listed: number[] = [];
  gains: Int32Array = new Int32Array(0);
  listedFlags = 0;
}

/** Tells the reducer of each change of a route, by the numbers of its paths. The entries of a dump are summed up first. */
export class MapLane implements LanePart {
  private readonly peers: (PeerPaths | undefined)[] = [];
  private readonly firstTables: FirstTables;
  /** The event for the prefix that a dump is at, and any of the peers that it names. */
  private readonly owner = new Int32Array(HEAD + PEERS_IN_EVENT);
  private ownerSize = 0;
  private ownerPrefix = 0;
  private ownerTrack: Track | undefined;

  constructor(private readonly context: LaneContext) {
    this.firstTables = new FirstTables(context.collector);
  }

  routeChanged(track: Track, _route: number, prefix: number, before: number, after: number, cause: ChangeReason): void {
    const family = this.context.collector.prefixes.family(prefix);
    if (before === 0 && after === 0) return;
    if (cause === 'dump' && before === 0 && this.firstTables.isFirstDump(track, prefix)) {
      this.list(track, prefix, after, 1, FIRST_TABLE);
      return;
    }
    const paths = this.pathsOf(track);
    if (this.ownerSize > 0) this.sendOwner(track);
    if (paths.listed.length > 0) this.sendListed(track, paths);
    const from = before === 0 ? 0 : this.numberOf(track, paths, before, family);
    const to = after === 0 ? 0 : this.numberOf(track, paths, after, family);
    event[0] = CHANGE | (cause === 'announce' ? SHOWN : 0);
    if (before === 0) {
      const why = this.firstTables.whyNew(track);
      event[0] |= why === TRANSFERRED ? FIRST_TABLE : why === FIRST_SEEN ? MAY_BE_OLD : 0;
    } else if (after === 0 && cause !== 'withdraw') event[0] |= DROPPED;
    event[1] = from;
    event[2] = to;
    event[HEAD] = to === 0 || to === from ? 0 : onlyToCustomer(track.pool.words, after);
    this.context.send(track, prefix, event, 0, event[HEAD] === 0 ? HEAD : HEAD + 1);
  }

  listedAgain(track: Track, prefix: number, set: number): void {
    this.list(track, prefix, set, 0, this.firstTables.isFirstDump(track, prefix) ? FIRST_TABLE : 0);
  }

  listedOutside(track: Track, prefix: number, set: number): void {
    this.list(track, prefix, set, 1, FIRST_TABLE);
  }

  dumped(): void {
    if (this.ownerSize > 0) this.sendOwner(this.ownerTrack as Track);
    for (const track of this.context.collector.allTracks()) {
      const paths = this.peers[track.peer.index];
      if (paths) this.sendListed(track, paths);
    }
  }

  moveAttributes({ peer }: Track): void {
    this.peers[peer.index]?.table.forgetSets();
  }

  savePeer(track: Track): Fields {
    return this.firstTables.save(track);
  }

  loadPeer(track: Track, saved: Fields): void {
    this.firstTables.load(track, saved);
  }

  /** The tables in a checkpoint from before the map are its opening tables. */
  loaded(): void {
    for (const track of this.firstTables.unloaded()) {
      const { table, session } = track;
      for (let route = 1; route < table.size; route++) {
        const set = liveAttributes(table.held(route));
        if (set !== 0) this.list(track, table.prefix(route), set, 1, session.tableKnown ? FIRST_TABLE : 0);
      }
    }
    this.dumped();
  }

  /** With room for the two paths of a change. */
  private pathsOf(track: Track): PeerPaths {
    const { peers } = this;
    const { index } = track.peer;
    while (peers.length <= index) peers.push(undefined);
    peers[index] ??= new PeerPaths();
    const paths = peers[index];
    if (!paths.table.hasRoomFor(2)) {
      this.sendListed(track, paths);
      paths.table.clear();
    }
    return paths;
  }

  private numberOf(track: Track, { table }: PeerPaths, set: number, family: number): number {
    const known = table.size;
    const number = table.numberOf(track.pool.words, set, family);
    if (number > known) this.sendPath(track, set, number, family);
    return number;
  }

  private sendPath(track: Track, set: number, number: number, family: number): void {
    const { words } = track.pool;
    event[0] = PATH;
    event[1] = number;
    event[2] = family;
    event[3] = isUnicast(family) ? ownerOf(words, set) : 0;
    let size = PATH_HEAD;
    let prepended = 0;
    for (let at = pathStart(words, set), end = pathEnd(words, set); at < end; at += 1 + segmentCount(words[at])) {
      if (segmentType(words[at]) !== AS_SEQUENCE) event[size++] = NO_LINK;
      else
        for (let i = at + 1, last = at + segmentCount(words[at]); i <= last; i++) {
          const isAgain = size > PATH_HEAD && words[i] === event[size - 1];
          if (words[i] !== NO_LINK) prepended = isAgain ? prepended | 1 : prepended << 1;
          if (!isAgain) event[size++] = words[i];
        }
    }
    event[4] = (prepended << 1) | (size > PATH_HEAD + 1 && event[size - 1] === NO_LINK ? HIDES_ORIGIN : 0);
    this.context.send(track, 0, event, 0, Math.min(size, EVENT_WORDS));
  }

  private list(track: Track, prefix: number, set: number, gain: number, flags: number): void {
    const family = this.context.collector.prefixes.family(prefix);
    const paths = this.pathsOf(track);
    if (flags !== paths.listedFlags) this.sendListed(track, paths);
    paths.listedFlags = flags;
    const number = this.numberOf(track, paths, set, family);
    if (number >= paths.gains.length) paths.gains = grown(paths.gains, number + 1);
    if (paths.gains[number] === 0) paths.gains[number] = Math.sign(paths.listed.push(number));
    paths.gains[number] += gain;
    if (!isUnicast(family)) return;

    const { owner } = this;
    const origin = ownerOf(track.pool.words, set);
    const type = LISTED_OWNER | flags;
    const isSame = prefix === this.ownerPrefix && origin === owner[1] && type === owner[0];
    if (this.ownerSize > 0 && (!isSame || this.ownerSize === owner.length)) this.sendOwner(this.ownerTrack as Track);
    if (this.ownerSize === 0) {
      owner[0] = type;
      owner[1] = origin;
      owner[2] = 0;
      this.ownerSize = HEAD;
      this.ownerPrefix = prefix;
    }
    this.ownerTrack = track;
    owner[2] += gain;
    owner[this.ownerSize++] = track.peer.index;
  }

  /** Events keep their order only within one peer, so it goes out under the peer whose change must follow it. */
  private sendOwner(track: Track): void {
    this.context.send(track, this.ownerPrefix, this.owner, 0, this.ownerSize);
    this.ownerSize = 0;
  }

  private sendListed(track: Track, { listed, gains, listedFlags }: PeerPaths): void {
    event[0] = LISTED_PATH | listedFlags;
    for (const number of listed) {
      event[1] = number;
      event[2] = gains[number] - 1;
      gains[number] = 0;
      this.context.send(track, 0, event, 0, HEAD);
    }
    listed.length = 0;
  }
}
