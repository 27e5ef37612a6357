import { UsageError } from '../../base/errors.js';
import { DEFAULT_DIGEST_BYTES, DEFAULT_ENCODING_RATIO, DEFAULT_TREE } from './schemes.js';

/** The sizes of what the protocols send. */
export interface ProtocolSizes {
  /** `frtr`: digest bits for each route. */
  encodingRatio?: number;
  /** `frtr`: the size of one digest, from 16 to 4,000 bytes. */
  digestBytes?: number;
  /** `digest-tree`: the children of each node, from 2 to 256. */
  treeBranches?: number;
  /** `digest-tree`: the levels below the root. */
  treeDepth?: number;
}

const LEAST_DIGEST_BYTES = 16;
/** With its header and two IPv6 prefixes, it still fits one BGP message. */
const MOST_DIGEST_BYTES = 4000;
/** A branch is sent as one byte. */
const MOST_BRANCHES = 256;
/** Each end holds 12 bytes for a slot while it builds its tree. */
const MOST_SLOTS = 2 ** 24;

function checkWhole(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new UsageError(`${what} is ${value}; it must be a whole number from ${least} to ${most}`);
}

/** With the defaults filled in. */
export function checkedSizes(sizes: ProtocolSizes): Required<ProtocolSizes> {
  const { encodingRatio = DEFAULT_ENCODING_RATIO, digestBytes = DEFAULT_DIGEST_BYTES } = sizes;
  const { treeBranches = DEFAULT_TREE.branches, treeDepth = DEFAULT_TREE.depth } = sizes;
  checkWhole("a digest's size in bytes", digestBytes, LEAST_DIGEST_BYTES, MOST_DIGEST_BYTES);
  if (!(encodingRatio >= 1 && encodingRatio <= 8 * digestBytes)) {
    throw new UsageError(`the encoding ratio is ${encodingRatio}; it must be from 1 to ${8 * digestBytes}`);
  }
  checkWhole("the number of the tree's branches", treeBranches, 2, MOST_BRANCHES);
  let deepest = 1;
  while (treeBranches ** (deepest + 1) <= MOST_SLOTS) deepest++;
  checkWhole(`the depth of a tree with ${treeBranches} branches`, treeDepth, 1, deepest);
  return { encodingRatio, digestBytes, treeBranches, treeDepth };
}
