// Digest refresh run for real, on generated sessions of which some are wrong at the receiver.
import { DigestReceiver, isRaw, rawMessage, sendRefresh } from './digest-ends.js';
import { md5, SessionTree, type TreeShape } from './session-tree.js';

export interface RunOptions extends TreeShape {
  sessions: number;
  messageBytes: number;
  errors: number;
  seed: number;
}

export interface Traffic {
  messages: number;
  bytes: number;
  roundTrips: number;
  resent: number;
}

export interface RepairRun {
  errors: number;
  /** The period in which the errors are found, with its first Digest. */
  repair: Traffic;
  errorsLeft: number;
}

/** The errors are of these kinds in turn. A stale session is one that only the receiver has. */
const ERROR_KINDS = ['wrong', 'missing', 'stale'] as const;

/** One period. Each message is copied, so that the ends share no memory. */
export function exchange(sender: SessionTree, receiver: DigestReceiver): Traffic {
  const traffic = { messages: 0, bytes: 0, roundTrips: 0, resent: 0 };
  const carry = (message: Buffer): Buffer => {
    traffic.messages++;
    traffic.bytes += message.length;
    return Buffer.from(message);
  };
  const refresh = sendRefresh(sender);
  for (let step = refresh.next(); !step.done; ) {
    const answer = receiver.receive(carry(step.value));
    if (answer) traffic.roundTrips++;
    if (isRaw(step.value)) traffic.resent++;
    step = refresh.next(answer && carry(answer));
  }
  return traffic;
}

export function runRepair(options: RunOptions): RepairRun {
  const { sessions, messageBytes, seed } = options;
  const [sent, received] = [new SessionTree(options), new SessionTree(options)];
  const stateOf = (id: number, version: string): Buffer =>
    rawMessage(id, messageBytes, md5(`${seed} ${id} ${version}`));
  // Ids are hashed to slots, so the errors are scattered although their ids are adjacent.
  const firstId = md5(`${seed}`).readUInt32BE() >>> 1;
  for (let i = 0; i < sessions; i++) {
    const id = firstId + i;
    const state = stateOf(id, 'present');
    const error = i < options.errors ? ERROR_KINDS[i % ERROR_KINDS.length] : undefined;
    sent.set(id, state);
    if (error !== 'missing') received.set(id, error === 'wrong' ? stateOf(id, 'old') : Buffer.from(state));
    if (error === 'stale') received.set(id + sessions, stateOf(id + sessions, 'old'));
  }
  const errors = sent.differences(received);
  const receiver = new DigestReceiver(received);
  const repair = exchange(sent, receiver);
  receiver.expire();
  return { errors, repair, errorsLeft: sent.differences(received) };
}
