import { Command, CommanderError } from 'commander';
import { BgptraceError, messageOf, UsageError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { printable } from '../output/cells.js';
import { addAnalyze } from './analyze.js';
import { addCluster } from './cluster.js';
import { addDump, addRib } from './dump.js';
import { EXIT } from './exit.js';
import { addFetch } from './fetch.js';
import { addMerge } from './merge.js';
import { addRecovery } from './recovery.js';
import { addReplay } from './replay.js';
import { addReport } from './report.js';

const program = new Command('bgptrace')
  .description('Explain BGP churn, replay path filters and price session resets from RIPE RIS and RouteViews archives.')
  .version(VERSION)
  .addHelpText(
    'after',
    '\nExample:\n  bgptrace analyze --collector rrc04 --start 2021-01-01 --duration 4h\n  bgptrace report',
  )
  .configureOutput({ outputError: (text, write) => write(`bgptrace: ${printable(text.trim())}\n`) })
  .exitOverride();
for (const add of [addAnalyze, addReport, addReplay, addRecovery, addDump, addRib, addFetch, addMerge, addCluster])
  add(program);

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // Whoever was reading, such as `head`, has had enough.
  if (error.code === 'EPIPE') process.exit(EXIT.done);
  process.stderr.write(`bgptrace: error: cannot write the output: ${error.message}\n`);
  process.exit(EXIT.failed);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  else {
    const hint = error instanceof BgptraceError ? '' : ' (this is a fault in bgptrace; BGPTRACE_DEBUG=1 shows where)';
    process.stderr.write(`bgptrace: error: ${printable(messageOf(error))}${hint}\n`);
    if (process.env.BGPTRACE_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
}
