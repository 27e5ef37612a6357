import { ADDED, CHANGED, type FrtrCost, FrtrModel, GONE, UNCHANGED } from './pricing/expected-frtr.js';
import type { Families } from './pricing/plain-schemes.js';
import { less, TableBytes, type TwoCounts } from './pricing/table-bytes.js';
import { nlriBytes } from './protocols/prefix-list.js';
import { ESTIMATED_RATIOS, type EstimatedRatio } from './schemes.js';

/** All that is kept of a transfer's routes: enough to price every scheme later, under any timers. */
export interface TransferSummary extends Families {
  unchanged: number;
  changed: number;
  added: number;
  gone: number;
  /** Routes that were sent, of which it is not known whether the receiver had them. No cost below counts them. */
  unknown: number;
  /** Routes marked NO_LLGR before the reset, by their fate. */
  noLlgr: { unchanged: number; changed: number; gone: number };
  /** The NLRI of the unchanged routes, and of the changed and gone ones. */
  prefixBytes: { right: number; wrong: number };
  table: TwoCounts;
  /** The table's bytes, less those of announcing only the changed and added routes. */
  resent: TwoCounts;
  frtr: Record<EstimatedRatio, FrtrCost>;
}

/** Facts about sets of attributes, which small positive numbers stand for. */
export interface AttributeFacts {
  bytes(attributes: number, ipv6: boolean): number;
  noLlgr(attributes: number): boolean;
}

export const NO_ROUTE = 0;

/** Takes each route of the table before a transfer and of the table sent, in any order. */
export class TransferTally {
  private readonly routes = [0, 0, 0, 0];
  private readonly noLlgr = [0, 0, 0, 0];
  private readonly prefixBytes = [0, 0, 0, 0];
  private readonly families = { ipv4: false, ipv6: false };
  private readonly table = new TableBytes();
  private readonly needed = new TableBytes();
  private readonly frtr = new FrtrModel();
  private unknown = 0;

  constructor(
    private readonly facts: AttributeFacts,
    private readonly knownBefore: boolean,
  ) {}

  /** `high` and `low` are the address's first two words; `before` and `after` are attributes, or NO_ROUTE. */
  add(ipv6: boolean, high: number, low: number, length: number, before: number, after: number): void {
    if (before === NO_ROUTE && !this.knownBefore) {
      this.unknown++;
      return;
    }
    const fate = before === after ? UNCHANGED : before === NO_ROUTE ? ADDED : after === NO_ROUTE ? GONE : CHANGED;
    const prefixBytes = nlriBytes(length);
    this.routes[fate]++;
    this.prefixBytes[fate] += prefixBytes;
    if (fate !== ADDED && this.facts.noLlgr(before)) this.noLlgr[fate]++;
    if (ipv6) this.families.ipv6 = true;
    else this.families.ipv4 = true;
    this.frtr.add(ipv6, high, low, length, fate);
    if (fate === GONE) return;
    const attributeBytes = this.facts.bytes(after, ipv6);
    this.table.add(after, attributeBytes, prefixBytes);
    if (fate !== UNCHANGED) this.needed.add(after, attributeBytes, prefixBytes);
  }

  summary(): TransferSummary {
    const { routes, noLlgr, prefixBytes, table } = this;
    const [low, high] = ESTIMATED_RATIOS;
    return {
      ...this.families,
      unchanged: routes[UNCHANGED],
      changed: routes[CHANGED],
      added: routes[ADDED],
      gone: routes[GONE],
      unknown: this.unknown,
      noLlgr: { unchanged: noLlgr[UNCHANGED], changed: noLlgr[CHANGED], gone: noLlgr[GONE] },
      prefixBytes: { right: prefixBytes[UNCHANGED], wrong: prefixBytes[CHANGED] + prefixBytes[GONE] },
      table: { packed: table.packed, unpacked: table.unpacked },
      resent: less(table, this.needed),
      frtr: { [low]: this.frtr.cost(low), [high]: this.frtr.cost(high) },
    };
  }
}
