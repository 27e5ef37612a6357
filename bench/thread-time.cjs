// Preloaded into a command, on Linux. Writes to the file in $THREAD_TIME the CPU seconds of all threads together, and of the first.
const { readFileSync, writeFileSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

if (isMainThread) {
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    const first = Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e9;
    writeFileSync(process.env.THREAD_TIME, JSON.stringify({ all: (user + system) / 1e6, first }));
  });
}
