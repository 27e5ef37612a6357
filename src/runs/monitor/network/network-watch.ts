import { MINUTE } from '../../../base/time.js';
import { EventLog } from '../../../features/network/live/event-log.js';
import { viewOf } from '../../../features/network/live/inputs.js';
import { LiveNetwork } from '../../../features/network/live/live-network.js';
import type { Network } from '../../../features/network/network.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { counted } from '../../../output/cells.js';
import type { RisTargets } from '../../../sources/live/ris-subscriptions.js';
import { ORIGIN_STATES } from '../../../sources/rpki/vrp-table.js';
import { isNetworkFacts } from '../alerts/alert.js';
import type { AlertBook } from '../alerts/alert-book.js';
import type { MonitorContext } from '../context.js';
import type { Metric } from '../metrics.js';
import type { Notifier } from '../notify/notifier.js';
import { readsFiles, startingCollector } from '../settings.js';
import { Coverage } from './coverage.js';
import { type InputStates, OWN_KINDS, SelfWatch } from './self-watch.js';
import type { NetworkSource } from './source.js';
import { StartingTable } from './starting-table.js';

/** The files of one collector are waited for until they are this far behind those of another. */
const LONGEST_LAG = 30 * MINUTE;
/** Seconds between two renewals of the counts that `bgptrace alerts` shows. */
const RECOUNT_EVERY = 5;

/** What a network file adds to a monitor: its alerts, its destinations, its subscriptions and its metrics. */
export class NetworkWatch {
  readonly live: LiveNetwork;
  /** The run keeps these two up to date. */
  inputs: InputStates = { routers: [] };
  isReadingFiles = false;
  private readonly self: SelfWatch;
  private readonly coverage: Coverage;
  private readonly startingTable: StartingTable | undefined;
  private recountedAt = 0;
  private targets: { of: Network; revision: number; at: number; list: RisTargets } | undefined;

  constructor(
    private readonly source: NetworkSource,
    private readonly book: AlertBook,
    private readonly notifier: Notifier,
    private readonly context: MonitorContext,
    beforeCheckpoint: () => void,
  ) {
    const { journal, settings, clock, owners, sideAt } = context;
    const { network } = source.edition;
    const log = new EventLog(journal);
    const open = (isOwn: boolean) =>
      book.openAlerts.flatMap(({ id, facts }) =>
        isNetworkFacts(facts) && OWN_KINDS.includes(facts.kind) === isOwn ? { id, facts } : [],
      );
    const isFiles = readsFiles(settings);
    this.live = new LiveNetwork(network, {
      saved: journal,
      log,
      owners,
      sideAt,
      open: open(false),
      now: isFiles ? undefined : clock.now(),
      isFollowed: (name) =>
        isFiles || (viewOf(name).view === 'collector' ? settings.risLive === true : settings.bmp !== undefined),
      beforeCheckpoint,
    });
    this.self = new SelfWatch(network, open(true), log, context);
    this.coverage = new Coverage(this.live.rules, context);
    const collector = startingCollector(settings);
    this.startingTable = collector === undefined ? undefined : new StartingTable(collector, this.live, context);
    this.announceEdition('Guarding');
  }

  /** The same object for as long as nothing changes. RIS Live sends a withdrawal only to those who ask for its prefix. */
  get risTargets(): RisTargets {
    const { live, targets } = this;
    const { network } = live.rules.space;
    const { revision } = live;
    if (targets?.of === network && (targets.revision === revision || targets.at === live.time)) return targets.list;
    const list = {
      prefixes: network.prefixes.map(({ text }) => text),
      exactPrefixes: live.outsidePrefixes(),
      paths: network.asns.map(String),
    };
    this.targets = { of: network, revision, at: live.time, list };
    return list;
  }

  /** Call between records, after `store`, and outside a transaction. */
  look(): void {
    const { source, live, context } = this;
    if (context.settings.takeReloadRequest?.()) source.file?.ask();
    const edit = source.look();
    if (edit) this.takeEdit(edit.mistake);
    context.journal.atomically(() => live.useRpki(context.rpki?.set));
    this.coverage.look(live.time);
    this.startingTable?.look(this.inputs.risLive === 'up');
  }

  /** Call inside a transaction. */
  store(now: number, isLastChance: boolean): void {
    const { live, book } = this;
    const until = readsFiles(this.context.settings) ? this.endOfFiles() : now;
    for (const report of [...live.judge(until, isLastChance), ...this.self.judge(this.inputs, now)])
      book.tell(report, now);
    if (now < this.recountedAt + RECOUNT_EVERY && !isLastChance) return;
    this.recountedAt = now;
    for (const report of live.rules.current()) book.recount(report);
  }

  /** Whether a listed prefix holds this one. */
  holds(prefix: string): boolean {
    return this.live.rules.space.holds(parsePrefix(prefix));
  }

  metrics(): Metric[] {
    const { rules } = this.live;
    const ofPrefixes = (name: string, help: string, field: 'peers' | 'usualPeers'): Metric => ({
      name: `bgptrace_prefix_${name}`,
      help,
      label: 'prefix',
      read: () => Object.fromEntries(rules.prefixStates().map((state) => [state.prefix, state[field]])),
    });
    return [
      {
        name: 'bgptrace_session_up',
        help: 'Whether a BGP session is up. It is left out while its feed is lost.',
        label: ['collector', 'peer_ip', 'peer_asn'],
        read: () =>
          [...rules.peers()]
            .filter(({ isHeard }) => isHeard)
            .map(({ collector, ip, asn, isUp }) => [[collector, ip, String(asn)], Number(isUp)]),
      },
      ofPrefixes('peers', 'Peers that have a listed prefix.', 'peers'),
      ofPrefixes('usual_peers', 'Peers that usually have it, and can be heard.', 'usualPeers'),
      {
        name: 'bgptrace_prefix_rpki',
        help: `1 for the state of a listed prefix: ${ORIGIN_STATES.join(', ')}.`,
        label: ['prefix', 'state'],
        read: () => rules.prefixStates().flatMap(({ prefix, rpki }) => (rpki ? [[[prefix, rpki], 1]] : [])),
      },
    ];
  }

  async close(): Promise<void> {
    await this.startingTable?.close();
  }

  private takeEdit(mistake: string | undefined): void {
    const { live, context } = this;
    const { network } = this.source.edition;
    const { space } = live.rules;
    this.self.edited(network, mistake);
    if (mistake !== undefined) {
      context.settings.onWarning?.(`${mistake}; the rules from before this edit stay in force`);
      return;
    }
    if (this.startingTable && network.prefixes.some(({ prefix }) => !space.holds(prefix)))
      this.startingTable.again().catch(context.fail);
    context.journal.atomically(() => live.reload(network));
    this.announceEdition('Read the network file again, and now guarding');
  }

  private announceEdition(opening: string): void {
    const { network, notices, outlets } = this.source.edition;
    for (const notice of notices) this.context.notice(notice);
    this.notifier.configure(outlets, this.book.openAlerts);
    this.context.notice(`${opening} ${counted(network.prefixes.length, 'prefix', 'prefixes')}`);
  }

  /** The first second that the files have not shown whole. Several collectors are read one after the other. */
  private endOfFiles(): number {
    const { live, isReadingFiles } = this;
    const { collectors = [] } = this.context.settings;
    const { clocks } = live;
    const latest = Math.max(0, ...clocks);
    if (latest === 0 || (isReadingFiles && collectors.length > 1)) return live.time;
    const slowest = Math.min(...clocks.filter((clock) => clock >= latest - LONGEST_LAG));
    // The next file may be far off, so what is known is judged now.
    return isReadingFiles ? slowest : Math.max(slowest + 1, live.time + Number(live.hasNews));
  }
}
