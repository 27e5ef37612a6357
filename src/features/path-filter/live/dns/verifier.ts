/** The check of a new route by asking the server behind it (Wang 2004, §6.4.4). */
import { messageOf, UsageError } from '../../../../base/errors.js';
import { contains, formatAddress, parseAddress, parsePrefix } from '../../../../formats/bgp/address.js';
import { type Endpoint, parseEndpoint } from '../../../../sources/live/endpoint.js';
import type { Candidate, Verdict } from '../../verifiers.js';
import { type Apex, dnssecFault, readApex } from './apex.js';
import { type Ds, parseAnchors } from './dnssec.js';
import { canonicalName } from './query.js';

export interface DnsVerifierOptions {
  /** Such as `example.com`, or `.` for the root. */
  zone: string;
  /** At least three addresses, each with a port if it is not 53. */
  servers: string[];
  /** By a peer's address, the local address (or one of each family) whose packets are routed through that peer. */
  sources: Record<string, string | string[]>;
  /** The zone's DS records, as `dig` prints them. */
  ds?: string[];
  /** Seconds to wait for each of three tries; 2 by default. */
  timeout?: number;
}

export interface Finding {
  verdict: Verdict;
  reason: string;
}

const DNS_PORT = 53;
const TIMEOUT_SECONDS = 2;
/** One sibling that disagrees with the suspect does not say which of them is wrong. */
const FEWEST_SIBLINGS = 2;

const normal = (address: string): string => formatAddress(parseAddress(address));
const isIpv6 = (address: string): boolean => address.includes(':');
const unknown = (reason: string): Finding => ({ verdict: 'unknown', reason });

export class DnsVerifier {
  private readonly servers: Endpoint[];
  private readonly zone: string;
  private readonly anchors: Ds[];
  private readonly sources: Map<string, string[]>;
  private readonly timeoutMs: number;

  constructor({ zone, servers, sources, ds = [], timeout = TIMEOUT_SECONDS }: DnsVerifierOptions) {
    if (!zone || !servers || !sources)
      throw new UsageError('the DNS verifier needs a zone, its servers and a source address');
    this.zone = canonicalName(zone.trim());
    if (zone.trim() === '' || zone.length > 254 || !/^(\.|[\w-]{1,63}(\.[\w-]{1,63})*)$/.test(this.zone))
      throw new UsageError(`"${zone}" is not the name of a zone; write it like example.com, or a dot for the root`);
    const endpoints = servers.map((server) => parseEndpoint(server, DNS_PORT));
    this.servers = [...new Map(endpoints.map((server) => [server.address, server])).values()];
    if (this.servers.length <= FEWEST_SIBLINGS)
      throw new UsageError(
        `the DNS verifier compares servers, and needs the addresses of at least ${FEWEST_SIBLINGS + 1}`,
      );
    if (!(timeout > 0)) throw new UsageError('the timeout of a DNS query must be above 0');
    this.anchors = parseAnchors(ds);
    this.sources = new Map(Object.entries(sources).map(([peer, own]) => [normal(peer), [own].flat().map(normal)]));
    this.timeoutMs = timeout * 1000;
  }

  /** Asks each server of the target that the route leads to. One failure fails the route. */
  async check({ prefix, target, peerIp }: Pick<Candidate, 'prefix' | 'target' | 'peerIp'>): Promise<Finding> {
    const isIn = (outer: string, { address }: Endpoint): boolean => contains(parsePrefix(outer), parsePrefix(address));
    const suspects = this.servers.filter((server) => isIn(prefix, server) && isIn(target, server));
    if (suspects.length === 0) return unknown(`no server of the zone is in ${prefix}`);
    const source = this.sources.get(normal(peerIp))?.find((address) => isIpv6(address) === isIpv6(prefix));
    if (source === undefined) return unknown(`no source address is given for queries through ${peerIp}`);
    // A sibling behind the same route could be the same impostor.
    const siblings = this.servers.filter((server) => !isIn(prefix, server));
    const { zone, timeoutMs } = this;
    const asking = siblings.map((server) => readApex({ server, source: undefined, zone, timeoutMs }).catch(messageOf));
    let answers: (Apex | string)[];
    try {
      answers = await Promise.all(suspects.map((server) => readApex({ server, source, zone, timeoutMs })));
    } catch (error) {
      return unknown(`cannot ask from ${source}: ${messageOf(error)}`);
    }
    // If our DS or our clock is wrong, no sibling is sound.
    const others = await Promise.all(asking);
    const sound = others.filter((apex): apex is Apex => typeof apex !== 'string' && !this.dnssecFault(apex));
    if (sound.length < FEWEST_SIBLINGS)
      return unknown(
        `${sound.length} of ${others.length} other servers gave a valid answer, and ${FEWEST_SIBLINGS} are needed`,
      );
    const findings = answers.map((answer, i) => this.judge(suspects[i].address, answer, sound));
    const first = (wanted: Verdict): Finding | undefined => findings.find(({ verdict }) => verdict === wanted);
    return first('fail') ?? first('unknown') ?? findings[0];
  }

  private dnssecFault(apex: Apex): string | undefined {
    return dnssecFault(apex, this.anchors, Math.floor(Date.now() / 1000));
  }

  private judge(address: string, apex: Apex | string, siblings: Apex[]): Finding {
    if (typeof apex === 'string') return { verdict: 'fail', reason: `${address} ${apex}` };
    const server = apex.nsid === undefined ? address : `${address} (${apex.nsid})`;
    const fault = this.dnssecFault(apex);
    if (fault !== undefined) return { verdict: 'fail', reason: `${server} ${fault}` };
    const alike = ({ content }: Apex): number => siblings.filter((other) => other.content === content).length;
    const isOfMost = (one: Apex): boolean => 2 * alike(one) > siblings.length;
    if (isOfMost(apex))
      return { verdict: 'pass', reason: `${server} agrees with the other servers, at serial ${apex.serial}` };
    // Another version of the zone, or another provider's, may have other records. Only the DS shows that it is a true one.
    if (this.anchors.length > 0)
      return {
        verdict: 'pass',
        reason: `${server} has records of its own that the DS proves, at serial ${apex.serial}`,
      };
    if (alike(apex) > 0 || !siblings.some(isOfMost)) return unknown('the other servers disagree with each other');
    return { verdict: 'fail', reason: `${server} contradicts the other servers` };
  }
}
