/**
 * The rules of a network file. They have no clock and read nothing, so they run the same live and on the history. Inputs
 * belong to the current second, which is judged once it is over. So only the order of one route's changes matters in it.
 */
import { createHash } from 'node:crypto';
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { OriginState, Vrp } from '../../../sources/rpki/set.js';
import type { Relations } from '../../side/relations.js';
import type { ListedPrefix, Network } from '../network.js';
import { Cases, type SavedCases } from './cases.js';
import type { NamedPrefix, Report, Vantage } from './inputs.js';
import { Judge } from './judge.js';
import { CHANGE_STANDS, changesBetween } from './kinds/roa-change.js';
import { Roas } from './kinds/rpki-invalid.js';
import { isWatched, newSight } from './kinds/visibility.js';
import { loadScene, namedPrefix, type SavedScene, saveScene } from './saved.js';
import { Scene, subjects } from './scene.js';
import { indexOf, Space } from './space.js';
import type { Peer } from './tables.js';
import { withDoubts } from './unconfirmed.js';

export interface SavedRules {
  time: number;
  /** Of the network, to tell whether the file has changed since. */
  digest: string;
  scene: SavedScene;
  cases: SavedCases;
}

export interface RulesOptions {
  /** Give the peers' tables in the first second. */
  saved?: SavedRules;
  /** The alerts that have been sent and not closed. */
  open?: Pick<Report, 'id' | 'facts'>[];
  /** Also report what is held back. */
  explains?: boolean;
}

export interface PrefixState {
  prefix: string;
  /** The peers that have it, and those that usually do and can be heard. */
  peers: number;
  usualPeers: number;
  /** Undefined without VRPs. */
  rpki: OriginState | undefined;
}

/** Where alerts go does not change what they are. */
const digestOf = (network: Network): string =>
  createHash('sha256')
    .update(
      JSON.stringify({ ...network, notify: [], prefixes: network.prefixes.map((one) => ({ ...one, prefix: 0 })) }),
    )
    .digest('hex');

export class Rules {
  private readonly scene: Scene;
  private readonly judge: Judge;
  private readonly cases: Cases;
  private digest: string;
  /** In the current second. */
  private fileChanged: boolean;
  private rejudgesAll = true;

  constructor(network: Network, time: number, { saved, open = [], explains = false }: RulesOptions = {}) {
    const scene = new Scene(network, Math.floor(time));
    this.scene = scene;
    this.judge = new Judge(scene);
    this.cases = new Cases(explains, (subject, due) => scene.wake(subject, due));
    this.digest = digestOf(network);
    this.fileChanged = saved !== undefined && saved.digest !== this.digest;
    if (saved) {
      loadScene(scene, saved.scene);
      this.cases.load(saved.cases);
    }
    for (const alert of open) {
      const { kind, prefix } = alert.facts;
      if (!this.cases.adopt(alert, scene.time) || kind !== 'visibility' || !prefix) continue;
      const slot = scene.slot(namedPrefix(prefix));
      if (slot.isExpected) slot.sight = { ...(slot.sight ?? newSight(scene.time)), state: 'lost' };
      scene.dirty.add(prefix);
    }
  }

  get space(): Space {
    return this.scene.space;
  }

  /** Judges every second before this one. */
  advance(to: number): Report[] {
    const { scene, cases } = this;
    const time = Math.floor(to);
    const reports: Report[] = [];
    while (scene.time < time) {
      const now = scene.time;
      const { ignore, site } = scene.space.network;
      const ends = ignore.flatMap(({ from = 0, until = 0 }) => [Math.ceil(from), Math.ceil(until)]);
      if (this.rejudgesAll || ends.includes(now)) this.dirtyAll();
      this.judge.second((subject, signs) => cases.show(subject, signs, now, this.fileChanged));
      for (const report of this.doubted(cases.settle(now, site))) reports.push(report);
      this.fileChanged = false;
      const due = Math.min(time, scene.nextDue, cases.nextDue, ...ends.filter((end) => end > now));
      scene.time = Math.max(now + 1, Math.ceil(due));
    }
    return reports;
  }

  /** The open alerts, with the counts that they have now. */
  current(): Report[] {
    return this.doubted(this.cases.current(this.space.network.site));
  }

  /** Call it right after `advance`. */
  save(): SavedRules {
    return { time: this.scene.time, digest: this.digest, scene: saveScene(this.scene), cases: this.cases.save() };
  }

  /** The same handle for the same collector, address and AS. */
  peer(vantage: Vantage): Peer {
    return this.scene.peer(vantage);
  }

  /** Whether a route with this path matters even outside our space. The answer holds until a reload. */
  wantsPath(peer: Vantage, path: string): boolean {
    const mayHaveUs =
      peer.view !== 'collector' || path === '' || this.space.network.asns.some((asn) => path.includes(`${asn}`));
    return mayHaveUs && this.scene.paths.of(peer, path).isWanted;
  }

  announce(peer: Peer, prefix: NamedPrefix, pathId: number, path: string, isBlackhole: boolean): void {
    this.scene.announce(peer, prefix, pathId, path, isBlackhole);
  }

  withdraw(peer: Peer, prefix: NamedPrefix, pathId: number): void {
    this.scene.withdraw(peer, prefix, pathId);
  }

  /** The route went with its session. It is still believed for a while, so that no alert closes over a reset. */
  reset(peer: Peer, prefix: NamedPrefix, pathId: number): void {
    this.scene.reset(peer, prefix, pathId);
  }

  /** For logged changes only, and a drop only of a session that was up. */
  session(peer: Peer, isUp: boolean): void {
    const changedAt = this.scene.time;
    if (isUp) this.scene.change(peer, { isUp, hasTable: true, changedAt });
    else if (peer.isUp) this.scene.change(peer, { isUp, changedAt, wentWithFeed: !peer.isHeard });
  }

  /** The peer has ended its table of one IP version, so it lacks what it has not sent. */
  tableSent(peer: Peer, isIpv6: boolean): void {
    const { scene } = this;
    const [ipv4, ipv6] = peer.sentAt ?? [null, null];
    scene.change(peer, { sentAt: isIpv6 ? [ipv4, scene.time] : [scene.time, ipv6] });
    scene.wake(peer, scene.time);
  }

  /** A RIB dump has listed the peer's routes. */
  tableKnown(peer: Peer): void {
    if (!peer.hasTable) this.scene.change(peer, { hasTable: true });
  }

  /** Whether we hear what a collector's peers send. */
  hear(collector: string, isHeard: boolean): void {
    const { scene } = this;
    if (isHeard !== scene.unheard.has(collector)) return;
    if (isHeard) scene.unheard.delete(collector);
    else scene.unheard.add(collector);
    for (const peer of scene.peers.values()) {
      if (peer.collector !== collector) continue;
      const wentWithFeed = !isHeard && !peer.isUp && peer.changedAt === scene.time;
      scene.change(peer, { isHeard, changedAt: scene.time, ...(wentWithFeed && { wentWithFeed }) });
    }
  }

  /** As `hear`, for a live feed. A router sends its tables again after a gap, and a collector does not. */
  hearLive(collector: string, isHeard: boolean): void {
    const { scene } = this;
    if (isHeard && !scene.unheard.has(collector)) return;
    this.hear(collector, isHeard);
    for (const peer of scene.peers.values())
      if (peer.collector === collector && peer.view === 'collector')
        scene.change(peer, { gaps: (peer.gaps ?? 0) + 1, isConfirmed: false });
    for (const subject of this.cases.subjects()) scene.dirty.add(subject);
  }

  /** An archive has shown the peer's routes in our space, as they were after its last gap. */
  confirm(peer: Peer): void {
    this.scene.change(peer, { isConfirmed: true });
    this.rejudgesAll = true;
  }

  /** `trouble` follows the name in a sentence, as "is down" does. Without it, the feed is well. */
  feed(name: string, trouble: string | undefined): void {
    if (trouble === undefined) this.scene.troubles.delete(name);
    else this.scene.troubles.set(name, trouble);
    this.scene.dirty.add(subjects.feed(name));
  }

  /** Why the network file cannot be read, if it cannot. */
  file(mistake: string | undefined): void {
    this.scene.mistake = mistake;
    this.scene.dirty.add(subjects.file);
  }

  /** All the VRPs of our space. The first that are given for a listed prefix are no change. */
  vrps(vrps: Vrp[]): void {
    const { scene } = this;
    const changes = [...changesBetween(scene.roas?.vrps ?? [], vrps)];
    const watched = indexOf(changes.length > 0 ? scene.roasFor : []);
    for (const [prefix, { before, after }] of changes) {
      if (!watched.overlapsAny(parsePrefix(prefix))) continue;
      const earlier = scene.roaChanges.get(prefix);
      scene.roaChanges.set(prefix, { time: scene.time, before: earlier?.before ?? before, after, turnsRoute: false });
      scene.dirty.add(subjects.roa(prefix));
      scene.wake(subjects.roa(prefix), scene.time + CHANGE_STANDS);
    }
    scene.roasFor = scene.space.network.prefixes.map(({ text }) => text);
    if (scene.roas && changes.length === 0) return;
    scene.roas = new Roas(vrps);
    const changed = indexOf(changes.map(([prefix]) => prefix));
    for (const { prefix } of scene.slots.values()) if (changed.overlapsAny(prefix)) scene.dirty.add(prefix.text);
  }

  /** Attached relationships, for leaks far from us. */
  relations(relations: Relations | undefined): void {
    if (relations === this.scene.relations) return;
    this.scene.relations = relations;
    this.scene.reread();
  }

  /** In the same second, give the routes that only the new file wants, and the VRPs. */
  reload(network: Network): void {
    this.digest = digestOf(network);
    this.scene.space = new Space(network);
    this.scene.reread();
    this.fileChanged = true;
    this.rejudgesAll = true;
  }

  /** For each listed prefix that should be announced. */
  prefixStates(): PrefixState[] {
    const { slots, roas, space } = this.scene;
    return space.network.prefixes
      .filter(({ isAnnounced }) => isAnnounced)
      .map(({ prefix, text, origins }) => {
        const slot = slots.get(text);
        const { have = 0, lack = 0 } = slot?.sight ?? {};
        return {
          prefix: text,
          peers: have,
          usualPeers: have + lack,
          rpki: roas?.state(prefix, slot?.origin ?? origins[0] ?? null),
        };
      });
  }

  /** Whether a listed prefix has enough usual peers for its loss to be an alert. */
  watches(listed: ListedPrefix): boolean {
    const { slots, audience, time } = this.scene;
    const slot = slots.get(listed.text);
    return slot !== undefined && isWatched(slot, listed, audience, time);
  }

  /** Each peer, with whether its session is up. */
  peers(): Iterable<Readonly<Peer>> {
    return this.scene.peers.values();
  }

  private doubted(reports: Report[]): Report[] {
    const mayDoubt = reports.length > 0 && [...this.scene.peers.values()].some(({ gaps }) => gaps);
    return mayDoubt ? withDoubts(reports, this.cases.signs()) : reports;
  }

  private dirtyAll(): void {
    const { scene } = this;
    const feeds = [...scene.troubles.keys()].map(subjects.feed);
    const sessions = [...scene.peers.values()].map(subjects.session);
    const roas = [...scene.roaChanges.keys()].map(subjects.roa);
    for (const subject of [...scene.slots.keys(), ...this.cases.subjects(), ...feeds, ...sessions, ...roas])
      scene.dirty.add(subject);
    this.rejudgesAll = false;
  }
}
