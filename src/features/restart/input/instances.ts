// An export may hold the databases of several processes and VRFs. They are told apart here, and never mixed.
import { BgptraceError } from '../../../base/errors.js';
import { listOf } from '../../../output/words.js';
import { linesOf, type Place, type ReadOptions, type Skipped, type Source } from './source.js';

/** What one command printed. A file without prompts is one printout. */
export interface Printout {
  /** The VRF, or routing instance of Junos, that the command named. */
  vrf?: string;
  logicalSystem?: string;
}

export interface Instance {
  process: string;
  /** Empty if nothing names it. */
  vrf: string;
  /** From 2, for a further database that nothing names. */
  repeat?: number;
}

/** What stands under one heading of an export. */
export interface Listing extends Instance {
  /** The area or the level. */
  scope: number;
  printout: Printout;
  /** The ids of the routers' own LSAs or LSPs. */
  routers: string[];
}

export type Unit = 'area' | 'level';

/** No router prints a line this long, so no pattern need be quick on one. */
const LONGEST_LINE = 500;
const COMMAND = /\bsh(?:ow?)?\s+(?:ip\s+)?(?:os(?:pf?)?|is(?:is?)?)\b/;
/** The prompt of Junos names the logical system, as in `op@a:red>`. */
const JUNOS_PROMPT = /@[\w.-]+(?::([\w.-]+))?(?:>|# ?run )/;
/** Its answers to `set cli logical-system` and to `clear cli logical-system`. */
const JUNOS_SYSTEM = /^(?:Logical system: (\S+)|Cleared default logical system)$/;
/** A provider's router may have hundreds of VRFs. */
const MOST_NAMED = 10;
const USUAL_VRFS = ['', 'default', 'master'];
const USUAL_SCOPES = { area: 0, level: 2 };

/** The name that follows a keyword in a command. Routers take any start of a keyword that is not ambiguous. */
function nameAfter(command: string, keyword: string, shortest: string): string | undefined {
  const words = command.split('|')[0].split(/[ '"]+/);
  const place = words.findIndex((word) => word.startsWith(shortest) && keyword.startsWith(word));
  const name = place < 0 ? '' : words[place + 1];
  return name && !/^all(?:-inclusive)?$/.test(name) ? name : undefined;
}

/** The lines that a router printed, with single spaces. */
export function* printedLines(source: Source): Generator<[text: string, place: Place, printout: Printout]> {
  let printout: Printout = {};
  let entered: string | undefined;
  for (const [line, place] of linesOf(source)) {
    if (line.length > LONGEST_LINE) continue;
    const text = line.replace(/\s+/g, ' ');
    const [start, answer] = [text.search(COMMAND), JUNOS_SYSTEM.exec(text)];
    if (answer) {
      entered = answer[1];
      printout = { logicalSystem: entered };
    } else if (start >= 0) {
      const [prompt, command] = [JUNOS_PROMPT.exec(text), text.slice(start)];
      if (prompt) entered = prompt[1];
      const system = nameAfter(command, 'logical-system', 'lo') ?? entered;
      printout = {
        vrf: nameAfter(command, 'vrf', 'vr') ?? nameAfter(command, 'instance', 'i'),
        logicalSystem: system === 'default' ? undefined : system,
      };
    } else yield [text, place, printout];
  }
}

/** Follows the lines by which Junos says whose database comes next. */
export function junosInstance(text: string, instance: Instance): Instance {
  const [system, vrf] = [/^logical-system: (\S+)$/.exec(text), /^Instance: (\S+)$/.exec(text)];
  if (system) return { process: system[1] === 'default' ? '' : system[1], vrf: '' };
  return vrf ? { process: instance.process, vrf: vrf[1] } : instance;
}

const vrfKey = ({ vrf, repeat }: Instance): string => `${USUAL_VRFS.includes(vrf) ? '' : vrf} ${repeat ?? 1}`;
const keyOf = (instance: Instance): string => `${vrfKey(instance)} ${instance.process}`;
const distinct = <Item>(items: Item[]): Item[] => [...new Set(items)];

function nameOf({ process, vrf, repeat }: Instance): string {
  const name = process && vrf ? `${process}, VRF ${vrf}` : process || vrf || 'default';
  return repeat ? `${name} #${repeat}` : name;
}

const namesOf = (instances: Instance[]): string[] =>
  [...new Map(instances.map((one) => [keyOf(one), one])).values()].map((one) => `"${nameOf(one)}"`);

export const someOf = (names: string[]): string =>
  listOf(names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`] : names);

/** A database holds a router once. If one printout lists it again under the same name, that is another database. */
function withRepeats<Kind extends Listing>(listings: Kind[]): Kind[] {
  let printout: Printout | undefined;
  let latest = new Map<string, { repeat?: number; routers: Set<string> }>();
  return listings.map((listing) => {
    if (listing.printout !== printout) [printout, latest] = [listing.printout, new Map()];
    const key = `${listing.scope} ${keyOf(listing)}`;
    const last = latest.get(key) ?? { routers: new Set<string>() };
    const isAgain = listing.routers.some((router) => last.routers.has(router));
    const current = isAgain ? { repeat: (last.repeat ?? 1) + 1, routers: new Set<string>() } : last;
    for (const router of listing.routers) current.routers.add(router);
    latest.set(key, current);
    return { ...listing, repeat: current.repeat };
  });
}

const refusal = (message: string): BgptraceError => new BgptraceError(message, { code: 'not_found' });

/** `--process` takes a whole name as the notice gives it, or a process alone, or a VRF alone. */
function listingsNamed<Kind extends Listing>(listings: Kind[], name: string): Kind[] {
  const tests: ((listing: Kind) => boolean)[] = [
    (listing) => nameOf(listing) === name,
    ({ process, vrf }) => process === name && USUAL_VRFS.includes(vrf),
    ({ process }) => process === name,
    ({ vrf }) => vrf === name || [vrf, name].every((one) => USUAL_VRFS.includes(one)),
  ];
  const test = tests.find((candidate) => listings.some(candidate));
  if (!test) throw refusal(`the export has no process or VRF "${name}", only ${someOf(namesOf(listings))}`);
  const keys = new Set(listings.filter(test).map(keyOf));
  return listings.filter((listing) => keys.has(keyOf(listing)));
}

/** The first VRF comes before the usual area or level, since another VRF is another network. */
function scopeOf(listings: Listing[], unit: Unit, options: ReadOptions): number {
  const [given, usual] = [options[unit], USUAL_SCOPES[unit]];
  const eligible = given === undefined ? listings.filter((one) => vrfKey(one) === vrfKey(listings[0])) : listings;
  const scopes = distinct(eligible.map(({ scope }) => scope));
  const scope = given ?? (scopes.length === 1 ? scopes[0] : usual);
  const whole = eligible.length < listings.length || options.process ? `"${nameOf(listings[0])}"` : 'the export';
  if (!scopes.includes(scope))
    throw refusal(`${whole} has no ${unit} ${scope}; choose among ${listOf(scopes.map(String))} with --${unit}`);
  if (given === undefined && scope !== usual)
    options.onWarning(`${whole} has no ${unit} ${usual}, so ${unit} ${scope} is read`);
  return scope;
}

/** The other databases. One that holds a single router has no traffic to lose. */
function skippedBeside(first: Listing, all: Listing[], wanted: Listing[], unit: Unit, options: ReadOptions): Skipped[] {
  const eligible = new Set(wanted);
  const skipped = new Map<string, Skipped>();
  for (const other of all.filter(({ routers }) => routers.length > 1)) {
    const [isSameInstance, isSameScope] = [keyOf(other) === keyOf(first), other.scope === first.scope];
    if (isSameInstance && isSameScope) continue;
    const what = isSameInstance ? `${unit} ${other.scope}` : `"${nameOf(other)}"`;
    const isDeclined =
      !eligible.has(other) || (options[unit] !== undefined && !isSameScope && vrfKey(other) === vrfKey(first));
    const remedy = isSameInstance ? `choose with --${unit}` : 'choose with --process';
    if (!isDeclined || !skipped.has(what)) skipped.set(what, { what, remedy: isDeclined ? undefined : remedy });
  }
  return [...skipped.values()];
}

/** One area or level, of one process in one VRF, and its name. An export that has only one needs no option. */
export function chooseListings<Kind extends Listing>(
  given: Kind[],
  unit: Unit,
  options: ReadOptions,
): { name: string; listings: Kind[]; skipped: Skipped[] } {
  const all = withRepeats(given);
  const ofRouters = all.filter(({ routers }) => routers.length > 0);
  const wanted = options.process === undefined ? ofRouters : listingsNamed(ofRouters, options.process);
  const scope = scopeOf(wanted, unit, options);
  const inScope = wanted.filter((listing) => listing.scope === scope);
  const [first] = inScope;
  const rivals = (listings: Kind[]): string[] =>
    namesOf(listings.filter((listing) => listing.scope === scope || vrfKey(listing) !== vrfKey(first)));
  const [own] = namesOf(ofRouters.filter((listing) => keyOf(listing) === keyOf(first)));
  if (rivals(wanted).length > 1)
    options.onWarning(
      `the export has the processes or VRFs ${someOf(rivals(wanted))}; only ${own} is read, and --process picks another`,
    );
  // A list of LANs may have been saved without the line that names its process.
  const belongs = (listing: Kind): boolean =>
    keyOf(listing) === keyOf(first) ||
    (listing.routers.length === 0 && vrfKey(listing) === vrfKey(first) && !(listing.process && first.process));
  return {
    name: `${unit} ${scope}${rivals(ofRouters).length > 1 ? ` of ${own}` : ''}`,
    listings: all.filter((listing) => listing.scope === scope && belongs(listing)),
    skipped: skippedBeside(first, ofRouters, wanted, unit, options),
  };
}
