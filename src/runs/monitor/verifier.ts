import { UsageError } from '../../base/errors.js';
import { DnsVerifier } from '../../features/path-filter/live/dns/verifier.js';
import type { LiveVerifier } from '../../features/path-filter/live/verifications.js';
import { listVerifier, rpkiVerifier, verdictOf } from '../../features/path-filter/verifiers.js';
import type { MonitorSettings } from './settings.js';

export function liveVerifier({ verifier = 'accept', vrpFile, allowFile, dns }: MonitorSettings): LiveVerifier {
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
      if (vrpFile === undefined) throw new UsageError('the rpki verifier needs VRPs; give --vrp-file FILE');
      return { kind: 'instant', passes: rpkiVerifier(vrpFile) };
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
