import { hash } from 'node:crypto';
import {
  eitherCount,
  type Families,
  type Overhead,
  type PlainScheme,
  plainOverhead,
} from '../pricing/plain-schemes.js';
import { less, TableBytes, type TwoCounts } from '../pricing/table-bytes.js';
import type { ProtocolSizes } from '../protocol-options.js';
import { withAttributeHash } from '../protocols/attribute-hash.js';
import { attributeNumbering, RibOut } from '../protocols/rib-out.js';
import { Reconciler } from '../reconciler.js';
import { forEachDifference, mapAttributes, type RouteSet, whole } from '../route-set.js';
import { type ErrorKind, isProtocol, type Protocol, type RecoveryScheme } from '../schemes.js';
import { injectErrors } from './faults.js';

/** A scheme, with its encoding ratio if it has one. */
export interface Contender {
  scheme: RecoveryScheme;
  encodingRatio?: number;
}

export interface TrialSettings {
  contenders: Contender[];
  rounds: number;
  seed: number;
  saltRounds: number;
  attributeHash: boolean;
  sizes?: Omit<ProtocolSizes, 'encodingRatio'>;
}

/** What befell the receiver's table: random errors, or missing whatever the sender did during an outage. */
export type TableDamage = { errors: ErrorKind; probability: number } | { errors: 'outage'; probability: null };

export type Trial = TableDamage & { run: number };

export interface RoundOutcome {
  wrongAtFirst: number;
  wrongAfter: number;
  overhead: Overhead;
  /** The overhead of sending the whole table instead of this round. */
  full: TwoCounts;
  updateBytes: number;
  hashes: number;
  storageBytes: number;
}

interface Comparison {
  wrong: number;
  full: TwoCounts;
}

const VERSION_BYTES = 8;

export function tableBytes({ prefixes, attributes, size }: RouteSet): TwoCounts {
  const numberOf = attributeNumbering();
  const bytes = new TableBytes();
  for (let i = 0; i < size; i++) bytes.add(numberOf(attributes[i]), attributes[i].length, prefixes.wireBytes(i));
  return { packed: bytes.packed, unpacked: bytes.unpacked };
}

/** Runs trials on one sender's table. Each contender meets the same damage. */
export class TrialRunner {
  private readonly tableBytes: TwoCounts;
  private readonly attributeNumbers: Int32Array;
  private readonly families: Families;

  /** `stale` is the receiver's table after an outage. */
  constructor(
    private readonly table: RouteSet,
    private readonly stale: RouteSet,
    private readonly settings: TrialSettings,
  ) {
    const { prefixes, size } = table;
    this.attributeNumbers = Int32Array.from(table.attributes, attributeNumbering());
    this.families = { ipv4: size > 0 && !prefixes.isIpv6(0), ipv6: size > 0 && prefixes.isIpv6(size - 1) };
    this.tableBytes = tableBytes(table);
  }

  /** The outcomes by contender and round. They depend on the seed and this trial, not on which others are run. */
  run(trial: Trial): RoundOutcome[][] {
    const { contenders, seed } = this.settings;
    const seeds = hash('md5', `${seed} ${trial.errors} ${trial.probability} ${trial.run}`, 'buffer');
    const outage = trial.errors === 'outage';
    const damaged = outage
      ? this.stale
      : injectErrors(this.table, trial.errors, trial.probability, seeds.readInt32BE(0));
    const start = this.compare(this.table, damaged);
    return contenders.map(({ scheme, encodingRatio }) => {
      if (isProtocol(scheme)) return this.runProtocol(scheme, encodingRatio, damaged, start, seeds.readUInt32BE(4));
      return this.costPlain(scheme, start, outage);
    });
  }

  private runProtocol(
    protocol: Protocol,
    encodingRatio: number | undefined,
    damaged: RouteSet,
    start: Comparison,
    seed: number,
  ): RoundOutcome[] {
    const { rounds, saltRounds, attributeHash, sizes } = this.settings;
    const reconciler = new Reconciler(protocol, { ...sizes, encodingRatio, saltRounds, attributeHash, seed });
    // In the variant every route has its hash, a wrong route too: it stands for a stale or forged announcement.
    const hashed = attributeHash && protocol === 'frtr';
    const sender = hashed ? mapAttributes(this.table, withAttributeHash) : this.table;
    let receiver = hashed ? mapAttributes(damaged, withAttributeHash) : damaged;
    let state = start;
    return Array.from({ length: rounds }, () => {
      const { table, overheadBytes, roundTrips, ...costs } = reconciler.round(sender, receiver);
      const { full } = state;
      receiver = table;
      state = this.compare(sender, table);
      const overhead = eitherCount(overheadBytes, roundTrips);
      return { wrongAtFirst: start.wrong, wrongAfter: state.wrong, overhead, full, ...costs };
    });
  }

  private costPlain(scheme: PlainScheme, start: Comparison, outage: boolean): RoundOutcome[] {
    // Versions record what the sender did, so they show nothing that happened to the receiver's copy.
    const blind = scheme === 'versioned' && !outage;
    let updateBytes = this.tableBytes.packed - start.full.packed;
    if (scheme === 'versioned') updateBytes = outage ? this.changeBytes(this.stale) : 0;
    return Array.from({ length: this.settings.rounds }, (_, round) => {
      const full = round === 0 || blind ? start.full : this.tableBytes;
      return {
        wrongAtFirst: start.wrong,
        wrongAfter: blind ? start.wrong : 0,
        overhead: plainOverhead(scheme === 'refresh' && outage && round === 0 ? 'full' : scheme, full, this.families),
        full,
        updateBytes: round === 0 ? updateBytes : 0,
        hashes: 0,
        storageBytes: scheme === 'versioned' ? VERSION_BYTES * this.table.size : 0,
      };
    });
  }

  private compare(sender: RouteSet, receiver: RouteSet): Comparison {
    const needed = new TableBytes();
    let wrong = 0;
    forEachDifference(whole(sender), whole(receiver), (route) => {
      wrong++;
      if (route < 0) return;
      needed.add(this.attributeNumbers[route], this.table.attributes[route].length, sender.prefixes.wireBytes(route));
    });
    return { wrong, full: less(this.tableBytes, needed) };
  }

  /** The announcements and withdrawals that turn the receiver's table into the sender's. */
  private changeBytes(receiver: RouteSet): number {
    const rib = new RibOut(this.table);
    forEachDifference(whole(this.table), whole(receiver), (ours, theirs) => {
      if (ours >= 0) rib.announce(ours);
      else rib.withdraw(receiver.prefixes, theirs);
    });
    return [...rib.updates()].reduce((sum, update) => sum + update.length, 0);
  }
}
