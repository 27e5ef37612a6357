import { messageOf } from '../../../base/errors.js';
import { MINUTE } from '../../../base/time.js';
import { contains, parsePrefix } from '../../../formats/bgp/address.js';
import type { Target, TargetIndex } from '../target.js';
import { type Candidate, type Verdict, verdictOf } from '../verifiers.js';
import type { Finding } from './dns/verifier.js';
import type { LivePair } from './peer-filter.js';

export type LiveVerifier =
  /** If its data can change, it has a `revision`, and answers undefined while it has no data. */
  | {
      kind: 'instant';
      passes(candidate: Candidate, hasTrustedOrigin: boolean): boolean | undefined;
      revision?(): number;
    }
  /** A `probe` sends packets over the route, so its answer counts only if the peer used that route throughout. */
  | { kind: 'slow' | 'probe'; check(candidate: Candidate): Promise<Finding> };

type InstantVerifier = LiveVerifier & { kind: 'instant' };
type SlowVerifier = LiveVerifier & { kind: 'slow' | 'probe' };

export interface VerificationHooks {
  hasTrustedOrigin(entry: LivePair): boolean;
  /** The pair has begun or ceased to wait for a verdict. */
  changed(entry: LivePair): void;
  found(candidate: Candidate, finding: Finding): void;
}

const RETRY_SECONDS = MINUTE;
const AT_ONCE = 8;

/** Asks the verifier. While a slow one thinks, or does not know, the filter stays as it is. */
export class Verifications {
  readonly counts: Record<Verdict | 'discarded', number> = { pass: 0, fail: 0, unknown: 0, discarded: 0 };
  /** When to ask next; never while it is being asked. */
  private readonly waiting = new Map<LivePair, number>();
  /** Pairs that an instant verifier did not pass, with the revision of its data then. New data may pass them. */
  private readonly unpassed = new Map<LivePair, number | undefined>();
  private running = 0;

  constructor(
    private readonly verifier: LiveVerifier,
    private readonly targets: TargetIndex,
    private readonly hooks: VerificationHooks,
  ) {}

  /** Whether the pair may be in the filter for now. */
  request(entry: LivePair, time: number): boolean {
    const { verifier } = this;
    this.hooks.changed(entry);
    if (verifier.kind !== 'instant') {
      if (!this.waiting.has(entry)) this.waiting.set(entry, time);
      return entry.membership !== undefined;
    }
    const verdict = this.askNow(entry, time, verifier);
    return verdict === 'unknown' ? entry.membership !== undefined : verdict === 'pass';
  }

  /** Takes up a pair that awaited a verdict when the last run ended. */
  resume(entry: LivePair, time: number): void {
    if (this.verifier.kind === 'instant') this.unpassed.set(entry, undefined);
    else this.waiting.set(entry, time);
  }

  awaits(entry: LivePair): boolean {
    return this.waiting.has(entry) || this.unpassed.has(entry);
  }

  forget(entry: LivePair): void {
    this.waiting.delete(entry);
    this.unpassed.delete(entry);
  }

  startDue(): void {
    const { verifier } = this;
    if (verifier.kind === 'instant') this.askAgain(verifier);
    else this.startSlow(verifier);
  }

  private askNow(entry: LivePair, time: number, verifier: InstantVerifier): Verdict {
    const [target] = this.targetsOf(entry);
    const passed = target
      ? verifier.passes(candidateOf(entry, target, time), this.hooks.hasTrustedOrigin(entry))
      : false;
    const verdict = passed === undefined ? 'unknown' : verdictOf(passed);
    this.counts[verdict]++;
    if (passed || !verifier.revision) this.unpassed.delete(entry);
    else this.unpassed.set(entry, verifier.revision());
    return verdict;
  }

  private askAgain(verifier: InstantVerifier): void {
    const revision = verifier.revision?.() ?? 0;
    for (const [entry, asked] of this.unpassed) {
      if (asked === revision || entry.pathIds.size === 0) continue;
      const verdict = this.askNow(entry, entry.owner.time, verifier);
      if (verdict !== 'unknown') this.apply(entry, verdict);
    }
  }

  private startSlow(verifier: SlowVerifier): void {
    for (const [entry, due] of this.waiting) {
      if (this.running >= AT_ONCE) return;
      if (due > entry.owner.time) continue;
      const targets = this.targetsOf(entry).filter((target) => verifier.kind === 'slow' || carries(entry, target));
      if (targets.length > 0) void this.ask(entry, targets, verifier);
    }
  }

  private targetsOf({ pair }: LivePair): Target[] {
    return this.targets.coveredBy(parsePrefix(pair.prefix));
  }

  /** One target that fails the route fails it. Otherwise one that passes it is enough. */
  private async ask(entry: LivePair, targets: Target[], verifier: SlowVerifier): Promise<void> {
    const { owner } = entry;
    const { changes } = owner;
    this.waiting.set(entry, Number.POSITIVE_INFINITY);
    this.running++;
    const findings: [Candidate, Finding][] = [];
    for (const target of targets) {
      const candidate = candidateOf(entry, target, owner.time);
      const failed = (error: unknown): Finding => ({ verdict: 'unknown', reason: messageOf(error) });
      findings.push([candidate, await verifier.check(candidate).catch(failed)]);
    }
    this.running--;
    if (!this.waiting.has(entry)) return;
    if (verifier.kind === 'probe' && owner.changes !== changes) {
      this.counts.discarded++;
      this.waiting.set(entry, owner.time + 1);
      return;
    }
    const having = (verdict: Verdict) => findings.find(([, finding]) => finding.verdict === verdict);
    const [candidate, finding] = having('fail') ?? having('pass') ?? findings[0];
    this.settle(entry, finding.verdict);
    this.hooks.found(candidate, finding);
  }

  private settle(entry: LivePair, verdict: Verdict): void {
    this.counts[verdict]++;
    if (verdict === 'unknown') {
      this.waiting.set(entry, entry.owner.time + RETRY_SECONDS);
      return;
    }
    this.waiting.delete(entry);
    this.apply(entry, verdict);
  }

  private apply(entry: LivePair, verdict: 'pass' | 'fail'): void {
    const { filter, time } = entry.owner;
    if (verdict === 'pass') filter.add(entry, 'verifier', time);
    else filter.remove(entry, time);
    this.hooks.changed(entry);
  }
}

function candidateOf({ owner, pair, origin }: LivePair, target: Target, time: number): Candidate {
  const { collector, ip, asn } = owner.peer;
  const route = { prefix: pair.prefix, asPath: pair.path, originAsn: origin };
  return { time, target: target.text, collector, peerIp: ip, peerAsn: asn, ...route };
}

/** Whether the peer sends the target's traffic over this route: it is live, and no other is as specific. */
function carries(entry: LivePair, target: Target): boolean {
  const { owner } = entry;
  if (!owner.isObserved || entry.pathIds.size === 0) return false;
  const own = parsePrefix(entry.pair.prefix);
  return [...owner.live.values()].every((other) => {
    const prefix = parsePrefix(other.pair.prefix);
    const overlaps = contains(prefix, target.prefix) || contains(target.prefix, prefix);
    return other === entry || !overlaps || !contains(own, prefix);
  });
}
