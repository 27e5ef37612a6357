/** The other end of warm.js. If a command leaves a file open or work for the exit, the process ends as a real one does. */
import { readdirSync, statSync } from 'node:fs';

const MAIN = new URL('../../dist/cli/main.js', import.meta.url);
/** Node.js's status for a main module that never finishes. */
const UNFINISHED = 13;
const STREAMS = [process.stdout, process.stderr];

const isFile = (descriptor) => statSync(`/dev/fd/${descriptor}`, { throwIfNoEntry: false })?.isFile();
const held = () => [...readdirSync('/dev/fd').filter(isFile), ...process.listeners('exit')];

let commands = 0;

process.on('message', async ({ args, cwd }) => {
  const before = held();
  process.chdir(cwd);
  process.argv.splice(2, Number.POSITIVE_INFINITY, ...args);
  process.exitCode = UNFINISHED;
  process.channel.unref();
  await import(`${MAIN}?command=${commands++}`);
  if (process.exitCode === UNFINISHED) process.exitCode = 0;
  process.once('beforeExit', () => {
    if (held().some((one) => !before.includes(one))) return;
    process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM').channel.ref();
    for (const stream of STREAMS) stream.removeAllListeners('error').write(`\0status ${process.exitCode}\0`);
  });
});
