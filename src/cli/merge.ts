import type { Command } from 'commander';
import type { MergeResult } from '../runs/merge/merge.js';
import { dbSuffix } from './options.js';

export function addMerge(program: Command): void {
  program
    .command('merge')
    .description('join the databases of shards into a new one')
    .argument('<out.db>', 'the database to make; it must not exist')
    .argument('<in.db...>', 'databases of other collectors or other times, in any order')
    .addHelpText('after', '\nExample:\n  bgptrace merge year.db shards/*.db')
    .action(async (output: string, inputs: string[]) => {
      const [{ mergeDatabases }, { warn }] = await Promise.all([
        import('../runs/merge/merge.js'),
        import('./output.js'),
      ]);
      await sayMerged(output, inputs.length, mergeDatabases(output, inputs, warn));
    });
}

export async function sayMerged(output: string, shards: number, result: MergeResult): Promise<void> {
  const [{ say, warn }, { counted }] = await Promise.all([import('./output.js'), import('../output/cells.js')]);
  const suffix = dbSuffix(output);
  if (result.gaps > 0) warn(`the result has ${counted(result.gaps, 'gap')}: see bgptrace report gaps${suffix}`);
  const held = `${counted(result.updates, 'update')} of ${counted(result.collectors, 'collector')}`;
  say(`Merged ${counted(shards, 'shard')}, with ${held}, into ${output}. Next: bgptrace report${suffix}`);
}
