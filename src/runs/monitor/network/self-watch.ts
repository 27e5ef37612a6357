import type { NetworkAlertKind } from '../../../features/network/alert.js';
import type { EventLog } from '../../../features/network/live/event-log.js';
import type { Network } from '../../../features/network/network.js';
import type { Report } from '../../../features/network/rules/inputs.js';
import { RPKI_SOURCE } from '../../../features/network/rules/kinds/down.js';
import { Rules, type RulesOptions, type SavedRules } from '../../../features/network/rules/rules.js';
import { contains, parsePrefix } from '../../../formats/bgp/address.js';
import type { MonitorContext } from '../context.js';
import { LOOPBACK } from '../settings.js';

/** How a run's inputs stand. */
export interface InputStates {
  /** The addresses of the routers that are connected. */
  routers: string[];
  risLive?: 'up' | 'down' | 'silent';
  /** For a run that reads files, what is wrong with them, like "is down". */
  fileTrouble?: string;
}

interface Saved {
  rules: SavedRules;
  routers: string[];
}

export const SELF_WATCH = 'network self';
export const OWN_KINDS: NetworkAlertKind[] = ['feed_down', 'bad_file'];
const DOWN = 'is down';

const withoutPrefixes = (network: Network): Network => ({ ...network, prefixes: [] });

/** The alerts about the monitor's own inputs. They follow its clock, since the time of files stands still when none come. */
export class SelfWatch {
  private readonly rules: Rules;
  /** Each that has ever connected, and still may. */
  private readonly routers: Set<string>;
  private troubles: Map<string, string>;
  private isStarting = true;

  constructor(
    network: Network,
    open: RulesOptions['open'],
    private readonly log: EventLog,
    private readonly context: MonitorContext,
  ) {
    const { journal, clock, settings } = context;
    const saved = journal.load<Saved>(SELF_WATCH).at(0)?.[1];
    const allowed = settings.bmp === undefined ? [] : (settings.bmpAllow ?? LOOPBACK).map(parsePrefix);
    // What was told in the saved second has not been judged yet, so the rules go on from there.
    const time = Math.min(saved?.rules.time ?? Number.POSITIVE_INFINITY, clock.now());
    this.rules = new Rules(withoutPrefixes(network), time, { saved: saved?.rules, open });
    this.routers = new Set(saved?.routers.filter((ip) => allowed.some((prefix) => contains(prefix, parsePrefix(ip)))));
    this.troubles = new Map(saved?.rules.scene.troubles);
  }

  /** Without a mistake, the network takes the place of the one before. */
  edited(network: Network, mistake: string | undefined): void {
    if (mistake === undefined) this.rules.reload(withoutPrefixes(network));
    this.rules.file(mistake);
  }

  /** Call it inside the transaction that stores the reports. */
  judge(states: InputStates, now: number): Report[] {
    const { rules, routers, troubles: before } = this;
    const reports = rules.advance(now);
    if (this.isStarting) rules.file(undefined);
    this.isStarting = false;
    const known = routers.size;
    for (const router of states.routers) routers.add(router);
    this.troubles = this.troublesOf(states);
    const names = [...new Set([...before.keys(), ...this.troubles.keys()])];
    const changed = names.filter((name) => before.get(name) !== this.troubles.get(name));
    for (const name of changed) {
      rules.feed(name, this.troubles.get(name));
      this.log.add(now, { kind: 'feed', name, trouble: this.troubles.get(name) });
    }
    if (reports.length + changed.length > 0 || routers.size > known)
      this.context.journal.put(SELF_WATCH, '', { rules: rules.save(), routers: [...routers] } satisfies Saved);
    return reports;
  }

  private troublesOf({ routers, risLive = 'down', fileTrouble }: InputStates): Map<string, string> {
    const { settings, rpki } = this.context;
    const troubles = new Map<string, string>();
    for (const router of this.routers) if (!routers.includes(router)) troubles.set(`BMP from ${router}`, DOWN);
    if (settings.bmp !== undefined && this.routers.size === 0) troubles.set('BMP', 'has no router');
    if (settings.risLive && risLive !== 'up') troubles.set('RIS Live', `is ${risLive}`);
    if (rpki && !rpki.isUp) troubles.set(RPKI_SOURCE, DOWN);
    if (fileTrouble) troubles.set(settings.follow === undefined ? 'The archive' : 'The followed folder', fileTrouble);
    return troubles;
  }
}
