/** Where a monitor's network comes from, at the start and after each edit. */
import { BgptraceError } from '../../../base/errors.js';
import type { NetworkDescription } from '../../../features/network/file/keys.js';
import { networkOf, type ReadNetwork, readNetworkFile } from '../../../features/network/file/read.js';
import { FollowedFile } from '../../../features/network/live/followed-file.js';
import { type NamedOutlet, outletsOf } from '../notify/outlets.js';

export interface Edition extends ReadNetwork {
  outlets: NamedOutlet[];
}

const withOutlets = (read: ReadNetwork): Edition => ({ ...read, outlets: outletsOf(read.network.notify) });

function readEdit(path: string): Edition | { mistake: string } {
  try {
    return withOutlets(readNetworkFile(path));
  } catch (error) {
    if (error instanceof BgptraceError) return { mistake: error.message };
    throw error;
  }
}

export class NetworkSource {
  /** The last good one. */
  edition: Edition;
  readonly file: FollowedFile | undefined;

  /** Throws if the network has a mistake. */
  constructor(given: string | NetworkDescription) {
    this.file = typeof given === 'string' ? new FollowedFile(given) : undefined;
    this.edition = withOutlets(typeof given === 'string' ? readNetworkFile(given) : networkOf(given));
  }

  /** Undefined unless the file has been read again. Then it says what is wrong with it, if anything is. */
  look(): { mistake: string | undefined } | undefined {
    const read = this.file?.look(readEdit);
    if (read === undefined || 'mistake' in read) return read;
    this.edition = read;
    return { mistake: undefined };
  }
}
