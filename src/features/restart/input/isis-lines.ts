// What one line of `show isis database` means, in each vendor's words. Lines come with single spaces.

/** Of RFC 5120. The multicast and management topologies carry no traffic that is modelled. */
export type IsisTopology = 'standard' | 'IPv6' | 'other';

/** A system as the export names it, which may be its id, its hostname or the start of that. */
export interface Node {
  system: string;
  /** `00` for the router itself. Any other is a LAN for which it speaks. */
  circuit: string;
}

export interface LspHead extends Node {
  fragment: number;
  sequence: number;
  isFlushed: boolean;
  /** Undefined if the line does not show the bit. */
  isOverloaded?: boolean;
}

export const SYSTEM_ID = /^[\da-f]{4}\.[\da-f]{4}\.[\da-f]{4}$/i;
export const HEADING = /^IS-?IS (?:(?<process>\S+) )?\(?Level[- ](?<level>[12])\)? link.state database/i;
/** Arista may mark an LSP with H or U. */
export const LSP_ID = /^(?:[HU]{1,2} )?(\S+)\.([\da-f]{2})-([\da-f]{2})(?=[ *\\]|$)/i;

/** What follows the id on an LSP's first line. */
const HEADS = [
  // Cisco and FRR. The third bit is overload, and IOS XE may add a counter.
  /(?<sequence>0x[\da-f]+) 0x[\da-f]+ (?<life>\(?\d+).* \d\/\d\/(?<bit>\d)(?:\/\d)?(?: |$)/i,
  // Junos, in detail and in brief.
  /Sequence: (?<sequence>0x[\da-f]+), Checksum: \w+, Lifetime: (?<life>\d+) secs/i,
  /^ (?<sequence>0x[\da-f]+) 0x[\da-f]+ (?<life>\d+)(?<flags>(?: [A-Z]\w+)+)$/i,
  // Arista.
  / (?<sequence>\d+) \w+ (?<life>\(?\d+).*<(?<flags>[^<>]*)>/,
];

const NODE = '(?<system>\\S+)\\.(?<circuit>[\\da-f]{2})';
const METRIC = 'Metric ?: ?(?<metric>\\d+)';
/** `before` and `after` hold the words that may name a topology. */
const NEIGHBOURS = [
  // IOS and IOS XR.
  `^${METRIC} (?<before>MT \\([^)]*\\) )?IS(?:[- ]Extended)? (?<after>\\(MT[^)]*\\) )?${NODE}(?: |$)`,
  // FRR.
  `^(?:Extended|IS|(?<before>MT)) Reachability: ${NODE} \\(${METRIC}\\)(?<after> \\S+)?`,
  // NX-OS.
  `^(?:Extended |(?<before>Mt)Extend )?IS ?: ?${NODE} ${METRIC}`,
  // Junos and Arista.
  `^(?<before>IPV[46] \\w+ )?IS neighbor ?(?:(?<after>\\(MT[^)]*\\))|\\([^)]*\\))? ?: ${NODE} ${METRIC}`,
  // NX-OS lists further neighbours of the same topology with no label.
  `^(?<unlabelled>)${NODE} ${METRIC}$`,
].map((pattern) => new RegExp(pattern, 'i'));

/** The IPv6 topology has an overload bit of its own (RFC 5120, §7.1). As IOS XR, FRR, NX-OS and IOS show it. */
const IPV6_OVERLOAD = [
  /^MT: IPv6 Unicast \d\/\d\/(?:(1)|0)/,
  /^MT Router Info: ipv6-unicast( Overload)?/,
  /TopoId:2 Att: \d Ol: (?:(1)|0)/,
  /^(?:Topology: )?(?:IPv4 \([^)]*\) )?IPv6 \(0x(?:([8C]002)|\w+)/i,
];

export function firstMatch(patterns: RegExp[], text: string): RegExpExecArray | undefined {
  for (const pattern of patterns) {
    const match = pattern.exec(text);
    if (match) return match;
  }
  return undefined;
}

export function lspHeadOf(text: string): LspHead | undefined {
  const [id, system, circuit, fragment] = LSP_ID.exec(text) ?? [];
  const head = id === undefined ? undefined : firstMatch(HEADS, text.slice(id.length))?.groups;
  if (!head) return undefined;
  const overload: string | undefined = head.bit ?? head.flags;
  return {
    system,
    circuit,
    fragment: Number.parseInt(fragment, 16),
    sequence: Number(head.sequence),
    // FRR shows in brackets how long it will still keep a purged LSP.
    isFlushed: head.life === '0' || head.life.startsWith('('),
    isOverloaded: overload === undefined ? undefined : /^1$|overload/i.test(overload),
  };
}

function topologyNamed(words: string): IsisTopology {
  if (words === '' || /ipv4.unicast/i.test(words)) return 'standard';
  return /ipv6(.unicast|\))/i.test(words) ? 'IPv6' : 'other';
}

/** NX-OS names a topology on an earlier line, so it needs that one (`announced`) and the last neighbour's. */
export function neighbourOf(
  text: string,
  announced: IsisTopology,
  last?: IsisTopology,
): (Node & { metric: string; topology: IsisTopology }) | undefined {
  const groups = firstMatch(NEIGHBOURS, text)?.groups;
  if (!groups) return undefined;
  const { system, circuit, metric, before = '', after = '', unlabelled } = groups;
  if (unlabelled !== undefined) return last && { system, circuit, metric, topology: last };
  return { system, circuit, metric, topology: before === 'Mt' ? announced : topologyNamed(before + after) };
}

/** Undefined if the line is not about that bit. */
export function ipv6OverloadOf(text: string): boolean | undefined {
  const match = firstMatch(IPV6_OVERLOAD, text);
  return match && match[1] !== undefined;
}
