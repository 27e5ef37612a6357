import { buildIfStale } from '../../scripts/build.js';

/** Tests import src/, but the command, worker threads and the trace builder run dist/. The two must be the same code. */
export default function setup(project) {
  buildIfStale();
  project.onTestsRerun(() => buildIfStale());
}
