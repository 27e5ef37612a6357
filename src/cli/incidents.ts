import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { INCIDENT_COLUMNS, KINDS, type Kind } from '../features/incidents/columns.js';
import type { SideFiles } from '../features/side/side-files.js';
import { type Prefix, parseAsn, parsePrefix } from '../formats/bgp/address.js';
import { HTML, ROW_FORMATS } from '../output/formats.js';
import { parseChoice } from '../output/names.js';
import { dbOption, list, parseName, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

export interface IncidentFlags extends TableFlags<typeof HTML>, RangeFlags, SideFiles {
  db: string;
  collector?: string[];
  kind?: Kind[];
  asn?: number[];
  prefix?: Prefix[];
  all?: boolean;
}

/** The options that `readSideFiles` takes, but for `--as-names`, which every table has. */
export function addSideDataOptions(command: Command): Command {
  const options = [
    new Option('--as-rel <file|url>', "AS relationships, as in CAIDA's as-rel"),
    new Option('--as-org <file|url>', "the organisation of each AS, as in CAIDA's as-org2info"),
    new Option('--vrp-file <file|url>', 'validated ROA payloads and ASPAs, from Routinator or rpki-client'),
    list('--scrubber <asn>', 'a DDoS scrubber that may announce or carry the prefixes of others', parseAsn),
  ];
  for (const option of options) command.addOption(option.helpGroup('Side data:'));
  return command;
}

async function run(id: string | undefined, flags: IncidentFlags): Promise<void> {
  if (flags.columns) return (await import('./show.js')).showColumns(flags, INCIDENT_COLUMNS);
  const { collector, kind, asn, prefix, all, format } = flags;
  const question = { id, collector, kind, asn, prefix, all, ...rangeOf(flags) };
  if (format.holds === 'rows')
    return (await import('./incidents-output.js')).printIncidents(question, { ...flags, format });
  if (id === undefined)
    throw new UsageError('--format html draws one incident, so give its id; `bgptrace report html` shows them all');
  return (await import('./incidents-page.js')).printIncidentPage(question, flags);
}

export function addIncidents(program: Command): void {
  const command = program
    .command('incidents')
    .description('list possible hijacks, leaks and outages, gravest first')
    .argument('[id]', 'show this incident in full, with the reasons for its score')
    .addHelpText(
      'after',
      '\nExamples:' +
        '\n  bgptrace incidents' +
        '\n  bgptrace incidents --asn 3333 --all' +
        '\n  bgptrace incidents --kind leak --as-rel 20240301.as-rel.txt.bz2' +
        '\n  bgptrace incidents h0aeei32 --format html --output incident.html',
    )
    .action(run);
  const options = [
    dbOption(),
    list('--kind <kind>', `only these kinds: ${KINDS.join(', ')}`, (text) => parseChoice(text, KINDS, 'kind')),
    list('--prefix <prefix>', 'incidents on this prefix or address, inside it or around it', parsePrefix),
    list('--asn <asn>', 'incidents with this AS as the suspect or a victim', parseAsn),
    list('--collector <name>', 'judge by what this collector saw', parseName),
    ...rangeOptions(),
    new Option('--all', 'also list events with a low score or an ordinary cause, and say why'),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(addSideDataOptions(command), [...ROW_FORMATS, HTML]);
}
