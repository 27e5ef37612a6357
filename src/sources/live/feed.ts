import type { InputLog } from '../../formats/input-log.js';

/** One connection of a live feed. */
export interface Connection {
  readonly log: InputLog;
  /** Counts one message, for the metrics. */
  heard(time: number): void;
  /** What follows is a gap. It begins at `lostAt`, if the connection may have been dead since then. */
  close(reason: string, lostAt?: number): void;
}

/** What a feed needs from the run that reads it. */
export interface FeedHost {
  /** Whole epoch seconds. Live records are stamped on arrival. */
  now(): number;
  /** `name` is stored and shown, so it holds no secret. `advance` is called each second or so. */
  connect(name: string, format: 'bmp' | 'text', advance?: (time: number) => void): Connection;
  /** Runs `work`, unless the run is over. What it throws ends the run. */
  deliver(work: () => void): void;
  warn(message: string): void;
}

export interface LiveFeed {
  close(): void;
}
