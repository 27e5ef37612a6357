// A network of ten collector peers, in which tests stage events for the rules.
import { formatTime, parseTime } from '../../../src/base/time.js';
import { networkOf } from '../../../src/features/network/file/read.js';
import { Rules } from '../../../src/features/network/rules/rules.js';
import { namedPrefix } from '../../../src/features/network/rules/saved.js';

export const START = parseTime('2024-01-01');
export const OURS = '198.51.100.0/22';
export const FILE = {
  asns: [64500],
  prefixes: [{ prefix: OURS, name: 'Customers', max_length: 23 }],
  upstreams: [64501, 64502],
  peers: [64503],
  customers: [{ asn: 64510, max_prefixes: 3 }],
};
export const networkWith = (more) => networkOf({ ...FILE, ...more }).network;
export const at = (seconds) => formatTime(START + seconds);
export const PEERS = Array.from({ length: 10 }, (_, i) => ({
  collector: 'rrc',
  ip: `192.0.2.${i}`,
  asn: 100 + i,
  view: 'collector',
}));

export class Stage {
  reports = [];
  time = START;

  /** Unless `isEmpty`, every peer starts with a table of the listed prefixes, and an hour passes. */
  constructor(more = {}, { isEmpty = false, ...options } = {}) {
    this.network = networkWith(more);
    this.rules = new Rules(this.network, isEmpty ? START : START - 3600, options);
    if (isEmpty) return;
    for (const peer of PEERS) this.rules.tableKnown(this.rules.peer(peer));
    for (const { text, isAnnounced } of this.network.prefixes) if (isAnnounced) this.announce(text, '64501 64500');
    this.wait(0);
  }

  /** A collector's peer puts its own AS before the path. */
  announce(prefix, path, peers = PEERS, isBlackhole = false) {
    for (const peer of peers) {
      const whole = peer.view === 'collector' ? `${peer.asn} ${path}` : path;
      this.rules.announce(this.rules.peer(peer), namedPrefix(prefix), 0, whole, isBlackhole);
    }
    return this;
  }

  withdraw(prefix, peers = PEERS) {
    for (const peer of peers) this.rules.withdraw(this.rules.peer(peer), namedPrefix(prefix), 0);
    return this;
  }

  drop(peers, ...prefixes) {
    for (const peer of peers.map((one) => this.rules.peer(one))) {
      for (const prefix of prefixes) this.rules.reset(peer, namedPrefix(prefix), 0);
      this.rules.session(peer, false);
    }
    return this;
  }

  up(peers) {
    for (const peer of peers) this.rules.session(this.rules.peer(peer), true);
    return this;
  }

  /** Calls a method of the rules. */
  tell(method, ...values) {
    this.rules[method](...values);
    return this;
  }

  wait(seconds) {
    this.time += seconds;
    this.reports.push(...this.rules.advance(this.time));
    return this;
  }

  /** Such as `open leak`, for what opened and closed. */
  get story() {
    return this.reports
      .filter(({ state, heldBack }) => state !== 'update' && !heldBack)
      .map(({ state, facts }) => `${state} ${facts.kind}`);
  }

  get last() {
    return this.reports.at(-1).facts;
  }
}
