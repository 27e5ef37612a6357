/** What waits for one destination, and which of it goes next. */
import { createHash } from 'node:crypto';
import type { Journal, Letter } from '../journal.js';
import type { Message, Notice } from './channel.js';

export interface Posting extends Message {
  letter: Letter;
}

export interface Outbox {
  readonly waiting: number;
  /** Takes in what has been stored since the last call. Gives how many letters it dropped to stay within `most`. */
  collect(most: number): number;
  /** Says which go when there are too many. */
  readonly firstToGo: string;
  /** A message that was refused comes only if `mayRepeat`, and only after all others. */
  next(mayRepeat: boolean): Posting | undefined;
  delivered(posting: Posting): void;
  /** Gives whether the message is dropped. */
  refused(posting: Posting): boolean;
  /** The open alerts that the destination knows of, and of which no news waits. */
  standing(): Notice[];
}

export const keyOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The outbox of `--webhook`: every alert, strictly in order. */
export class PlainOutbox implements Outbox {
  static readonly NAME = 'webhook';
  readonly firstToGo = 'the oldest';

  constructor(private readonly journal: Journal) {}

  get waiting(): number {
    return this.journal.waiting(PlainOutbox.NAME);
  }

  post(alert: Notice): void {
    this.journal.post(PlainOutbox.NAME, JSON.stringify(alert));
  }

  collect(most: number): number {
    return this.journal.trim(PlainOutbox.NAME, most);
  }

  next(): Posting | undefined {
    const letter = this.journal.oldest(PlainOutbox.NAME);
    return letter && { letter, alert: JSON.parse(letter.body), key: keyOf(letter.body), earlier: undefined };
  }

  delivered({ letter }: Posting): void {
    this.journal.remove(letter);
  }

  refused({ letter }: Posting): boolean {
    this.journal.remove(letter);
    return true;
  }

  standing(): Notice[] {
    return [];
  }
}
