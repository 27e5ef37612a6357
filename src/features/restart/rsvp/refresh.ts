// What it costs to keep RSVP state alive, for one neighbour, one direction and one period.
import { UsageError } from '../../../base/errors.js';
import { counted } from '../../../output/cells.js';
import type { RowOf } from '../../../output/columns.js';
import type { Table } from '../../../output/table.js';
import { bytesOf } from '../../../output/words.js';
import { REFRESH_COLUMNS } from '../columns.js';
import { checkLimit } from '../limits.js';
import { toMilliseconds } from '../model/schemes.js';
import { ACK_BYTES, DIGEST_HEAD_BYTES, RAW_HEAD_BYTES } from './digest-ends.js';
import { type RepairRun, runRepair } from './repair-run.js';
import { levelSizes, SIGNATURE_BYTES, type TreeShape } from './session-tree.js';

export interface RefreshOptions extends Partial<TreeShape> {
  sessions: number;
  /** The period, in seconds. */
  refresh: number;
  messageBytes: number;
  mtu: number;
  errors?: number;
  seed: number;
}

/** Summary refresh (RFC 2961): the headers of a packet, and one message id. */
const SUMMARY_HEAD_BYTES = 36;
const SUMMARY_ID_BYTES = 4;
/** (K + 0.5) × 1.5, where K = 3 refreshes may be lost (Wang 2004, §8.4.5). */
const LIFETIME_PERIODS = 5.25;
const USUAL_ERRORS = 10;
/** A larger run takes many seconds, so it is made only if `--errors` asks for it. */
const MOST_UNASKED_SESSIONS = 200_000;
const MOST_RUN_SESSIONS = 1_000_000;
const MOST_RUN_BYTES = 256_000_000;

function shapeOf({ sessions, slots = sessions, fanout, mtu, messageBytes }: RefreshOptions): TreeShape {
  const fitting = Math.floor((mtu - DIGEST_HEAD_BYTES) / SIGNATURE_BYTES);
  if (fitting < 2)
    throw new UsageError(
      `--mtu must be at least ${DIGEST_HEAD_BYTES + 2 * SIGNATURE_BYTES}, for a digest of two signatures`,
    );
  if (fanout !== undefined && fanout > fitting)
    throw new UsageError(`an MTU of ${mtu} holds only ${fitting} signatures; lower --fanout or raise --mtu`);
  if (messageBytes < RAW_HEAD_BYTES + SIGNATURE_BYTES)
    throw new UsageError(`--message-bytes must be at least ${RAW_HEAD_BYTES + SIGNATURE_BYTES}`);
  return { slots, fanout: fanout ?? fitting };
}

/** Undefined if the run is too large, unless it was asked for. */
function repairOf(options: RefreshOptions, shape: TreeShape): RepairRun | undefined {
  const { sessions, messageBytes, errors } = options;
  const [count, bytes] = [Math.max(sessions, shape.slots), sessions * messageBytes];
  if (errors === undefined && (count > MOST_UNASKED_SESSIONS || bytes > MOST_RUN_BYTES)) return undefined;
  checkLimit(count, MOST_RUN_SESSIONS, 'the number of sessions or slots in a run', 'leave out --errors');
  checkLimit(bytes, MOST_RUN_BYTES, 'the number of bytes of state in a run', 'leave out --errors');
  if (errors !== undefined && errors > sessions) throw new UsageError('--errors cannot be more than --sessions');
  return runRepair({ ...options, ...shape, errors: errors ?? Math.min(USUAL_ERRORS, sessions) });
}

function runNote(run: RepairRun | undefined): string {
  if (!run) return 'At this size the digest tree is run only if --errors is given, and only up to a million sessions.';
  const { errors, repair, errorsLeft } = run;
  const cost = `${counted(repair.messages, 'message')} (${bytesOf(repair.bytes)}) and ${counted(repair.roundTrips, 'round trip')}`;
  return (
    `In a run between two ends with ${counted(errors, 'error')}, the digest scheme took ${cost}. ` +
    `It sent ${counted(repair.resent, 'session')} again, and left ${counted(errorsLeft, 'error')}.`
  );
}

export function refreshTable(options: RefreshOptions): Table<typeof REFRESH_COLUMNS> {
  const { sessions, messageBytes, mtu } = options;
  const shape = shapeOf(options);
  const sizes = levelSizes(shape);
  const run = repairOf(options, shape);
  const packets = Math.ceil(sessions / Math.floor((mtu - SUMMARY_HEAD_BYTES) / SUMMARY_ID_BYTES));
  const row = (
    scheme: RowOf<typeof REFRESH_COLUMNS>['scheme'],
    messages: number,
    bytes: number,
  ): RowOf<typeof REFRESH_COLUMNS> => ({
    scheme,
    messages,
    bytes,
    lifetime_seconds: toMilliseconds(LIFETIME_PERIODS * options.refresh),
    levels: null,
    hashed_bytes: null,
    errors: null,
    repair_messages: null,
    repair_bytes: null,
    repair_round_trips: null,
    resent_sessions: null,
    errors_left: null,
  });
  const digest = {
    ...row('digest', 2, DIGEST_HEAD_BYTES + SIGNATURE_BYTES * sizes[sizes.length - 1] + ACK_BYTES),
    levels: sizes.length,
    // Equation 8.1: the session, its slot, and one group of signatures on each level but the top.
    hashed_bytes:
      messageBytes + SIGNATURE_BYTES * (Math.ceil(sessions / shape.slots) + shape.fanout * (sizes.length - 1)),
    ...(run && {
      errors: run.errors,
      repair_messages: run.repair.messages,
      repair_bytes: run.repair.bytes,
      repair_round_trips: run.repair.roundTrips,
      resent_sessions: run.repair.resent,
      errors_left: run.errorsLeft,
    }),
  };
  return {
    columns: REFRESH_COLUMNS,
    rows: [
      row('raw', sessions, sessions * messageBytes),
      row('summary', packets, packets * SUMMARY_HEAD_BYTES + sessions * SUMMARY_ID_BYTES),
      digest,
    ],
    notes: [
      runNote(run),
      'The figures are for one neighbour, one direction and one period. The sizes of messages are assumptions.',
    ],
  };
}
