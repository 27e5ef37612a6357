/** A sign is one thing that is wrong with one prefix, session or feed. Signs of one cause make one alert. */
import { listOf } from '../../../output/words.js';
import type { NetworkAlertKind, Severity } from '../alert.js';
import type { ListedPrefix } from '../network.js';

export interface Sign {
  kind: NetworkAlertKind;
  severity: Severity;
  /** Tells the causes of one kind apart. */
  cause: string;
  /** The neighbours or the session by which it comes. What comes later by another way is another event. */
  way?: string;
  /** What is wrong, and what was expected. */
  text: string;
  /** What is true once it is over. */
  over: string;
  prefix?: string;
  path?: string;
  origin?: number;
  neighbour?: number;
  peers?: number;
  /** If it stands for several prefixes. */
  prefixes?: number;
  /** It is an alert once this many peers have shown it for `after` seconds. */
  minPeers?: number;
  after?: number;
  /** Signs of one crowd share an alert if they come together, though their causes differ. */
  crowd?: string;
  /** One of these has leaked it. Leaks that come together and share a suspect are one. */
  suspects?: number[];
  /** A leak by one of these would bring it about. */
  carriers?: number[];
  /** Its routes have not been heard of since a gap in their feed. */
  isUnconfirmed?: boolean;
  /** Why it is no alert. */
  heldBack?: string;
}

export const causeOf = ({ kind, cause, heldBack }: Sign): string => `${kind} ${cause}${heldBack ? ` ${heldBack}` : ''}`;
export const wayOf = (sign: Sign): string => `${causeOf(sign)} ${sign.way ?? ''}`;

const MOST_NAMED = 6;

/** `AS1, AS2 or AS3`. */
export function eitherOf(asns: number[]): string {
  const names = asns.slice(0, MOST_NAMED).map((asn) => `AS${asn}`);
  if (asns.length > MOST_NAMED) names.push('another that the file lists');
  return listOf(names).replace(' and ', ' or ');
}

/** A prefix, with the name that the file gives to its space. */
export const titled = (prefix: string, listed: ListedPrefix | undefined): string =>
  listed?.name ? `${prefix} (${listed.name})` : prefix;
