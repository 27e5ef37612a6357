import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import type { SideFiles } from '../features/side/side-files.js';
import { parseAsn } from '../formats/bgp/address.js';
import { counted } from '../output/cells.js';
import { addSideDataOptions } from './incidents.js';
import { dbOption, dbSuffix } from './options.js';
import { say, warn, write } from './output.js';

async function run(typed: string[], flags: SideFiles & { db: string }): Promise<void> {
  const asns = [...new Set(typed.flatMap((text) => text.split(',')).map(parseAsn))];
  if (asns.includes(0)) throw new UsageError('AS 0 is no network; give your own AS number');
  const [{ draftNetwork }, { evidenceIn }, { readSideFiles }, { readSnapshot }] = await Promise.all([
    import('../features/network/draft/draft.js'),
    import('../features/network/draft/evidence.js'),
    import('../features/side/side-files.js'),
    import('../query/snapshot.js'),
  ]);
  const overrides = await readSideFiles(flags, { onWarning: warn });
  const { text, prefixes, neighbours, leftOut } = readSnapshot(flags.db, {}, (db) =>
    draftNetwork(evidenceIn(db, overrides), asns),
  );
  await write(text);
  say(
    `Drafted ${counted(prefixes, 'prefix', 'prefixes')} and ${counted(neighbours, 'neighbour')}` +
      `${leftOut > 0 ? `, and left out ${leftOut} in comments` : ''}. ` +
      `Read it, then: bgptrace network check FILE${dbSuffix(flags.db)}`,
  );
}

export function addInit(network: Command): void {
  const command = network
    .command('init')
    .description('draft a network file from what is usual in a database, and from the ROAs')
    .argument('<asn...>', 'your AS numbers')
    .addOption(dbOption())
    .addOption(
      new Option('--as-names <file|url>', "name each AS in a comment, from a list such as RIPE's asn.txt").helpGroup(
        'Side data:',
      ),
    )
    .addHelpText('after', '\nExample:\n  bgptrace network init AS64500 --db week.db > network.yml')
    .action(run);
  addSideDataOptions(command);
}
