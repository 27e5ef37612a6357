// Preloaded into every thread of a command, on Linux. Writes to the file in $THREAD_TIME the CPU seconds of all threads
// together, of the first, and of the one that runs the detached reducers.
const { existsSync, readFileSync, readlinkSync, writeFileSync } = require('node:fs');
const { isMainThread, Worker } = require('node:worker_threads');

const file = process.env.THREAD_TIME;
/** Holds where that thread is under /proc. */
const placeFile = `${file}.${process.pid}`;
const secondsOf = (place) => Number(readFileSync(`/proc/${place}/schedstat`, 'utf8').split(' ')[0]) / 1e9;

if (isMainThread) {
  let detached = 0;
  // A thread's time goes with it, so it is read whenever one is about to be ended.
  const { terminate } = Worker.prototype;
  Worker.prototype.terminate = function () {
    const place = existsSync(placeFile) && readFileSync(placeFile, 'utf8');
    if (place && existsSync(`/proc/${place}`)) detached = secondsOf(place);
    return terminate.call(this);
  };
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    writeFileSync(file, JSON.stringify({ all: (user + system) / 1e6, first: secondsOf('thread-self'), detached }));
  });
} else {
  // A thread learns its script's name only after it has loaded this one.
  setImmediate(() => {
    if (process.argv[1].endsWith('detached/worker.js')) writeFileSync(placeFile, readlinkSync('/proc/thread-self'));
  });
}
