import { UsageError } from '../../base/errors.js';
import {
  attachedRpkiVerifier,
  irrVerifier,
  isRpkiValid,
  listVerifier,
} from '../../features/path-filter/built-in-verifiers.js';
import { DnsVerifier } from '../../features/path-filter/live/dns/verifier.js';
import type { LiveVerifier } from '../../features/path-filter/live/verifications.js';
import { verdictOf } from '../../features/path-filter/verifiers.js';
import type { SideTimeline } from '../../features/side/side-data.js';
import type { LiveRpki } from '../../sources/rpki/live.js';
import type { MonitorSettings } from './settings.js';

export function liveVerifier(
  { verifier = 'accept', allowFile, dns }: MonitorSettings,
  rpki: LiveRpki | undefined,
  sideAt: SideTimeline,
): LiveVerifier {
  if (typeof verifier === 'function')
    return {
      kind: 'slow',
      check: async (route) => ({ verdict: verdictOf(await verifier(route)), reason: 'the verifier said so' }),
    };
  switch (verifier) {
    case 'accept':
      return { kind: 'instant', passes: () => true };
    case 'origin':
      return { kind: 'instant', passes: (_route, hasTrustedOrigin) => hasTrustedOrigin };
    case 'rpki':
      return rpkiVerifier(rpki, sideAt);
    case 'irr':
      return { kind: 'instant', passes: irrVerifier(sideAt) };
    case 'list':
      if (allowFile === undefined) throw new UsageError('the list verifier needs a list; give --allow-file FILE');
      return { kind: 'instant', passes: listVerifier(allowFile) };
    case 'dns': {
      if (!dns?.zone || !dns.servers?.length || Object.keys(dns.sources ?? {}).length === 0)
        throw new UsageError('the DNS verifier needs --dns-zone, --dns-server and --dns-source');
      const checker = new DnsVerifier(dns);
      return { kind: 'probe', check: (route) => checker.check(route) };
    }
  }
}

function rpkiVerifier(live: LiveRpki | undefined, sideAt: SideTimeline): LiveVerifier {
  if (live)
    return {
      kind: 'instant',
      passes: (route) => live.set && isRpkiValid(live.set, route),
      revision: () => live.revision,
    };
  const passes = attachedRpkiVerifier(sideAt);
  if (!passes)
    throw new UsageError(
      'the rpki verifier needs VRPs; give --rtr HOST:PORT or --vrp-file FILE, or run `bgptrace attach FILE`',
    );
  return { kind: 'instant', passes };
}
