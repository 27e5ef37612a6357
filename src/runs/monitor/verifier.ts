import { UsageError } from '../../base/errors.js';
import { DnsVerifier } from '../../features/path-filter/live/dns/verifier.js';
import type { LiveVerifier } from '../../features/path-filter/live/verifications.js';
import { type Candidate, isRpkiValid, listVerifier, verdictOf } from '../../features/path-filter/verifiers.js';
import { lastingSideData } from '../../features/side/side-data.js';
import type { LiveRpki } from '../../sources/rpki/live.js';
import { DEFAULT_DATABASE, withDatabase } from '../../store/database.js';
import { hasBytes } from '../../store/disk.js';
import type { MonitorSettings } from './settings.js';

export function liveVerifier(
  { db = DEFAULT_DATABASE, verifier = 'accept', allowFile, dns }: MonitorSettings,
  rpki: LiveRpki | undefined,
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
      return rpkiVerifier(db, rpki);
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

function rpkiVerifier(db: string, live: LiveRpki | undefined): LiveVerifier {
  if (live)
    return {
      kind: 'instant',
      passes: (route) => live.set && isRpkiValid(live.set, route),
      revision: () => live.revision,
    };
  const sideAt = hasBytes(db) ? withDatabase(db, 'read', lastingSideData) : undefined;
  if (!sideAt?.(Date.now() / 1000).rpki)
    throw new UsageError(
      'the rpki verifier needs VRPs; give --rtr HOST:PORT or --vrp-file FILE, or run `bgptrace attach FILE`',
    );
  const passes = (route: Candidate): boolean | undefined => {
    const set = sideAt(route.time).rpki;
    return set && isRpkiValid(set, route);
  };
  return { kind: 'instant', passes };
}
