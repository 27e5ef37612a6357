/** A monitor with a network file, and the peers of an imitation of RIS Live. */
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../../support/data.js';
import { rowsOf } from '../../../support/run.js';
import { Rig, T } from '../rig.js';
import { imitation } from '../ris-imitation.js';

export const OURS = '198.51.100.0/22';
export const NETWORK = { asns: [64500], prefixes: [OURS], upstreams: [64501, 64502] };
export const RIS_PEERS = [1, 2, 3, 4, 5, 6].map((i) => ({ ip: `192.0.2.${100 + i}`, asn: 65000 + i }));
/** A cause must stay away for this long before its alert closes. */
export const CALM = 60;

export const announcement = (prefix, path, community = []) => ({
  path,
  community,
  origin: 'IGP',
  announcements: [{ next_hop: prefix.includes(':') ? '2001:db8::1' : '192.0.2.1', prefixes: [prefix] }],
});

const COMPARED = [
  'kind',
  'severity',
  'start',
  'end',
  'prefix',
  'prefixes',
  'origin_asn',
  'neighbour_asn',
  'peers',
  'text',
];
const inOrder = (rows) =>
  rows
    .filter(({ kind }) => kind !== 'bad_file')
    .map((row) => JSON.stringify(row, COMPARED))
    .sort();

export class NetworkRig extends Rig {
  constructor(settings = {}, network = NETWORK) {
    super({ watch: undefined, network: join(tempDir(), 'network.yml'), ...settings });
    if (!settings.network) this.edit(network);
  }

  static async withRis(settings, network, time = T) {
    const service = await imitation();
    const risLiveTiming = { pingMs: 600_000, firstRetryMs: 10 };
    const rig = new NetworkRig({ risLive: true, risLiveUrl: service.url, risLiveTiming, ...settings }, network);
    rig.service = service;
    rig.time = time;
    return rig.start();
  }

  async start() {
    const connections = this.service?.clients.length;
    await super.start();
    if (this.service) await this.subscribed(connections);
    return this;
  }

  /** The paths come last. */
  async subscribed(connection) {
    await this.until('the subscriptions', () =>
      this.service.clients[connection]?.subscriptions.some(({ path }) => path),
    );
    await this.pass();
  }

  /** Takes a text, or what JSON can write. */
  edit(network) {
    const { network: path } = this.settings;
    writeFileSync(`${path}.new`, typeof network === 'string' ? network : JSON.stringify(network));
    renameSync(`${path}.new`, path);
  }

  /** Waits until the monitor has read what `change` does to the file. */
  async reread(change) {
    const readings = () =>
      [...this.notices, ...this.warnings].filter((text) => /file again|stay in force/.test(text)).length;
    const before = readings();
    if (typeof change === 'function') change();
    else this.edit(change);
    await this.until('the reload', () => readings() > before);
  }

  /** Each message is a peer and its fields. It returns once the monitor has read them. */
  async publish(messages) {
    const heard = async () =>
      Object.entries(await this.metrics()).find(([name]) => /messages_total.*ws:/.test(name))?.[1] ?? 0;
    const total = (await heard()) + messages.filter(([peer, fields]) => this.service.publish(peer, fields)).length;
    await this.until('the messages to be read', async () => (await heard()) >= total);
    await this.pass();
  }

  announce(prefix, path, peers = RIS_PEERS, community = undefined) {
    return this.publish(peers.map((peer) => [peer, announcement(prefix, [peer.asn, ...path], community)]));
  }

  withdraw(prefix, peers = RIS_PEERS) {
    return this.publish(peers.map((peer) => [peer, { withdrawals: [prefix] }]));
  }

  /** What has been said since the last call, once so many seconds have passed. */
  async saidAfter(seconds) {
    await this.pass(seconds);
    return this.alerts
      .splice(0)
      .map(({ state, kind, severity }) => `${state} ${kind}${severity === 'info' ? ' info' : ''}`);
  }

  /** Stops it, and gives the rows of `alerts` and of `network check`. */
  async liveAndChecked() {
    await this.stop();
    const live = await rowsOf(['alerts', '--closed', '--db', this.db]);
    return [live, await rowsOf(['network', 'check', this.settings.network, '--db', this.db])].map(inOrder);
  }
}
