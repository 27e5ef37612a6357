/**
 * Runs the built command in a process that is kept for the next one, since starting Node.js and compiling cost more than
 * most commands do. A command is over when it would have let a process end. Most of its modules keep their state.
 */
import { fork } from 'node:child_process';
import { resolve } from 'node:path';

/** What warm-process.js writes to stdout and to stderr after each command. */
const END = /\0status (\d+)\0$/;
const LONGEST_END = 16;

const idle = [];

function takeProcess() {
  const env = JSON.stringify(process.env);
  if (idle.some((one) => one.env !== env)) stopWarmProcesses();
  if (idle.length > 0) return idle.pop();
  const options = { execArgv: [], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] };
  return { env, child: fork(new URL('./warm-process.js', import.meta.url), options) };
}

/** All that a stream gives up to the end of a command, or of its process. */
function outputOf(stream) {
  return new Promise((done) => {
    let [text, tail] = ['', ''];
    function finish(mark) {
      stream.off('data', add).off('end', finish);
      done(mark ? { text: text.slice(0, -mark[0].length), status: Number(mark[1]) } : { text });
    }
    function add(more) {
      text += more;
      tail = (tail + more).slice(-LONGEST_END);
      if (END.test(tail)) finish(END.exec(tail));
    }
    stream.setEncoding('utf8').on('data', add).on('end', finish);
  });
}

export async function runWarm(args, cwd = '.') {
  const warm = takeProcess();
  const { child } = warm;
  const exited = new Promise((done) => child.removeAllListeners('exit').on('exit', (...end) => done(end)));
  child.send({ args: args.map(String), cwd: resolve(cwd) });
  const [stdout, stderr] = await Promise.all([child.stdout, child.stderr].map(outputOf));
  if (stdout.status !== undefined) idle.push(warm);
  const [status, signal] = stdout.status === undefined ? await exited : [stdout.status, null];
  return { status, signal, stdout: stdout.text, stderr: stderr.text };
}

export function stopWarmProcesses() {
  for (const { child } of idle.splice(0)) child.kill();
}
