import { Command, CommanderError } from 'commander';
import { BgptraceError, messageOf, UsageError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { sqliteFault } from '../store/node-fault.js';
import { addAlerts } from './alerts.js';
import { addAnalyze } from './analyze.js';
import { addAttach } from './attach.js';
import { addCluster } from './cluster.js';
import { addDump, addRib } from './dump.js';
import { EXIT } from './exit.js';
import { addFetch } from './fetch.js';
import { addHistory } from './history.js';
import { addIncidents } from './incidents.js';
import { addMerge } from './merge.js';
import { addMonitor } from './monitor.js';
import { addNetwork } from './network.js';
import { fail, handleOutputErrors, warn } from './output.js';
import { addRecovery } from './recovery.js';
import { addReplay } from './replay.js';
import { addReport } from './report.js';
import { addRestart } from './restart.js';
import { addScopeNotice } from './scope-notice.js';
import { addServe } from './serve.js';
import { addSimulate } from './simulate.js';
import { spareInputs } from './spare-inputs.js';

const program = new Command('bgptrace')
  .description(
    'Find hijacks, leaks and outages, explain BGP churn, replay path filters and price resets, from RIPE RIS and RouteViews archives or your own routers.',
  )
  .version(VERSION)
  .addHelpText(
    'after',
    '\nExample:\n  bgptrace analyze --collector rrc04 --start 2021-01-01 --duration 4h\n  bgptrace report',
  )
  .configureOutput({ outputError: (text) => fail(text.trim()) })
  .exitOverride();
const COMMANDS = [
  addAnalyze,
  addIncidents,
  addHistory,
  addReport,
  addServe,
  addAttach,
  addMonitor,
  addNetwork,
  addAlerts,
  addReplay,
  addSimulate,
  addRecovery,
  addRestart,
  addDump,
  addRib,
  addFetch,
  addMerge,
  addCluster,
];
for (const add of COMMANDS) add(program);
spareInputs(program);
addScopeNotice(program);

handleOutputErrors();

const fault = sqliteFault();
if (fault) warn(fault);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  else {
    const hint = error instanceof BgptraceError ? '' : ' (this is a fault in bgptrace; BGPTRACE_DEBUG=1 shows where)';
    fail(`error: ${messageOf(error)}${hint}`);
    if (process.env.BGPTRACE_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
}
