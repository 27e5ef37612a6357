/** What a reader of `recovery resets` must know. */
import { counted, formatShare } from '../../../output/cells.js';
import { listOf } from '../../../output/words.js';
import { isPriced, type PricedTransfer } from '../pricing/priced-transfers.js';
import type { FlushCause } from '../pricing/retention.js';
import { falsePositiveRate, routesPerDigest } from '../protocols/bloom-digest.js';
import { isProtocol, PROTOCOLS, type RecoveryScheme } from '../schemes.js';

const OVERHEAD =
  'Overhead is the bytes that correct nothing. A saving is against sending the whole table, with routes packed into ' +
  'UPDATEs or one in each (unpacked). A scheme that has not kept the old routes sends the whole table too.';

/** It calls measured only what the trace shows of every reset. */
function basisNote(transfers: PricedTransfer[]): string {
  const resets = transfers.filter((transfer) => isPriced(transfer) && transfer.kind !== 'refresh');
  const isAlways = (isShown: (reset: PricedTransfer) => boolean): boolean => resets.length > 0 && resets.every(isShown);
  const measured = [
    'the routes that were sent',
    transfers.some(isPriced) && 'how the known ones had changed',
    isAlways(({ source, downSeconds }) => source === 'logged' && downSeconds !== null) && 'the outages',
    isAlways(({ hasOwnOpen, offers }) => hasOwnOpen && offers.after !== undefined) && 'what the OPENs offered',
  ].filter((fact) => fact !== false);
  return (
    `Measured: ${listOf(measured)}. Supposed: every overhead and saving, which are computed from those, and that the ` +
    `collector takes part in the scheme. It is also supposed that both ends have versioned, ${PROTOCOLS.join(', ')}, ` +
    'which are no router features.'
  );
}

const GRACEFUL_LOSSES: [FlushCause, string][] = [
  ['offer', "the peer's OPEN did not offer it. --suppose-offered prices it as if it had"],
  ['notification', 'there was a Hard Reset, or a NOTIFICATION without the N bit'],
  ['family', "the peer's OPEN did not offer it for every address family of the transfer"],
  ['timer', "the session was down for longer than the Restart Time, from the peer's OPEN or else --restart-time"],
  ['forwarding', "the peer's new OPEN lacked the F bit, so they were flushed when the session came up"],
];

function oneRoundNote(encodingRatio: number): string {
  const missed = formatShare(falsePositiveRate(routesPerDigest(encodingRatio)));
  return (
    `frtr is priced for one round, which leaves some routes wrong: about ${missed} of those that had changed or ` +
    'gone match a digest by chance. Later rounds repair them, at a further cost. The other schemes repair every route.'
  );
}

export function resetNotes(
  transfers: PricedTransfer[],
  schemes: readonly RecoveryScheme[],
  encodingRatio: number,
): string[] {
  if (transfers.length === 0) return ['No table transfer matches, so there is no reset to price.'];
  const notes = [OVERHEAD, basisNote(transfers)];
  const add = (which: (transfer: PricedTransfer) => boolean, note: (count: string) => string): void => {
    const { length } = transfers.filter(which);
    if (length > 0) notes.push(note(counted(length, 'transfer')));
  };
  const lost = (scheme: RecoveryScheme, loss: FlushCause) => (transfer: PricedTransfer) =>
    isPriced(transfer) && transfer.under(scheme).loss === loss;

  if (schemes.includes('frtr')) notes.push(oneRoundNote(encodingRatio));
  for (const [loss, why] of schemes.every(isProtocol) ? [] : GRACEFUL_LOSSES) {
    add(lost('gr', loss), (count) => `Before ${count} graceful restart would not have kept the routes: ${why}.`);
  }
  for (const scheme of schemes.filter((name) => name === 'gr' || name === 'llgr')) {
    add(
      (transfer) => isPriced(transfer) && transfer.basisOf(scheme) === 'supposed',
      (count) =>
        `For ${count}, "kept" and the saved route seconds under ${scheme} are supposed: the trace lacks the OPEN of the ` +
        'old or the new session, shows none that offers it, or does not log the outage.',
    );
  }
  if (schemes.some(isProtocol)) {
    add(
      lost('frtr', 'timer'),
      (count) => `Before ${count} the outage outlasted the timer of ${PROTOCOLS.join(', ')}, which is --restart-time.`,
    );
  }
  add(
    ({ tableKnown }) => !tableKnown,
    (count) =>
      `Before ${count} the table was only partly known. No cost and no saving is claimed for the unknown routes; ` +
      'an earlier RIB dump would settle them.',
  );
  add(
    ({ complete }) => !complete,
    (count) => `For ${count} cut short, only the routes that arrived are priced.`,
  );
  add(
    ({ source, downSeconds }) => source === 'inferred' && downSeconds !== null,
    (count) => `For ${count} inferred from updates, the downtime is the silence before it: an upper bound.`,
  );
  return notes;
}
