/** What a caller may ask of a replay. The library exports these types. */
import type { SettingLists } from './settings.js';
import type { AsyncVerifier, Verifier, VerifierFiles, VerifierName } from './verifiers.js';
import type { ReplayView } from './views/columns.js';

/** Each setting, and the verifier, may be a list: every combination is then replayed. */
export interface FilterChoices<Own = Verifier> extends SettingLists, VerifierFiles {
  /** The default is `rpki` with a VRP file, `list` with an allow file, and else `accept`. */
  verifier?: VerifierName | Own | (VerifierName | Own)[];
  /** Seeds the draws for verifying again. The default is 0. */
  seed?: number;
}

export interface ReplayRequest<Own = Verifier> extends FilterChoices<Own> {
  /** Addresses, prefixes, ASes like `AS64500`, names, `root` or `gtld`. By default the DNS servers and all that was watched. */
  target?: string | string[];
  /** Only the peers of these collectors, at these addresses, in these ASes. */
  collector?: string | string[];
  peerIp?: string | string[];
  peerAsn?: number | number[];
  onWarning?: (message: string) => void;
}

export interface ReplayOptions<View extends ReplayView = ReplayView, Own = Verifier> extends ReplayRequest<Own> {
  /** `bgptrace.db` by default. */
  db?: string;
  /** `targets` by default. */
  view?: View;
  /** For the `peers` view: only these numbers of servers. */
  atLeast?: number[];
}

export type AnyVerifier = Verifier | AsyncVerifier;
export type AsyncReplayOptions<View extends ReplayView = ReplayView> = ReplayOptions<View, AnyVerifier>;
