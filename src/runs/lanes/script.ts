/** What the first lane's thread tells the others to do, and what they answer. It does the same itself. */

import type { InputAccount, Reading, ReadingSpec } from '../../engine/reading/reading.js';
import type { FeatureSettings } from '../features.js';
import type { Round } from './lane.js';
import type { Rehearsed, SavedLanePeer } from './lane-collector.js';
import type { Packet } from './outbox.js';

export type ReadingCall = {
  [Name in 'fault' | 'end' | 'drain' | 'passOver']: { call: Name; args: Parameters<Reading[Name]> };
}['fault' | 'end' | 'drain' | 'passOver'];

export type Order =
  | ({ to: 'start' } & LaneStart)
  | { to: 'begin'; round: Round }
  | { to: 'open'; reading: number; spec: ReadingSpec }
  /** The chunk is in shared memory, which is used again once the script has been answered. */
  | { to: 'push'; reading: number; chunk: Uint8Array }
  | ({ to: 'call'; reading: number } & ReadingCall)
  | { to: 'account'; reading: number; closes: boolean }
  /** The names of the files begin with the stem. */
  | { to: 'save'; stem: string }
  | { to: 'seal' | 'flush' | 'rehearse' | 'sync' };

export interface Answer {
  /** What each `seal` gave. */
  sealed: Packet[][];
  /** In this round. */
  updates: number;
  routes: number;
  /** After `account`, what only this lane can have met. */
  account?: Pick<InputAccount, 'ofPeers' | 'caveats'>;
  /** For each collector: after `flush`, the peers that will be saved, and after `rehearse`, how they would end. */
  saved?: SavedLanePeer[][];
  rehearsed?: Rehearsed[];
}

export interface LaneStart {
  lane: number;
  settings: FeatureSettings;
  /** The names of the features to run, in their order. */
  features: string[];
}
