// Exports that are known, but not read. They are refused by name, since "not a link" would help nobody.
import type { BgptraceError } from '../../../base/errors.js';
import { badInput, linesOf, type Source } from './source.js';

/** Enough of a line to hold its mark, although JSON and XML may be all on one. */
const START_OF_LINE = 2000;
const AS_LINKS = 'export the database from a Cisco, Juniper, Arista or FRR router, or write "from to metric" lines';
const AS_TEXT = 'save the same command as plain text';
const AS_OSPFV2 = 'of OSPF, only version 2 is';

/** Each is known by a line of its output, or by its command. */
const EXPORTS: [what: string, mark: RegExp, advice?: string][] = [
  [
    'Nokia SR OS',
    /show router (\S+ )?(ospf|isis)\b|^(Rtr|Router) \S+ (ISIS|OSPFv\d) .*Database|^Displaying Level \d database/,
  ],
  ['Nokia SR OS', /Link State Database \(Type ?:|^Router LSA for Area /],
  ['Nokia SR Linux', /network-instance \S+ protocols (ospf|isis)\b/],
  [
    'Huawei or H3C',
    /^Database information for IS-?IS ?\(|^OSPF Process \d+ with Router ID|\bdis(play)? (ospf|isis) .*lsdb/i,
  ],
  [
    'MikroTik',
    /routing[ /](ospf[ /]lsa|isis[ /]lsp)\b|\btype="?(router|network)"? .*originator=|^\[\S+@[^\]]+\] ?[>/]/,
  ],
  [
    'BIRD',
    /^BIRD v?\d\S* ready|show ospf (state|topology|lsadb)\b|^(stubnet|router|network) [\d./]+ metric \d+$|^Type LS ID Router /,
  ],
  ['Fortinet', /\bget router info6? (ospf|isis)\b/],
  ['Palo Alto', /show (advanced-)?routing (protocol )?ospf\b|^VIRTUAL ROUTER: /],
  ['Aruba', /^Router Link State Advertisements \(Area|show ip ospf (lsdb|link-state)\b/],
  ['Extreme', /show (ospf|isis) lsdb\b/],
  ['Ruckus or Brocade', /show ip ospf database link-state\b|^(Index )?Area ID Type LS ID Adv Rtr/],
  ['OpenBSD', /\bospfctl sh/],
  ['ZTE', /^ZXR10\S*[#>]/],
  ['OSPFv3', /^OSPF3 database, Area|^Area Scoped Link State Database/, AS_OSPFV2],
  ['Junos, as XML or JSON', /(isis|ospf)-database-information/, AS_TEXT],
  ['Arista, as JSON', /"(isisInstances|instList)"/, AS_TEXT],
  ['NX-OS, as XML or JSON', /TABLE_(ctx|process_tag)\b/, AS_TEXT],
];

/** For a file that could not be read. Some vendors print what Cisco does, and those are read like it. */
export function refusalByVendor(source: Source): BgptraceError | undefined {
  for (const [line, place] of linesOf(source)) {
    // A comment in a list of links may say where the links came from.
    if (line.startsWith('#')) continue;
    const text = line.slice(0, START_OF_LINE).replace(/\s+/g, ' ');
    const [what, , advice = AS_LINKS] = EXPORTS.find(([, mark]) => mark.test(text)) ?? [];
    if (what) return badInput(place, `this is an export of ${what}, which is not read; ${advice}`);
  }
  return undefined;
}
