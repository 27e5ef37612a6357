import type { Command } from 'commander';
import { ATTACKS, DEFENCES, POLICIES, parseAdoption, parseAmount } from '../features/simulate/options.js';
import { parseAsn } from '../formats/bgp/address.js';
import { HTML, ROW_FORMATS } from '../output/formats.js';
import { parseChoice } from '../output/names.js';
import { dbOption, list, parseCount, parsed, parseName } from './options.js';
import type { SimulateFlags } from './simulate-output.js';
import { withTableOptions } from './table-options.js';

const EXAMPLES = `
Each combination of values in lists is a row. Several attackers act together.

Examples:
  bgptrace simulate --victim 36561 --attacker 17557 --defence rov --adopters 50%
  bgptrace simulate --victim 36561 --attacker 17557 --attack leak --explain 3356
  bgptrace simulate --as-rel 20180101.as-rel.txt.bz2 --trials 1000 --format html`;

export function addSimulate(program: Command): void {
  const command = program
    .command('simulate')
    .description('model how far a hijack or a leak would spread, and what a defence would change')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: SimulateFlags) => (await import('./simulate-output.js')).printSimulation(flags));
  const choices = (noun: string, about: string, names: readonly string[]) =>
    list(`--${noun} <${noun}>`, `${about}: ${names.join(', ')} (default: ${names[0]})`, (text) =>
      parseChoice(text, names, noun),
    );
  const options = [
    dbOption(),
    parsed('--as-rel <file|url>', "the graph, as in CAIDA's as-rel (default: the database's map)", parseName),
    list('--victim <asn>', 'the AS that owns the prefix', parseAsn),
    list('--attacker <asn>', 'the AS that announces it falsely, or leaks it', parseAsn),
    choices('attack', 'what the attacker does', ATTACKS),
    choices('defence', 'what the adopters do', DEFENCES),
    list(
      '--adopters <who>',
      'all, a random share like 50%, or top:N for the N largest (default: all)',
      (text) => parseAdoption(text).label,
    ),
    parsed('--adopters-file <file|url>', 'the adopters, with an AS on each line', parseName),
    choices('policy', 'how ASes choose routes', POLICIES),
    parsed('--trials <count>', 'draw what is not given this many times, and give the means', (text) =>
      parseCount(text),
    ),
    list(
      '--random-attackers <count|share>',
      'how many attackers a trial draws, like 3 or 4% (default: 1)',
      (text) => parseAmount(text) && text,
    ),
    list('--sample <ases>', 'run each trial on a connected sample of this size', (text) => parseCount(text)),
    parsed('--seed <number>', 'for all that is drawn (default: 0)', (text) => parseCount(text, 0)),
    parsed('--explain <asn|all>', "show the routes that this AS is offered, or list every AS's choice", (text) =>
      text.trim().toLowerCase() === 'all' ? 'all' : parseAsn(text),
    ),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command, [...ROW_FORMATS, HTML]);
}
