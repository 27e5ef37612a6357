import { once } from 'node:events';
import type { Command } from 'commander';
import { UsageError } from '../base/errors.js';
import { DAY, parseDuration } from '../base/time.js';
import { type Endpoint, formatEndpoint, isLoopback, parseEndpoint } from '../sources/live/endpoint.js';
import { interruption } from './exit.js';
import { dbOption, list, parsed } from './options.js';
import { say, warn } from './output.js';

interface Flags {
  db: string;
  listen: Endpoint;
  allowHost?: string[];
  timeLimit: number;
}

const PORT = '8179';
const TIME_LIMIT = '30s';
/** What other servers call it. */
const LIKE_LISTEN = ['--port', '--host', '--bind'];

/** As a browser sends it, without the port. */
function parseHost(text: string): string {
  const url = `http://${text.trim()}`;
  const name = URL.canParse(url) && !/[/@?#*]/.test(text) && new URL(url).hostname;
  if (!name) throw new UsageError(`"${text}" is not a host name; write it like bgp.example.net`);
  return name.replace(/^\[|[\].]$/g, '');
}

function parseTimeLimit(text: string): number {
  const seconds = parseDuration(text);
  if (seconds < 1 || seconds > DAY) throw new UsageError(`"${text}" is not between 1s and 1d`);
  return seconds;
}

async function run({ db, listen, allowHost = [], timeLimit }: Flags): Promise<void> {
  const { serveSite } = await import('../runs/serve/server.js');
  const onFault = (url: string, fault: string): void =>
    warn(`${url} failed: ${process.env.BGPTRACE_DEBUG ? fault : fault.split('\n')[0]}`);
  const site = await serveSite({ db, listen, hosts: allowHost, timeLimit, onFault });
  const stopped = once(
    interruption(() => {}),
    'abort',
  );
  const { address, port } = site.endpoint;
  if (!isLoopback(address)) warn('there is no login, so all who can reach this address can read the database');
  const reachable = ['0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address;
  say(`Serving ${db} at http://${formatEndpoint({ address: reachable, port })}/ until Ctrl-C.`);
  await stopped;
  await site.close();
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description("browse a database's incidents, prefixes, ASes and alerts")
    .addHelpText('after', '\nExamples:\n  bgptrace serve\n  bgptrace serve --listen 9000 --allow-host bgp.example.net')
    .action(run);
  const options = [
    dbOption(),
    parsed('--listen <[address:]port>', 'where to listen; a port alone is on 127.0.0.1', (text) =>
      parseEndpoint(text),
    ).default(parseEndpoint(PORT), PORT),
    list('--allow-host <name>', 'a name by which the site is reached, besides localhost', parseHost),
    parsed('--time-limit <length>', 'give up on a page after this long', parseTimeLimit).default(
      parseDuration(TIME_LIMIT),
      TIME_LIMIT,
    ),
    ...LIKE_LISTEN.map((flag) =>
      parsed(`${flag} <value>`, '', () => {
        throw new UsageError('there is no such option; write --listen PORT or --listen ADDRESS:PORT');
      }).hideHelp(),
    ),
  ];
  for (const option of options) command.addOption(option);
}
