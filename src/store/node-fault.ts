import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Addons compiled against the headers of these releases abort in a garbage collection (nodejs/node#65446). */
const FAULTY_RELEASES = /^24\.(19|20|21)\./;

/** A prebuilt binding was compiled against older headers, and comes without node-gyp's files. */
function isCompiledHere(): boolean {
  const manifest = createRequire(import.meta.url).resolve('better-sqlite3/package.json');
  return existsSync(join(dirname(manifest), 'build', 'config.gypi'));
}

/** A warning, if this Node.js may abort while a database is open. */
export function sqliteFault(version = process.versions.node, isCompiled = isCompiledHere): string | undefined {
  if (!FAULTY_RELEASES.test(version) || !isCompiled()) return undefined;
  return (
    `better-sqlite3 can abort when it is compiled for Node.js ${version} (nodejs/node#65446); ` +
    'install Node.js 24.22.3 or later, and then install bgptrace again'
  );
}
