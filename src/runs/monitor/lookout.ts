import { formatDuration, MINUTE } from '../../base/time.js';
import type { Feature } from '../../engine/feature.js';
import type { Incident } from '../../features/incidents/incident.js';
import { LiveIncidents } from '../../features/incidents/live.js';
import { NETWORK_ALERT_KINDS } from '../../features/network/alert.js';
import { PROGRESS } from '../../features/network/live/live-network.js';
import { GuardedTargets } from '../../features/path-filter/live/guarded-targets.js';
import { LiveFilter } from '../../features/path-filter/live/live-filter.js';
import { turnBack } from '../../features/path-filter/live/turn-back.js';
import type { RisTargets } from '../../sources/live/ris-subscriptions.js';
import { featuresFor } from '../features.js';
import { isNetworkFacts } from './alerts/alert.js';
import { AlertBook } from './alerts/alert-book.js';
import { IncidentAlerts } from './alerts/incidents.js';
import { Output } from './alerts/output.js';
import { RouteAlerts } from './alerts/rejected-routes.js';
import { ClassTotals } from './class-totals.js';
import type { MonitorContext } from './context.js';
import { FilterFile } from './filter-file.js';
import type { Metric } from './metrics.js';
import { NetworkWatch } from './network/network-watch.js';
import { SELF_WATCH } from './network/self-watch.js';
import { Notifier } from './notify/notifier.js';
import { rpkiMetrics } from './rpki.js';
import { readsFiles } from './settings.js';

const RELOAD_EVERY = 60;

/** All that a monitor adds to an analysis: the live filter, the alerts, and where they go. */
export class Lookout {
  readonly filter: LiveFilter;
  readonly features: Feature[];
  readonly network: NetworkWatch | undefined;
  private readonly book: AlertBook;
  private readonly detector: LiveIncidents;
  private readonly incidents: IncidentAlerts;
  private readonly routes: RouteAlerts;
  private readonly output: Output;
  private readonly classes = new ClassTotals();
  private readonly notifier: Notifier;
  private readonly filterFile: FilterFile | undefined;
  private readonly alertCounts = { open: 0, update: 0, close: 0 };
  /** An earlier run may have left some. */
  private hasLetters = true;
  /** With a network, the filter is nobody's concern unless it is exported or has a watch list. */
  private readonly isFilterWanted: boolean;
  private subscribed: { count: number; ofNetwork: RisTargets | undefined } | undefined;

  constructor(private readonly context: MonitorContext) {
    const { settings, engine, journal, clock, webhook, warn, fail, network: source } = context;
    const { watched } = engine;
    if (!readsFiles(settings)) this.turnBackFilter();
    const targets = new GuardedTargets(watched, journal, clock.now());
    this.detector = new LiveIncidents(context.sideAt, context.rpki);
    this.filter = new LiveFilter(journal, {
      targets,
      settings: context.filterSettings,
      verifier: context.verifier,
      isRepeatable: readsFiles(settings),
      beforeCheckpoint: () => this.store(false, true),
      onFinding: ({ prefix, asPath, peerIp }, { verdict, reason }) =>
        (verdict === 'unknown' ? warn : context.notice)(
          `Verifier: ${verdict} for ${prefix} with path ${asPath} from ${peerIp}: ${reason}`,
        ),
    });
    this.notifier = new Notifier(journal, { webhook, warn, fail });
    this.book = new AlertBook(journal, ['output'], (alert) => {
      this.notifier.post(alert);
      this.alertCounts[alert.state]++;
      this.hasLetters = true;
    });
    this.incidents = new IncidentAlerts(this.book, watched.length > 0 ? targets : undefined, clock, (incident) =>
      this.isMuted(incident),
    );
    this.routes = new RouteAlerts(this.book, targets, source !== undefined && settings.filterFile === undefined);
    this.isFilterWanted = !source || context.hasWatchList || settings.filterFile !== undefined;
    this.network = source && new NetworkWatch(source, this.book, this.notifier, context, () => this.store(false, true));
    if (!source) journal.atomically(() => this.leaveNetwork());
    this.output = new Output(journal, { onAlert: settings.onAlert, writeLine: settings.writeLine, warn, fail });
    const {
      filterFile: path,
      filterFormat: format = 'bird',
      reloadCommand: reload,
      reloadEvery: every = RELOAD_EVERY,
    } = settings;
    this.filterFile =
      path === undefined ? undefined : new FilterFile(this.filter, { path, format, reload, every, warn });
    const { feature: detector } = this.detector;
    const ordinary = featuresFor(engine).filter(({ name }) => name !== detector.name);
    this.features = [...ordinary, detector, this.filter.feature, this.classes.feature];
    if (this.network) this.features.push(this.network.live.feature);
  }

  /** Fires what is due, stores what has changed, and only then sends the alerts. Call it between records. */
  look(hasInput: boolean): void {
    const { context } = this;
    context.rpki?.expire();
    this.filter.advance();
    for (const asn of this.isFilterWanted ? this.filter.takeUnseenAsns() : [])
      context.warn(
        `no route from the watched AS${asn} has been seen, so no filter guards its prefixes yet; give them to --watch too`,
      );
    this.store(hasInput, context.signal.aborted);
    this.network?.look();
    this.filterFile?.update(context.clock.elapsed());
    if (!this.hasLetters) return;
    this.hasLetters = false;
    this.output.wake();
    this.notifier.wake();
  }

  /** What to ask RIS Live for, if that has changed since the last call. */
  takeRisTargets(): RisTargets | undefined {
    const { prefixes = [], asns = [] } = this.isFilterWanted ? this.filter.targets : {};
    const ofNetwork = this.network?.risTargets;
    if (this.subscribed?.count === prefixes.length && this.subscribed.ofNetwork === ofNetwork) return undefined;
    this.subscribed = { count: prefixes.length, ofNetwork };
    return {
      prefixes: [...(ofNetwork?.prefixes ?? []), ...prefixes],
      exactPrefixes: ofNetwork?.exactPrefixes ?? [],
      paths: [...(ofNetwork?.paths ?? []), ...Array.from(asns, (asn) => `${asn}$`)],
    };
  }

  metrics(): Metric[] {
    const { book, filter, context, filterFile } = this;
    const openByKind = (): Record<string, number> => {
      const counts: Record<string, number> = { rejected_route: 0, hijack: 0, forged_path: 0, leak: 0, outage: 0 };
      for (const kind of this.network ? NETWORK_ALERT_KINDS : []) counts[kind] = 0;
      for (const { facts } of book.openAlerts) counts[facts.kind]++;
      return counts;
    };
    const counter = (name: string, label: string, help: string, counts = {}): Metric => ({
      name,
      label,
      help,
      read: () => counts,
    });
    return [
      {
        name: 'bgptrace_updates_total',
        label: 'class',
        help: 'Updates whose class is final.',
        read: () => this.classes.byName(),
      },
      {
        name: 'bgptrace_open_alerts',
        label: 'kind',
        help: 'Alerts that are open.',
        read: openByKind,
      },
      counter('bgptrace_alerts_total', 'state', 'Alerts raised.', this.alertCounts),
      counter('bgptrace_verifications_total', 'result', "The verifier's answers.", filter.verifications.counts),
      ...this.notifier.metrics(),
      counter('bgptrace_filter_loads_total', 'result', 'Tries to write and reload the filter.', filterFile?.counts),
      ...(this.network?.metrics() ?? []),
      ...(context.rpki ? rpkiMetrics(context.rpki) : []),
    ];
  }

  async close(): Promise<void> {
    await Promise.all([this.output.close(), this.notifier.close(), this.filterFile?.close(), this.network?.close()]);
  }

  /** One cause is one alert, so the detector leaves to the network's rules what they judge. */
  private isMuted(incident: Incident): boolean {
    const { network } = this;
    if (!network) return false;
    return !this.context.hasWatchList || incident.prefixes().every((prefix) => network.holds(prefix));
  }

  /** An earlier run may have had a network file. */
  private leaveNetwork(): void {
    const { journal, clock } = this.context;
    for (const { id, facts } of this.book.openAlerts)
      if (isNetworkFacts(facts))
        this.book.abandon(id, 'The monitor no longer has a network file, and it may not have ended.', clock.now());
    for (const section of [PROGRESS, SELF_WATCH]) journal.put(section, '', undefined);
  }

  private turnBackFilter(): void {
    const { journal, clock, warn } = this.context;
    const lead = journal.atomically(() => turnBack(journal, clock.now()));
    if (lead > MINUTE)
      warn(
        `the filter was saved ${formatDuration(lead, 2)} in the future; guessing a wrong clock, its times are moved back`,
      );
  }

  private store(hasInput: boolean, isLastChance: boolean): void {
    const { book, filter, context } = this;
    const now = context.clock.now();
    context.journal.atomically(() => {
      for (const rejection of filter.save()) this.routes.report(rejection, now);
      this.incidents.report(this.detector.takeChanged(isLastChance), hasInput);
      this.network?.store(now, isLastChance);
      book.forgetOld(now);
    });
  }
}
