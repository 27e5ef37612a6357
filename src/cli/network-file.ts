import { readNetworkFile } from '../features/network/file/read.js';
import type { Network } from '../features/network/network.js';
import { warn } from './output.js';

/** Reads the file, and prints its notices. */
export function loadNetwork(path: string): Network {
  const { network, notices } = readNetworkFile(path);
  for (const notice of notices) warn(notice);
  return network;
}
