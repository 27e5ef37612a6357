// `show ip ospf database router json` and `... network json`, from FRR.
import * as v from 'valibot';
import { messageOf } from '../../../base/errors.js';
import type { Vertex } from './link-state.js';
import { areaAt, Lsa, type OspfSection } from './ospf-lsa.js';
import { badInput, endOf, type Place, type ReadOptions, reportCut, type Source } from './source.js';

const LINK = v.object({
  linkType: v.string(),
  neighborRouterId: v.optional(v.string()),
  designatedRouterAddress: v.optional(v.string()),
  tos0Metric: v.number(),
});
const ROUTERS = v.optional(v.record(v.string(), v.unknown()));
const LSA = v.object({
  lsaAge: v.number(),
  linkStateId: v.string(),
  lsaSeqNumber: v.string(),
  length: v.number(),
  numOfLinks: v.optional(v.number()),
  routerLinks: v.optional(v.record(v.string(), LINK)),
  attachedRouters: ROUTERS,
  // As FRR 8 spells it.
  attchedRouters: ROUTERS,
});
const AREAS = v.optional(v.object({ areas: v.optional(v.record(v.string(), v.array(LSA)), {}) }));
const DATABASE = v.object({
  vrfName: v.optional(v.string(), ''),
  ospfInstance: v.optional(v.number()),
  routerLinkStates: AREAS,
  networkLinkStates: AREAS,
});
/** With `vrf`, each VRF's database is under its name. */
const BY_VRF = v.pipe(v.record(v.string(), v.looseObject({ vrfName: v.string() })), v.minEntries(1));

export const isJson = ({ lines }: Source): boolean => {
  const start = lines.findIndex((line) => /^\s*[{[]/.test(line));
  return start >= 0 && /^\s*(\[\s*)?\{\s*"/.test(lines.slice(start, start + 3).join(''));
};

/** The documents of a file, which may have prompts between them. */
function* documentsOf(source: Source): Generator<[document: unknown, place: Place]> {
  const { path, lines } = source;
  let [depth, start] = [0, 0];
  for (const [i, line] of lines.entries()) {
    if (depth === 0 && !/^\s*[{[]/.test(line)) continue;
    if (depth === 0) start = i;
    for (const [token] of line.matchAll(/"(?:[^"\\]|\\.)*"?|[{}[\]]/g)) {
      if (token === '{' || token === '[') depth++;
      else if (token === '}' || token === ']') depth--;
    }
    if (depth > 0) continue;
    depth = 0;
    yield [parseJson(lines.slice(start, i + 1).join('\n'), { path, line: start + 1 }), { path, line: start + 1 }];
  }
  if (depth > 0) throw badInput(endOf(source), 'the export is cut: its JSON does not end; export it again');
}

function parseJson(text: string, { path, line }: Place): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    const lines = text.slice(0, position).split('\n').length - 1;
    throw badInput({ path, line: line + lines }, `the JSON is damaged: ${messageOf(error)}`);
  }
}

function lsaOf(kind: Vertex['kind'], json: v.InferOutput<typeof LSA>, place: Place): Lsa {
  const { linkStateId: id, lsaAge: age, lsaSeqNumber: sequence, numOfLinks: declared } = json;
  const lsa = Object.assign(new Lsa(kind, place), { id, age, sequence, declared });
  lsa.setLength(json.length);
  for (const link of Object.values(json.routerLinks ?? {}))
    lsa.addLink(
      link.linkType,
      link.neighborRouterId ?? link.designatedRouterAddress ?? '',
      String(link.tos0Metric),
      place,
    );
  for (const router of Object.keys(json.attachedRouters ?? json.attchedRouters ?? {})) lsa.addAttached(router, place);
  return lsa;
}

function sectionsOf(document: unknown, place: Place, options: ReadOptions): OspfSection[] {
  if (v.is(BY_VRF, document)) return Object.values(document).flatMap((one) => sectionsOf(one, place, options));
  if (v.is(v.object({ areas: v.array(v.object({ levels: v.unknown() })) }), document)) {
    const commands = '"show isis database detail" and "show isis hostname"';
    throw badInput(
      place,
      `FRR's IS-IS JSON is not read, because version 8 keeps only one LSP in it; save ${commands} as text`,
    );
  }
  const { success, output, issues } = v.safeParse(DATABASE, document);
  if (!success || !(output.routerLinkStates || output.networkLinkStates)) {
    const where = issues?.[0].path ? ` (see ${v.getDotPath(issues[0])})` : '';
    throw badInput(place, `this JSON is not FRR's "show ip ospf database router json" or "... network json"${where}`);
  }
  const instance = { process: String(output.ospfInstance ?? ''), vrf: output.vrfName, printout: {} };
  const lists = [['router', output.routerLinkStates] as const, ['LAN', output.networkLinkStates] as const];
  return lists.flatMap(([kind, list]) =>
    Object.entries(list?.areas ?? {}).map(([area, entries]) => {
      const lsas = entries.map((json) => lsaOf(kind, json, place));
      const shortfall = lsas.map((lsa) => lsa.shortfall()).find(Boolean);
      if (shortfall) reportCut(options, place, shortfall);
      // A stub area's name is followed by its kind.
      const scope = areaAt(place, area.split(' ')[0]);
      return { ...instance, scope, holds: [kind], adverts: lsas.map((lsa) => lsa.advert()) };
    }),
  );
}

export const readOspfJson = (source: Source, options: ReadOptions): OspfSection[] =>
  [...documentsOf(source)].flatMap(([document, place]) => sectionsOf(document, place, options));
