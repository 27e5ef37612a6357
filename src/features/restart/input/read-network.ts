import { stripVTControlCharacters } from 'node:util';
import { BgptraceError, UsageError } from '../../../base/errors.js';
import { checkLines, checkValues } from '../../../base/text-limits.js';
import { readTextFile } from '../../../sources/text-file.js';
import { type NamedNetwork, Network } from '../model/network.js';
import { isXml, readGraphml } from './graphml.js';
import { readIsis } from './isis.js';
import { isIsis } from './isis-listings.js';
import { readLinkLists } from './link-list.js';
import { networkOf } from './link-state.js';
import { isOspf, readOspf } from './ospf.js';
import { refusalByVendor } from './other-vendors.js';
import { isRepetita, readRepetita } from './repetita.js';
import { badInput, endOf, type ReadOptions, type Skipped, type Source } from './source.js';

type Format = 'OSPF' | 'IS-IS' | 'Repetita' | 'GraphML' | 'a list of links';

export interface Topology {
  network: Network;
  /** What was read, such as `OSPF area 0`. */
  origin: string;
  /** Undefined for the formats that hold only one network. */
  skipped?: Skipped[];
  /** Those that were given while it was read. */
  warnings: string[];
}

/** Far beyond any network that can be simulated. JSON and XML may be all on one line. */
const MOST_MEBIBYTES = 64;
const LINE_LIMITS = { most: 1_000_000, longest: 8 << 20 };
const MOST_VALUES = 4_000_000;

const PAGER = / ?--More-- ?|<--- More --->|---\(more[^)]*\)---/g;

/** A line as the terminal showed it: with backspaces applied, and without colours or the pager's prompt. */
function asShown(line: string): string {
  const plain = stripVTControlCharacters(line);
  if (!plain.includes('\b')) return plain.replace(PAGER, '');
  const shown: string[] = [];
  for (const char of plain) {
    if (char === '\b') shown.pop();
    else shown.push(char);
  }
  return shown.join('').replace(PAGER, '');
}

export function openSource(path: string): Source {
  const text = readTextFile(path, MOST_MEBIBYTES);
  checkLines(text, path, LINE_LIMITS);
  checkValues(text, path, MOST_VALUES);
  const source = { path, lines: text.split('\n').map(asShown) };
  if (endOf(source).line === 0) throw new BgptraceError(`${path} is empty`, { code: 'bad_input' });
  return source;
}

function formatOf(source: Source): Format {
  if (isRepetita(source)) return 'Repetita';
  if (isXml(source)) return 'GraphML';
  const [holdsOspf, holdsIsis] = [isOspf(source), isIsis(source)];
  if (holdsOspf && holdsIsis)
    throw new BgptraceError(`${source.path} holds both OSPF and IS-IS; give one protocol at a time`, {
      code: 'bad_input',
    });
  if (holdsOspf) return 'OSPF';
  return holdsIsis ? 'IS-IS' : 'a list of links';
}

async function readAs(
  format: Format,
  sources: Source[],
  options: ReadOptions,
): Promise<[NamedNetwork, string, Skipped[]?]> {
  if (format === 'OSPF' || format === 'IS-IS') {
    const { name, sections, skipped } = (format === 'OSPF' ? readOspf : readIsis)(sources, options);
    const made = networkOf(sections, options);
    return [made.named, name, [...skipped, ...made.skipped]];
  }
  if (format === 'a list of links') return [readLinkLists(sources, options), format];
  if (sources.length > 1) throw new UsageError(`a ${format} file holds a whole network; give only one`);
  return [format === 'Repetita' ? readRepetita(sources[0]) : await readGraphml(sources[0], options), format];
}

async function topologyOf(sources: Source[], options: ReadOptions): Promise<Omit<Topology, 'warnings'>> {
  const paths = sources.map(({ path }) => path);
  const formats = sources.map(formatOf);
  const [format] = formats;
  const odd = formats.findIndex((other) => other !== format);
  if (odd >= 0) {
    // Any file that is not recognised passes for a list of links, and its own error says more.
    readLinkLists(
      sources.filter((_, i) => formats[i] === 'a list of links'),
      options,
    );
    throw new BgptraceError(`${paths[0]} is ${format}, but ${paths[odd]} is ${formats[odd]}; give files of one kind`, {
      code: 'bad_input',
    });
  }
  const applies = {
    area: format === 'OSPF',
    level: format === 'IS-IS',
    ipv4: format === 'IS-IS',
    ipv6: format === 'IS-IS',
    process: format === 'OSPF' || format === 'IS-IS',
  };
  for (const option of ['area', 'level', 'ipv4', 'ipv6', 'process'] as const) {
    if (options[option] !== undefined && !applies[option])
      throw new UsageError(`--${option} does not apply to ${paths[0]}, which is ${format}`);
  }
  const [named, origin, skipped] = await readAs(format, sources, options);
  if (named.links.length === 0)
    throw badInput(endOf(sources[0]), `the file was read as ${origin}, and no two routers are linked`);
  return { network: new Network(named), origin, skipped };
}

/** The network that some files describe together. Their format is told from their content. */
export async function readNetwork(paths: string[], options: ReadOptions): Promise<Topology> {
  const sources = paths.map(openSource);
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    options.onWarning(message);
  };
  try {
    return { ...(await topologyOf(sources, { ...options, onWarning })), warnings };
  } catch (error) {
    const isUnread = error instanceof BgptraceError && ['bad_input', 'usage'].includes(error.code);
    throw (isUnread && sources.map(refusalByVendor).find(Boolean)) || error;
  }
}
