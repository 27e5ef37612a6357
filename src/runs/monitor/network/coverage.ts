import { someOf } from '../../../features/history/notes.js';
import type { Network } from '../../../features/network/network.js';
import { TABLE_TIME } from '../../../features/network/rules/kinds/visibility.js';
import type { Rules } from '../../../features/network/rules/rules.js';
import { DEFAULT_VIEW } from '../../../formats/bmp/views.js';
import { counted } from '../../../output/cells.js';
import type { MonitorContext } from '../context.js';

const PREFIXES_NAMED = 3;
const RECEIVED_VIEWS = ['pre-policy', 'post-policy'];

/** Warns of the listed prefixes whose loss the inputs would not show, so that no silence looks safe. */
export class Coverage {
  private edition: { network: Network; due: number } | undefined;

  constructor(
    private readonly rules: Rules,
    private readonly context: MonitorContext,
  ) {
    const { bmp, bmpView = DEFAULT_VIEW, risLive } = context.settings;
    if (bmp !== undefined && !risLive && RECEIVED_VIEWS.includes(bmpView))
      context.warn(
        `the BMP view ${bmpView} lacks the routes that you originate, so their loss or a wrong ROA for them raises no alert; add --ris-live`,
      );
  }

  /** Each edition of the file is looked at once, when the tables have had the time to come. */
  look(time: number): void {
    const { rules } = this;
    const { network } = rules.space;
    if (time === 0) return;
    if (this.edition?.network !== network) this.edition = { network, due: time + TABLE_TIME };
    if (time < this.edition.due) return;
    this.edition.due = Number.POSITIVE_INFINITY;
    const unwatched = network.prefixes
      .filter(
        ({ isAnnounced, thresholds, muted }) =>
          isAnnounced && thresholds.minVisibility > 0 && !muted.includes('visibility'),
      )
      .filter((listed) => !rules.watches(listed))
      .map(({ text }) => text);
    if (unwatched.length > 0)
      this.context.warn(
        `too few peers have shown ${counted(unwatched.length, 'listed prefix', 'listed prefixes')} so far, ` +
          `so a loss would raise no alert: ${someOf(unwatched, PREFIXES_NAMED)}`,
      );
  }
}
