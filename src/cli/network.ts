import type { Command } from 'commander';
import { addCheck } from './network-check.js';
import { addInit } from './network-init.js';
import { addNetworkTest } from './network-test.js';

const COMMANDS = [addInit, addCheck, addNetworkTest];

export function addNetwork(program: Command): void {
  const network = program
    .command('network')
    .description('draft and try the file that tells a monitor what is yours')
    .addHelpText(
      'after',
      '\nExample:\n  bgptrace network init AS64500 > network.yml\n  bgptrace network check network.yml',
    );
  for (const add of COMMANDS) add(network);
}
