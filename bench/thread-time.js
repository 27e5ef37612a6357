// Preloaded into a command, on Linux: writes the CPU seconds of its first thread, and of all, to the file in $THREAD_TIME.
import { readFileSync, writeFileSync } from 'node:fs';

process.on('exit', () => {
  const nanoseconds = Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ')[0]);
  const { user, system } = process.cpuUsage();
  writeFileSync(process.env.THREAD_TIME, JSON.stringify({ first: nanoseconds / 1e9, all: (user + system) / 1e6 }));
});
