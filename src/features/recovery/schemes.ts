/** The schemes that compare the two tables. They run as protocols; the others' costs follow from the tables. */
export const PROTOCOLS = ['frtr', 'digest-tree', 'riblt'] as const;
export const SCHEMES = ['full', 'gr', 'llgr', 'refresh', 'versioned', ...PROTOCOLS] as const;
export const ERROR_KINDS = ['removal', 'insertion', 'modification', 'mixed'] as const;
/** These three are those of Wang 2004, §9.1. */
export const DEFAULT_ENCODING_RATIO = 5;
export const DEFAULT_DIGEST_BYTES = 1024;
export const DEFAULT_TREE: HashTreeShape = { branches: 110, depth: 2 };
/** For peers whose OPEN does not say. No RFC sets them; the two times are BIRD's defaults. */
export const DEFAULT_TIMERS = { restartSeconds: 120, staleSeconds: 3600, afterNotification: true };
/** A transfer's routes are not kept, so FRTR is priced at these ratios while they are at hand. */
export const ESTIMATED_RATIOS = [5, 8] as const;

export interface HashTreeShape {
  branches: number;
  /** The levels below the root. The last is the slots. */
  depth: number;
}

export type Protocol = (typeof PROTOCOLS)[number];
export type RecoveryScheme = (typeof SCHEMES)[number];
export type ErrorKind = (typeof ERROR_KINDS)[number];
export type EstimatedRatio = (typeof ESTIMATED_RATIOS)[number];

export function isProtocol(scheme: string): scheme is Protocol {
  return PROTOCOLS.some((protocol) => protocol === scheme);
}
